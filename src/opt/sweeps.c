// Marks the walks that vector code can run: see runtime/sweep.c.
//
//     [->+>]    loop [0], sweeps { add [0], -1;  add [1], 1;  move 2 }
//
// That code finds the number of turns with a scan, and then does each node for all turns before the
// next node. This is sound if, whenever a write and another access meet at a cell, the one that
// comes first in the body also comes in the same turn or an earlier one. The loop's test is the
// first of all.
#include "opt/passes.h"

enum { MAX_BODY = 8 };

static bool is_in_order(int32_t first, int32_t second, int32_t stride) {
  return (first - second) % stride != 0 || (first - second) / stride >= 0;
}

static bool is_independent(const Node *body, const Node *node, int32_t stride) {
  if (!is_in_order(0, node->cell, stride)) return false;
  if (has_source(node) && (node->value != 1 || !is_in_order(node->other, node->cell, stride)))
    return false;
  for (const Node *before = body; before < node; before++) {
    if (!is_in_order(before->cell, node->cell, stride)) return false;
    if (has_source(before) && !is_in_order(before->other, node->cell, stride)) return false;
    if (has_source(node) && !is_in_order(before->cell, node->other, stride)) return false;
  }
  return true;
}

static void rewrite(Ir *ir, size_t start, void *unused) {
  (void)unused;
  ptrdiff_t size = straight_walk_size(ir, start);
  if (size < 1 || size > MAX_BODY) return;
  const Node *body = &ir->items[start + 1];
  int32_t stride = body[size].cell;
  // Else a vector holds too few turns to beat scalar code.
  if (ABS(stride) > MAX_STRIDE || !is_short_stride(stride, ir->config->width)) return;
  for (const Node *node = body; node < body + size; node++) {
    if (!is_independent(body, node, stride)) return;
  }
  ir->items[start].flags |= SWEEPS;
  LAST(*ir).flags |= SWEEPS;
}

void pass_sweeps(Ir *ir) { ir_rewrite_loops(ir, rewrite, NULL); }
