// Turns a loop that only steps its own cell into a store.
//
//     [-]+++    set [0], 3
//
// Sound because an odd step reaches every value of a cell, and so reaches 0. An even step may not:
// `[--]` stays a loop.
#include "opt/passes.h"

static void rewrite(Ir *ir, size_t start, void *unused) {
  (void)unused;
  const Node *loop = &ir->items[start], *step = loop + 1;
  if (ir->count - start != 3 || step->op != IR_ADD || step->cell != loop->cell) return;
  if (step->value % 2 == 0 || !can_count_turns(ir, loop)) return;
  Node set = spanning(derive(loop, IR_SET, loop->cell, 0, 0), &LAST(*ir));
  const Node *next = &ir->items[ir->next];
  if (ir->next < ir->end && next->op == IR_ADD && next->cell == set.cell) {
    set.value = next->value;
    set = spanning(set, next);
    ir->next++;
  }
  ir->count = start;
  put_tolls(ir, &set, step->value);
  ir_put(ir, set);
}

void pass_clear(Ir *ir) { ir_rewrite_loops(ir, rewrite, NULL); }
