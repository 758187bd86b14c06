// Takes the repeats of a cycle at once: within the path that came to it, or else as code.
#pragma once

#include "symbolic/cycle.h"

typedef enum {
  NOT_APPLIED,
  NESTED,  // the parent has taken all the repeats, and can go on
  FINAL,   // the parent guards the cycle, but its values cannot express the repeats
} Outcome;

// Applies a cycle to its path's parent. Stores the number of repeats on the real tape.
Outcome cycle_apply(const Cycle *cycle, uint64_t *repeats);

// For a FINAL closed form: appends the nodes that take the repeats before the last one.
void put_repeats(const Cycle *cycle, const Node *origin, Ir *out);

// Puts the nodes that load n with a value, at most MAX_TERMS. Offsets count from `base`.
int count_to_nodes(const Path *path, const Affine *value, int32_t base, const Node *origin,
                   Node *out);

// A node whose term is a value of at most one cell.
Node term_to_node(const Path *path, IrOp op, const Affine *value, int32_t base, const Node *origin);
