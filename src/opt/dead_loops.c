// Drops blocks that cannot be entered.
//
//     [a comment.]+[-][>]    +[-]
//
// Sound because every cell is 0 until the first write, and a loop leaves its own cell 0.
#include "opt/passes.h"

void pass_dead_loops(Ir *ir) {
  bool blank = ir->starts_blank;
  Node *out = ir->items;
  for (const Node *node = ir->items, *end = node + ir->count; node < end; node++) {
    if ((node->op == IR_LOOP || node->op == IR_IF) &&
        (blank || (out > ir->items && out[-1].op == IR_REPEAT && out[-1].cell == node->cell))) {
      node = find_closer(node);
    } else {
      blank &= !writes_cell(node);
      *out++ = *node;
    }
  }
  ir->count = (size_t)(out - ir->items);
}
