// Puts the values at the end of a path on the tape. Each is in terms of the cells at its start, so
// a cell is written only after its last reader.
#pragma once

#include "symbolic/path.h"

// Fewer evenly spaced nodes than this are faster one by one than as a row.
enum { MIN_ROW = 12 };

typedef struct {
  int32_t offset, index;
} Pending;

typedef struct {
  Pending pending[MAX_PATH_CELLS];
  uint16_t readers[MAX_PATH_CELLS];
  int16_t some_reader[MAX_PATH_CELLS];
} Schedule;

void sort_by_offset(Pending *list, size_t count);

// Offsets count from `base`. Returns false if cells read each other in a way that n, the one
// spare register, cannot untangle.
bool put_stores(Schedule *schedule, Path *path, int32_t base, const Node *origin, Ir *out);

// Replaces evenly spaced stores or tests from items[first] on by rows.
void form_rows(Ir *ir, size_t first);
