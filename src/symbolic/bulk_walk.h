// A bulk walk is a cycle that ends a stride from where it began, as an index does on its way along
// an array:
//
//     [0] in 1 to 255,  [2] is 0       [2] = [1],  [1] = [0] - 1,  [0] = 0,  move 1
//
// Each cell that a turn reads is either carried, as [0] and [1] are, or fresh from the tape ahead.
// Carried cells move by constant steps, which bound the turns as in any cycle. The guards on fresh
// cells, and the cells that are left behind, become columns for runtime/bulk_walk.c.
#pragma once

#include "symbolic/path.h"

Column column_for_test(int32_t cell, Range range, unsigned width);

// Adds guards that may make the path a bulk walk.
void bulk_walk_add_guards(Path *path);

// Returns whether the path is a bulk walk, given one with room for MAX_COLUMNS. Fills in the step
// of each cell, and whether it is carried with its value: the guards on other cells are then seen
// to.
bool bulk_walk_analyze(BulkWalk *bulk_walk, Path *path, const bool *is_read, Affine *steps,
                       bool *is_carried);
