// Drops blocks that cannot be entered.
//
//     [a comment.]+[-][>]    +[-]
//
// Sound because every cell is 0 until the first write, and a loop leaves its own cell 0.
#include "opt/passes.h"

void pass_dead_loops(Ir *ir) {
  bool blank = !ir->config->preset_tape;
  Node node;
  for (ir_sweep(ir); ir_take(ir, &node);) {
    bool follows_loop = ir->count && LAST(*ir).op == IR_REPEAT && LAST(*ir).cell == node.cell;
    if ((node.op == IR_LOOP || node.op == IR_IF) && (blank || follows_loop)) {
      ir_skip_block(ir);
    } else {
      blank &= !writes_cell(&node);
      ir_put(ir, node);
    }
  }
}
