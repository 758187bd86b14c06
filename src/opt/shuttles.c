// Marks loops that may carry a number to a distant cell, one unit a trip.
//
//     [->>>>[>>]>+<<<[<<]<<]    shuttle;  loop [0] { ...as before }
//
// Whether each trip is the same depends on the tape, so the proof is left to run time: see
// runtime/shuttle.c. Where it fails the loop runs as written, so the mark is always sound.
#include "opt/passes.h"

static void rewrite(Ir *ir, size_t start, void *unused) {
  (void)unused;
  size_t end = ir->count - 1;
  if (end - start > MAX_SHUTTLE_NODES) return;
  bool goes_right = false, goes_left = false, adds = false;
  for (const Node *node = &ir->items[start + 1]; node < &ir->items[end]; node++) {
    if (node->op == IR_BOUNDS) continue;
    if (node->op != IR_ADD && node->op != IR_MOVE && node->op != IR_SCAN) return;
    adds |= node->op == IR_ADD;
    goes_right |= node->op == IR_SCAN && node->other > 0;
    goes_left |= node->op == IR_SCAN && node->other < 0;
  }
  if (!adds || !goes_right || !goes_left) return;
  ir_put(ir, ir->items[end]);
  if (ir->failed) return;
  for (size_t i = end; i > start; i--) ir->items[i] = ir->items[i - 1];
  ir->items[start] = derive(&ir->items[start], IR_SHUTTLE, 0, 0, 0);
  ir->items[start + 1].flags &= ~ENTERED;
}

void pass_shuttles(Ir *ir) { ir_rewrite_loops(ir, rewrite, NULL); }
