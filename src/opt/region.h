// A region is the code between calls and the brackets of drifting blocks. The pointer's place is
// known all through it, so one range covers all that it can visit.
#pragma once

#include "ir/ir.h"

typedef enum { LEFT, RIGHT } Side;

// In cells from where the region starts, towards one side.
typedef struct {
  int32_t shift;  // where it ends
  int32_t sure;   // how far it goes on every path
  int32_t most;   // and on some
} Reach;

typedef struct {
  const Node *first, *end;
  Reach reach[2];
} Region;

// Measures the input of a sweep, from `first` to the end of its region or of the block round it.
Region measure_region(const Ir *ir, const Node *first);

// Whether it may go further than the tape's slack allows for.
static inline bool is_far(const Region *region) {
  return MAX(region->reach[LEFT].most, region->reach[RIGHT].most) > MAX_REACH;
}

// The source of the region that a sweep has reached.
typedef struct {
  Span span;
  uint32_t from;
} RegionCursor;

// Passes the region through inside a guard, which checks this many cells to its right.
void put_guarded(Ir *ir, const Region *region, int32_t high, const RegionCursor *cursor);

// Passes the node between two regions through. Returns false if the program has ended.
bool put_border(Ir *ir, RegionCursor *cursor);
