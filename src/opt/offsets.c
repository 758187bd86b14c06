// Addresses cells by offset, and moves the pointer only where it must be in place.
//
//     >+>>[-<+>]<    add [1], 1;  loop [3] { add [3], -1;  add [2], 1 };  move 2
//
// Sound because the distance from p to the source's pointer is the same on every path through a
// block that is balanced. It is brought to 0 before the brackets of one that does, before a
// `rejoin` and at the end.
#include "opt/passes.h"

// The output never overtakes the input: each move that is put stands for at least one taken.
void pass_offsets(Ir *ir) {
  Node *out = ir->items, last_move = {0};
  int32_t behind = 0;
  for (const Node *node = ir->items, *end = node + ir->count;; node++) {
    if (behind && (node == end || (node->flags & UNBALANCED) || node->op == IR_REJOIN)) {
      *out = last_move;
      out++->cell = behind;
      behind = 0;
    }
    if (node == end) break;
    if (node->op == IR_MOVE) {
      behind += node->cell;
      last_move = *node;
    } else if (node->op != IR_ADD || node->value) {
      *out = *node;
      out++->cell += behind;
    }
  }
  ir->count = (size_t)(out - ir->items);
}
