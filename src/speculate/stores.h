// Puts the values at the end of a path on the tape. Each is in terms of the cells at its start, so
// a cell is written only after its last reader.
#pragma once

#include "symbolic/path.h"

typedef struct {
  int32_t offset, index;
} Pending;

typedef struct {
  Pending pending[MAX_PATH_CELLS];
  uint16_t readers[MAX_PATH_CELLS];
  int16_t some_reader[MAX_PATH_CELLS];
} Schedule;

// Offsets count from `base`. Returns false if cells read each other in a way that n, the one
// spare register, cannot untangle.
bool put_stores(Schedule *schedule, Path *path, int32_t base, const Node *origin, Ir *out);
