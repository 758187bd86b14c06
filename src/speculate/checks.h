// From the guards of a trace to the checks that open a rule, each with an exit of its own.
#pragma once

#include "speculate/rules.h"
#include "speculate/stores.h"

// Room to work in.
typedef struct {
  Pending cells[MAX_TRACED];
  bool is_in_row[MAX_TRACED + MAX_SUM_GUARDS];  // by guard
  Node rows[2 * MAX_TRACED / MIN_ROW + 2];
} CheckList;

// The rule is the next to be added, for this anchor. `nodes` are the program's.
void put_checks(CheckList *list, const Trace *trace, const Node *nodes, Rules *rules,
                uint32_t anchor);
