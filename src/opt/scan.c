// Turns a loop that only searches into a scan, which runs as vector code.
//
//     [>>>]     scan by 3 for 0
//     [-<+]     add [0], -1;  scan by -1 for -1;  add [0], 1
//
// The second form is sound because each cell passed has 1 added before its test and taken off after
// it: only the first and the last cell change.
//
// Cells off the tape are 0, so such a scan runs on there until its fuel is spent. The runtime then
// takes it back to the edge.
#include "opt/passes.h"

static bool is_stride(const Node *node) {
  return node->op == IR_MOVE && node->cell && ABS(node->cell) <= MAX_STRIDE;
}

static bool is_add(const Node *node, int32_t cell) {
  return node->op == IR_ADD && node->cell == cell;
}

// It goes before a move, which can then still be fused with the scan. Mostly it cancels the add
// that the source has there.
static void put_first_add(Ir *ir, Node add) {
  bool follows_move = ir->count && LAST(*ir).op == IR_MOVE && !LAST(*ir).flags;
  Node move = follows_move ? ir->items[--ir->count] : (Node){0};
  add.cell = move.cell;
  if (ir->count && is_add(&LAST(*ir), add.cell))
    add.value = (add.value + ir->items[--ir->count].value) & ir->mask;
  if (add.value) ir_put(ir, add);
  if (follows_move) ir_put(ir, move);
}

static void put_last_add(Ir *ir, Node add) {
  if (ir->next < ir->end && is_add(&ir->items[ir->next], 0))
    add.value = (add.value + ir->items[ir->next++].value) & ir->mask;
  if (add.value) ir_put(ir, add);
}

static void rewrite(Ir *ir, size_t start, void *unused) {
  (void)unused;
  const Node *body = &ir->items[start + 1];
  size_t size = ir->count - start - 2;
  if (!may_scan(ir)) return;
  if (body->op == IR_BOUNDS && (body->other & UNLESS_SCAN)) body++, size--;
  if (!size || !is_stride(&body[size - 1])) return;
  int32_t stride = body[size - 1].cell;
  bool restores = size == 3 && is_add(&body[0], 0) && is_add(&body[1], stride) &&
                  !((body[0].value + body[1].value) & ir->mask);
  if (size != 1 && !restores) return;
  if (ir->counted && steps_per_turn(ir, &ir->items[start]) != 1 + (uint64_t)ABS(stride)) return;
  uint64_t sought = restores ? body[0].value : 0;
  Node loop = spanning(ir->items[start], &LAST(*ir));
  ir->count = start;
  if (sought) put_first_add(ir, derive(&loop, IR_ADD, 0, 0, sought));
  ir_put(ir, derive(&loop, IR_SCAN, 0, stride, sought));
  if (sought) put_last_add(ir, derive(&loop, IR_ADD, 0, 0, -sought & ir->mask));
}

void pass_scan(Ir *ir) { ir_rewrite_loops(ir, rewrite, NULL); }
