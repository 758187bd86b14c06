// Turns a loop that only searches into a scan, which runs as vector code.
//
//     [>>>]     scan by 3 for 0
//     [-<+]     add [0], -1;  scan by -1 for -1;  add [0], 1
//
// The second form is sound because each cell passed has 1 added before its test and taken off after
// it: only the first and the last cell change.
//
// In careful code the loop stays, to meet the edge exactly, and a `skim` at the end of its
// body does the turns that are clear of it.
#include "opt/passes.h"

static bool is_stride(const Node *node) {
  return node->op == IR_MOVE && node->cell && ABS(node->cell) <= MAX_STRIDE;
}

static bool is_add(const Node *node, int32_t cell) {
  return node->op == IR_ADD && node->cell == cell;
}

static void add_skim(Ir *ir, const Node *loop) {
  const Node *guard = loop + 1, *move = loop + 2;
  if (!is_stride(move) || guard->low != MIN(move->cell, 0) || guard->high != MAX(move->cell, 0)) {
    return;
  }
  Node repeat = LAST(*ir);
  LAST(*ir) = spanning(derive(loop, IR_SKIM, 0, move->cell, 0), &repeat);
  ir_put(ir, repeat);
}

static void rewrite(Ir *ir, size_t start, void *unused) {
  (void)unused;
  const Node *body = &ir->items[start + 1];
  size_t size = ir->count - start - 2;
  if (size == 3 && body[0].op == IR_GUARD && ir->config->is_careful) {
    add_skim(ir, body - 1);
    return;
  }
  if (!size || !is_stride(&body[size - 1]) || ir->config->is_careful) return;
  int32_t stride = body[size - 1].cell;
  bool restores = size == 3 && is_add(&body[0], 0) && is_add(&body[1], stride) &&
                  !((body[0].value + body[1].value) & ir->mask);
  if (size != 1 && !restores) return;
  uint64_t sought = restores ? body[0].value : 0;
  Node loop = spanning(ir->items[start], &LAST(*ir));
  ir->count = start;
  if (sought) ir_put(ir, derive(&loop, IR_ADD, 0, 0, sought));
  ir_put(ir, derive(&loop, IR_SCAN, 0, stride, sought));
  if (sought) ir_put(ir, derive(&loop, IR_ADD, 0, 0, -sought & ir->mask));
}

void pass_scan(Ir *ir) { ir_rewrite_loops(ir, rewrite, NULL); }
