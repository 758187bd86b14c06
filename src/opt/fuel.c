// Makes the program pay fuel for its work and for how far it moves the pointer.
//
// One counter then does two jobs. A run that is out of fuel returns to the runtime, which is how it
// is paused and timed. And since fuel bounds travel, the runtime need only keep that much blank
// tape on each side of the pointer: no access and no move has a range check.
//
// `debt` bounds the cost not yet paid, over all paths to a point. A jump back pays what the turn
// added; a `tick` pays everything, and goes wherever the debt would pass MAX_DEBT.
#include "opt/passes.h"

static uint32_t cost(const Node *node) {
  if (node->op == IR_MOVE) return 1 + (uint32_t)ABS(node->cell);
  if (node->op == IR_SCAN) return 1 + FREE_STEPS * (uint32_t)ABS(node->other);
  return 1;
}

static uint32_t settle(Ir *ir, const Node *near, uint32_t debt) {
  ir_put(ir, derive(near, IR_TICK, 0, 0, debt));
  return 0;
}

void insert_fuel(Ir *ir) {
  uint32_t debt = 0;
  Node node;
  for (ir_sweep(ir); ir_take(ir, &node);) {
    if (opens_block(&node)) {
      // Paying early keeps ticks out of small loops.
      if (debt > MAX_DEBT / 2) debt = settle(ir, &node, debt);
      if (!PUSH(ir->open, debt)) ir->failed = true;
    }
    debt += cost(&node);
    if (closes_block(&node)) {
      uint32_t on_entry = ir->open.items[--ir->open.count];
      if (node.op == IR_REPEAT) node.value = debt > on_entry ? debt - on_entry : 1;
      debt = MAX(debt, on_entry);
    }
    ir_put(ir, node);
    if (debt > MAX_DEBT) debt = settle(ir, &node, debt);
  }
}
