// A march is a cycle that ends a stride from where it began, as an index does on its way along an
// array:
//
//     [0] in 1 to 255,  [2] is 0       [2] = [1],  [1] = [0] - 1,  [0] = 0,  move 1
//
// Each cell that a turn reads is either carried, as [0] and [1] are, or fresh from the tape ahead.
// Carried cells move by constant steps, which bound the turns as in any cycle. The guards on fresh
// cells, and the cells that are left behind, become rows for runtime/march.c.
#pragma once

#include "symbolic/trace.h"

typedef struct {
  Node parts[MAX_MARCH_NODES];
  int part_count;
  int32_t low, high;  // the cells that a turn visits
  bool is_far;
  uint16_t saving;  // by each turn; the node has it in place of a length
} March;

// Adds guards that may make the trace a march.
void march_fill_gaps(Trace *trace);

// Returns whether the trace is a march. Fills in the step of each cell, and whether it is carried
// with its value: the guards on other cells are then seen to.
bool march_analyze(March *march, Trace *trace, const bool *is_read, Affine *steps,
                   bool *is_carried);

// Puts the march and its parts, and returns their number.
int march_to_nodes(const March *march, int32_t stride, const Node *origin, Node *out);
