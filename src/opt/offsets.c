// Addresses cells by offset, and moves the pointer only where it must be in place.
//
//     >+>>[-<+>]<    add [1], 1;  loop [3] { add [3], -1;  add [2], 1 };  move 2
//
// Sound because the distance from p to the source's pointer is the same on every path through a
// block that does not drift. It is brought to 0 before the brackets of one that does, before a
// `rejoin` and at the end.
#include "opt/passes.h"

static void catch_up(Ir *ir, Node *move) {
  if (move->cell) ir_put(ir, *move);
  move->cell = 0;
}

void pass_offsets(Ir *ir) {
  Node node, move = {0};
  for (ir_sweep(ir); ir_take(ir, &node);) {
    if (node.op == IR_MOVE) {
      int32_t behind = move.cell;
      move = node;
      move.cell += behind;
    } else if (node.op != IR_ADD || node.value) {
      if ((node.flags & DRIFTS) || node.op == IR_REJOIN) catch_up(ir, &move);
      ir_put(ir, node);
      LAST(*ir).cell += move.cell;
    }
  }
  catch_up(ir, &move);
}
