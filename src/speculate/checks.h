// From the guards of a path to the checks that open a trace, each with an exit of its own.
#pragma once

#include "speculate/stores.h"
#include "speculate/traces.h"

// Room to work in.
typedef struct {
  Pending cells[MAX_PATH_CELLS];
  bool is_in_row[MAX_PATH_CELLS + MAX_SUM_GUARDS];  // by guard
  Node rows[2 * MAX_PATH_CELLS / MIN_ROW + 2];
} CheckList;

// The trace is the next to be added, for this head. `nodes` are the program's.
void put_checks(CheckList *list, const Path *path, const Node *nodes, Traces *traces,
                uint32_t head);
