// Turns a loop that only adds constants into multiplications.
//
//     [->+++>+<<]    mul [1], [0] * 3;  mul [2], [0];  set [0], 0
//
// Sound because an odd step s has an inverse modulo the cell size: the loop makes exactly
// [0] * inverse(-s) turns, and each turn adds the same amounts.
#include "opt/passes.h"
#include "symbolic/affine.h"

// Returns what a turn adds to the loop's cell, or 0 if the loop is not of this kind.
static uint64_t counter_step(const Node *loop, const Node *end) {
  uint64_t step = 0;
  int32_t shift = 0;
  bool feeds_others = false;
  for (const Node *node = loop + 1; node < end; node++) {
    if (node->op == IR_MOVE) {
      shift += node->cell;
    } else if (node->op != IR_ADD) {
      return 0;
    } else if (node->cell + shift == loop->cell) {
      step += node->value;
    } else {
      feeds_others = true;
    }
  }
  return feeds_others && !shift ? step : 0;
}

static void rewrite(Ir *ir, size_t start, void *unused) {
  (void)unused;
  size_t end = ir->count - 1;
  uint64_t step = counter_step(&ir->items[start], &ir->items[end]);
  if (step % 2 == 0 || !can_count_turns(ir, &ir->items[start])) return;
  Node loop = spanning(ir->items[start], &ir->items[end]);
  uint64_t turns_per_unit = inverse(-step);
  int32_t shift = 0;
  ir->count = start;
  put_tolls(ir, &loop, step);
  for (size_t i = start + 1; i < end; i++) {
    Node node = ir->items[i];
    if (node.op == IR_MOVE) {
      shift += node.cell;
    } else if (node.cell + shift != loop.cell) {
      uint64_t factor = (node.value * turns_per_unit) & ir->mask;
      ir_put(ir, derive(&loop, IR_MUL, node.cell + shift, loop.cell, factor));
    }
  }
  ir_put(ir, derive(&loop, IR_SET, loop.cell, 0, 0));
}

void pass_multiply(Ir *ir) { ir_rewrite_loops(ir, rewrite, NULL); }
