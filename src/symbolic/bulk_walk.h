// A bulk walk is a cycle that ends a stride from where it began, as an index does on its way along
// an array:
//
//     [0] in 1 to 255,  [2] is 0       [2] = [1],  [1] = [0] - 1,  [0] = 0,  move 1
//
// Each cell that a turn reads is either carried, as [0] and [1] are, or fresh from the tape ahead.
// Carried cells move by constant steps, which bound the turns as in any cycle. The guards on fresh
// cells, and the cells that are left behind, become rows for runtime/bulk_walk.c.
#pragma once

#include "symbolic/path.h"

typedef struct {
  Node parts[MAX_BULK_WALK_NODES];
  int part_count;
  int32_t low, high;  // the cells that a turn visits
  bool is_far;
  uint16_t saving;  // by each turn; the node has it in place of a length
} BulkWalk;

// Adds guards that may make the path a bulk walk.
void bulk_walk_add_guards(Path *path);

// Returns whether the path is a bulk walk. Fills in the step of each cell, and whether it is
// carried with its value: the guards on other cells are then seen to.
bool bulk_walk_analyze(BulkWalk *bulk_walk, Path *path, const bool *is_read, Affine *steps,
                       bool *is_carried);

// About how many words of the tape a turn still uses.
double bulk_walk_words(const BulkWalk *bulk_walk, int32_t stride, unsigned width);

// Puts the bulk walk and its parts, and returns their number.
int bulk_walk_to_nodes(const BulkWalk *bulk_walk, int32_t stride, const Node *origin, Node *out);
