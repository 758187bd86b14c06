// Peels the first turn off a walk, so that later turns can use what the turn before left behind.
//
//     [>[->>+<<]<<<]    if [0] { mul [3], [1];  move -2
//                                loop [0] { copy [3], [1];  move -2 }
//                                set [3], 0 }
//
// A constant that a turn stores at [c] is at [c - stride] in the next, so reads of it there become
// that constant. If the next turn also overwrites it, then only the last turn's store can be seen,
// and it moves to after the loop. The loop's own test is a read that stays, so it bars this.
#include "opt/affine.h"
#include "opt/passes.h"

enum { MAX_BODY = 16 };

typedef struct {
  Store store;
  const Node *origins[MAX_STORED];
  Node nodes[MAX_BODY + MAX_TERMS + 1];
  int count;
} Turn;

static bool run_turn(Turn *turn, const Node *body, int size, uint64_t mask) {
  for (const Node *node = body; node < body + size; node++) {
    int index = store_apply(&turn->store, node, 0, mask);
    if (index < 0) return false;
    turn->origins[index] = node;
  }
  return true;
}

static void omit_store(Turn *turn, int32_t cell) {
  turn->store.values[store_find(&turn->store, cell)] = affine_cell(cell);
}

static bool finish_turn(Turn *turn, int most) {
  turn->count = store_to_nodes(&turn->store, turn->origins, turn->nodes, most);
  return turn->count >= 0;
}

// Fills in both turns and the stores that follow the loop, and returns the number of those.
static int plan(Turn *first, Turn *later, Node *last, const Node *body, int size, uint64_t mask) {
  int32_t stride = body[size].cell;
  int count = 0;
  if (!run_turn(first, body, size, mask)) return 0;
  for (int i = 0; i < first->store.count; i++) {
    const Affine *value = &first->store.values[i];
    int32_t seen_at = first->store.cells[i] - stride;
    if (value->count || !seen_at || store_find(&first->store, seen_at) < 0) continue;
    last[count] = derive(first->origins[i], IR_SET, seen_at, 0, value->constant);
    store_apply(&later->store, &last[count++], 0, mask);
  }
  if (!count || !run_turn(later, body, size, mask)) return 0;
  for (int i = 0; i < count; i++) {
    omit_store(first, last[i].cell + stride);
    omit_store(later, last[i].cell + stride);
  }
  return finish_turn(first, size) && finish_turn(later, size - 1) ? count : 0;
}

static void put_turn(Ir *ir, const Turn *turn, Node move) {
  for (int i = 0; i < turn->count; i++) ir_put(ir, turn->nodes[i]);
  ir_put(ir, move);
}

static void rewrite(Ir *ir, size_t start, void *unused) {
  (void)unused;
  ptrdiff_t size = straight_walk_size(ir, start);
  if (size < 1 || size > MAX_BODY) return;
  Turn first, later;
  first.store.count = later.store.count = 0;
  Node last[MAX_BODY];
  int count = plan(&first, &later, last, &ir->items[start + 1], (int)size, ir->mask);
  if (!count) return;

  Node loop = ir->items[start], move = ir->items[ir->count - 2], repeat = LAST(*ir);
  Node test = derive(&loop, IR_IF, 0, 0, 0), end = derive(&repeat, IR_END, 0, 0, 0);
  test.flags = end.flags = DRIFTS | CLEARS;
  loop.flags = DRIFTS;
  ir->count = start;
  ir_put(ir, test);
  put_turn(ir, &first, move);
  ir_put(ir, loop);
  put_turn(ir, &later, move);
  ir_put(ir, repeat);
  for (int i = 0; i < count; i++) ir_put(ir, last[i]);
  ir_put(ir, end);
}

void pass_peel(Ir *ir) { ir_rewrite_loops(ir, rewrite, NULL); }
