// A region is the code between the brackets of unbalanced blocks. The pointer's place is known all
// through it, so one range covers all that it can visit.
#pragma once

#include "ir/ir.h"

// The cells from `low` to `high`, counted from where some code starts.
typedef struct {
  int32_t low, high;
} Reach;

// Measures the region that starts at `first`, and returns its end. Only moves may have a `cell`
// yet.
const Node *measure_region(const Node *first, const Node *end, Reach *reach);

// Whether it may go further than the tape's slack allows for.
static inline bool is_far(Reach reach) { return MAX(-reach.low, reach.high) > MAX_REACH; }
