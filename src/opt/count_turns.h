// From a cycle to straight code that repeats it as many times as the loop would in a row. It has no
// branch: where a guard fails the count is 0, and nothing changes.
#pragma once

#include "symbolic/cycle.h"

enum { MAX_FORM_NODES = 48 };

typedef struct {
  Node loop;  // gives the source span and the counter's cell
  Node nodes[MAX_FORM_NODES + MAX_TERMS + 1];
  int count;
  bool is_whole;          // it has no guards and finishes the loop, so no fallback is needed
  bool needs_entry_test;  // it is whole, but only right if the loop is entered
} ClosedForm;

// These fill in the rest of a closed form whose `loop` is set, or return false.

// For a cycle that guards its counter at each turn.
bool close_turns(ClosedForm *form, const Cycle *cycle);

// For a cycle that shifts, if it has at least this many turns to make. The loop must make one more.
// Its columns go to `owner`.
bool close_walk(ClosedForm *form, const Cycle *cycle, int32_t least_turns, Ir *owner);

// For the turn that pairs may leave over, which no CPU could predict. The loop must only store.
bool close_odd_turn(ClosedForm *form, const Node *loop, uint64_t mask);

// For a cycle of many turns, each of which adds `step`, 1 or -1, to the counter. It has no guard on
// the counter, which is the cell of index 0.
bool close_periods(ClosedForm *form, const Cycle *cycle, uint64_t step);
