// Takes the repeats of a cycle at once: within the trace that came to it, or else as code.
#pragma once

#include "symbolic/cycle.h"

typedef enum {
  NO_LEAP,
  NESTED,  // the parent has taken all the repeats, and can go on
  FINAL,   // the parent guards the cycle, but its values cannot express the repeats
} Landing;

// Applies a cycle to its trace's parent. Stores the number of repeats on the real tape.
Landing cycle_apply(const Cycle *cycle, uint64_t *repeats);

// For a FINAL leap: puts the nodes that take the repeats before the last one, at most
// MAX_CYCLE_NODES, and returns their number.
enum { MAX_CYCLE_NODES = (MAX_CYCLE_CELLS + 1) * (MAX_TERMS + 1) + MAX_BOUNDS };
int cycle_to_nodes(const Cycle *cycle, const Node *origin, Node *out);

// Puts the nodes that load n with a value, at most MAX_TERMS. Offsets count from `base`.
int count_to_nodes(const Trace *trace, const Affine *value, int32_t base, const Node *origin,
                   Node *out);

// A node whose term is a value of at most one cell.
Node term_to_node(const Trace *trace, IrOp op, const Affine *value, int32_t base,
                  const Node *origin);
