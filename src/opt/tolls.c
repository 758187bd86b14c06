// Makes the program count its steps, exactly as the reference engine does.
//
//     +>[->++<]>.    add [0], 1;  toll 2;  tolls 6 for [1];  mul [2], [1] * 2;  set [1], 0
//                    toll 2;  write [2];  toll 1
//
// A `toll` comes before each node at which code may branch or stop, and brings the count up to that
// node's command. A loop that has become a store leaves a `tolls` for its turns, and a scan pays
// for its own. No pass moves a store across either, so the baseline interpreter can take over at
// any.
#include "opt/passes.h"
#include "symbolic/affine.h"

// Keeps what one instruction pays within 63 bits.
enum { MAX_STEPS_PER_TURN = 1 << 30 };

// The steps from `at` to `end`, or to the end of the block. Of an inner block only its first
// bracket counts.
static uint64_t steps_between(const Ir *ir, uint32_t at, uint32_t end) {
  const Source *source = ir->counted;
  uint64_t steps = 0;
  for (int depth = 0; at < end && depth >= 0; at++) {
    char command = source->code[at];
    if (!is_command(command, ir->config->extensions)) continue;
    if (!depth) steps += source_count_at(source, at);
    depth += !!closer_of(command) - is_closer(command);
  }
  return steps;
}

uint64_t steps_per_turn(const Ir *ir, const Node *loop) {
  return steps_between(ir, loop->position + 1, ir->counted->end);
}

bool can_count_turns(const Ir *ir, const Node *loop) {
  return !ir->counted || steps_per_turn(ir, loop) <= MAX_STEPS_PER_TURN;
}

void put_tolls(Ir *ir, const Node *loop, uint64_t step) {
  if (!ir->counted) return;
  int32_t each = (int32_t)steps_per_turn(ir, loop);
  ir_put(ir, derive(loop, IR_TOLLS, loop->cell, each, inverse(-step) & ir->mask));
}

// It goes before a move, which can then still be fused with the test after it.
static void put_toll(Ir *ir, const Node *next, uint64_t steps) {
  Node toll = derive(next, IR_TOLL, next->cell, 0, steps);
  if (!ir->count || LAST(*ir).op != IR_MOVE || next->op == IR_TOLLS) {
    ir_put(ir, toll);
    return;
  }
  Node move = LAST(*ir);
  toll.cell += move.cell;
  LAST(*ir) = toll;
  ir_put(ir, move);
}

void insert_tolls(Ir *ir, Span span) {
  uint32_t paid = span.start;
  uint64_t owed = 0;  // for the bracket before `paid`
  Node node;
  for (ir_sweep(ir); ir_take(ir, &node); ir_put(ir, node)) {
    if (is_straight(&node)) continue;
    put_toll(ir, &node, owed + steps_between(ir, paid, node.position));
    owed = opens_block(&node) || closes_block(&node);
    paid = node.position + (uint32_t)owed;
  }
  // A loop's span ends before its last bracket.
  uint32_t end = span.end + (ir->counted->code[span.end] == ']');
  ir_put(ir, (Node){IR_TOLL, .position = end, .value = owed + steps_between(ir, paid, end)});
}
