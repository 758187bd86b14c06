// Replaces nested ifs that count one cell down by a minimum.
//
//     [->+<[->+<[->+<[...]]]]    count [0];  limit 3;  accrue [0], n * -1;  accrue [1], n;  [...]
//
// Each rung is an `if` that adds the same constants, with an odd step on the tested cell, and then
// holds nothing but the next block on that cell. So as many rungs are entered as the cell needs
// steps to reach 0, or all of them. The innermost block can stand outside, since it is skipped in
// just the cases where a rung was. The gain is a branch that no predictor could learn.
#include "opt/affine.h"
#include "opt/passes.h"

enum { MIN_RUNGS = 2, MAX_RUNGS = 255, MAX_ADDS = 6 };

// Marks the `end` of a rung that has been replaced.
enum { REMOVED = IR_OP_COUNT };

// Returns the number of adds in the rung that starts at `node`, or 0 if none does.
static int rung_size(const Node *node) {
  if (node->op != IR_IF) return 0;
  int adds = 0;
  while (adds < MAX_ADDS && node[adds + 1].op == IR_ADD) adds++;
  const Node *inner = &node[adds + 1];
  bool continues = (inner->op == IR_IF || inner->op == IR_LOOP) && inner->cell == node->cell;
  return continues && inner->other + 1 == node->other ? adds : 0;
}

static bool same_adds(const Node *a, const Node *b, int adds) {
  for (int i = 1; i <= adds; i++) {
    if (a[i].cell != b[i].cell || a[i].value != b[i].value) return false;
  }
  return true;
}

// `first` is the next node of the input, and `moved` how far the input lies from its links.
static bool replace_ladder(Ir *ir, Node *first, ptrdiff_t moved) {
  int adds = rung_size(first), rungs = 0;
  uint64_t step = 0;
  for (int i = 1; i <= adds; i++) step += first[i].cell == first->cell ? first[i].value : 0;
  if (step % 2 == 0) return false;
  Node *rung = first;
  while (rungs < MAX_RUNGS && rung_size(rung) == adds && same_adds(first, rung, adds)) {
    rung += adds + 1;
    rungs++;
  }
  if (rungs < MIN_RUNGS) return false;

  Node nodes[MAX_ADDS + 2];
  nodes[0] = derive(first, IR_COUNT, first->cell, 0, inverse(-step) & ir->mask);
  nodes[1] = derive(first, IR_LIMIT, first->cell, rungs, 0);
  for (int i = 1; i <= adds; i++) {
    nodes[i + 1] = derive(&first[i], IR_ACCRUE, first[i].cell, 0, first[i].value);
  }
  for (int i = 0; i < rungs; i++) ir->items[first->other + moved - i].op = REMOVED;
  rung->flags &= ~ENTERED;
  ir->next += (size_t)(rung - first);
  for (int i = 0; i < adds + 2; i++) ir_put(ir, nodes[i]);
  return true;
}

void pass_ladders(Ir *ir) {
  ir_link(ir);
  size_t linked_end = ir->count;
  for (ir_sweep(ir); ir->next < ir->end && !ir->failed;) {
    if (replace_ladder(ir, &ir->items[ir->next], (ptrdiff_t)(ir->end - linked_end))) continue;
    const Node *first = &ir->items[ir->next], *node = first + 1;
    while (node < ir->items + ir->end && node->op != IR_IF && node->op != REMOVED) node++;
    bool is_removed = first->op == REMOVED;
    ir->next += is_removed;
    ir_keep(ir, (size_t)(node - first) - is_removed);
  }
}
