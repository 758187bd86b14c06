// A cycle is a path that ends where it began, and moves each cell by the same step every time:
//
//     [0] in 1 to 255,  [1] in 0 to 254       [0] -= 1,  [1] += 1
//
// Each guard then holds for a number of repeats that is a quotient, here [0] - 1 and 254 - [1], and
// the least of those is how far the run may skip ahead.
#pragma once

#include "symbolic/bulk_walk.h"

enum { MAX_BOUNDS = 8 };

// The guards hold for room / rate more repeats after the first.
typedef struct {
  Affine room, rate;
} Bound;

typedef struct {
  Path *path;
  bool is_read[MAX_CYCLE_CELLS];  // any other cell matters only in the last repeat
  Affine steps[MAX_CYCLE_CELLS];  // in terms of cells that do not move,
  bool is_second_order;           // or with this, that move by constants
  Bound bounds[MAX_BOUNDS];
  int bound_count;
  BulkWalk bulk_walk;  // if the path shifts
  Column columns[MAX_COLUMNS];
} Cycle;

// Returns whether the path is a bulk walk, or a cycle; one without bounds never ends. It may add
// guards to make it one.
bool cycle_analyze(Cycle *cycle, Path *path);

// What a repeat adds to a value. Clears `*fits` if that has too many terms.
Affine cycle_growth(const Cycle *cycle, const Affine *value, bool *fits);
