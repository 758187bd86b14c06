// Makes the program pay fuel for its work and for how far it moves the pointer.
//
// One counter then does two jobs. A run that is out of fuel returns to the runtime, which is how it
// is paused and timed. And since fuel bounds travel, the runtime need only keep that much blank
// tape on each side of the pointer: no access and no move has a range check.
//
// `debt` bounds the cost not yet paid, over all paths to a point. A jump back pays what the turn
// added; a `tick` pays everything, and goes wherever the debt would pass MAX_DEBT.
//
// A far move has been checked to end on a committed cell, with all the slack round it, so it is
// free.
//
// The scalar steps of a scan, and one round of a walk, are charged whether they run or not, so the
// short ones, which are the most, need no arithmetic on fuel at all.
#include "opt/passes.h"

enum { MAX_WALK_NODES = 24 };

uint32_t fuel_for(const Node *node, unsigned width) {
  if (node->op == IR_MOVE)
    return ABS(node->cell) > 2 * MAX_REACH ? 1 : 1 + (uint32_t)ABS(node->cell);
  if (node->op == IR_SCAN) return (uint32_t)(scalar_steps(node, width) * ABS(node->other));
  return 1;
}

// The tick goes before a move, which can then still be fused with the test after it.
static uint32_t settle(Ir *ir, const Node *near, uint32_t debt) {
  Node tick = derive(near, IR_TICK, 0, 0, debt);
  if (ir->count && LAST(*ir).op == IR_MOVE && ABS(LAST(*ir).cell) <= MAX_STRIDE) {
    Node move = LAST(*ir);
    LAST(*ir) = tick;
    ir_put(ir, move);
    return fuel_for(&move, 0);
  }
  ir_put(ir, tick);
  return 0;
}

// Marks the loop that `repeat` is about to close, if it is a walk.
static bool mark_walk(Ir *ir, Node *repeat) {
  Node *move = &LAST(*ir), *loop = move - 1;
  if (move->op != IR_MOVE || !move->cell || ABS(move->cell) > MAX_STRIDE) return false;
  for (int stores = 0; (is_affine(loop) && stores++ < MAX_WALK_NODES) || is_toll(loop);) loop--;
  if (loop->op != IR_LOOP) return false;
  loop->flags |= WALKS;
  repeat->flags |= WALKS;
  return true;
}

// Whether most of a debt is from before the innermost open block. A tick in a loop would pay that
// part again on every turn.
static bool is_inherited(const Ir *ir, uint32_t debt) {
  return ir->open.count && debt < LAST(ir->open) + MAX_DEBT / 4 && debt < MAX_DEBT / 8 * 7;
}

void insert_fuel(Ir *ir) {
  uint32_t debt = 0;
  Node node;
  for (ir_sweep(ir); ir_take(ir, &node);) {
    if (opens_block(&node)) {
      // Paying early keeps ticks out of small loops.
      if (debt > MAX_DEBT / 2 && !is_inherited(ir, debt)) debt = settle(ir, &node, debt);
      if (!PUSH(ir->open, debt)) ir->failed = true;
    }
    debt += fuel_for(&node, ir->config->width);
    if (closes_block(&node)) {
      uint32_t on_entry = ir->open.items[--ir->open.count];
      if (node.op == IR_REPEAT) {
        node.value = debt > on_entry ? debt - on_entry : 1;
        if (mark_walk(ir, &node)) debt += (ROUND - 1) * (uint32_t)node.value;
      }
      debt = MAX(debt, on_entry);
    }
    ir_put(ir, node);
    if (debt > MAX_DEBT && node.op != IR_ROTATE) debt = settle(ir, &node, debt);
  }
}
