// Shortens the journeys of a program that goes to and fro along arrays. trails.c lets a scan skip
// what another has passed. And if the way back from a scan moves a cell of each record into the
// next, a `rotate` does that on the way out, and the pointer need not travel at all.
//
//     [>>]<<[>[->>+<<]<<<]     rotate [1] by 2;  scan by 2;  move -2;  loop [0] { ... }
//
// These are hints that an engine may ignore, so the code stays as it is. The pass comes after all
// that change code, since none of those knows to keep them true.
#include "opt/passes.h"

// Returns the cell of each record that the way back from a scan moves, or 0.
static int32_t find_column(const Node *scan, const Node *next) {
  static const IrOp WAY_BACK[] = {IR_MOVE, IR_LOOP, IR_MUL, IR_SET, IR_MOVE, IR_REPEAT};
  for (size_t i = 0; i < COUNT_OF(WAY_BACK); i++) {
    if (next[i].op != WAY_BACK[i]) return 0;
  }
  const Node *copy = &next[2], *clear = &next[3];
  int32_t stride = scan->other, column = clear->cell;
  bool goes_back = next[0].cell == -stride && next[4].cell == -stride && !scan->value;
  bool moves = copy->other == column && copy->cell == column + stride && copy->value == 1;
  return goes_back && moves && !clear->value && column % stride ? column : 0;
}

static void insert_rotates(Ir *ir) {
  ir_sweep(ir);
  for (size_t ahead = 0; ir->next + ahead + 6 < ir->end && !ir->failed; ahead++) {
    const Node *scan = &ir->items[ir->next + ahead];
    int32_t column = scan->op == IR_SCAN ? find_column(scan, scan + 1) : 0;
    if (!column) continue;
    Node rotate = derive(scan, IR_ROTATE, column, scan->other, 0);
    ir_keep(ir, ahead);
    ir_put(ir, rotate);
    ahead = 0;
  }
  if (!ir->failed) ir_keep(ir, ir->end - ir->next);
}

void pass_round_trips(Ir *ir) {
  size_t first = 0;
  while (first < ir->count && ir->items[first].op != IR_SCAN) first++;
  if (first == ir->count) return;
  if (ir->config->tape == TAPE_GROW && !ir->is_translation) insert_rotates(ir);
  if (!ir->failed) find_trails(ir);
}
