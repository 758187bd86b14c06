// Gives a closed form to a loop that carries a number across scans, one unit a trip.
//
//     [->>[>>]>+<<<[<<]]    loop [0] {
//                             mark 4;  add [0], -1;  move 2;  scan by 2
//                             mark 5;  add [1], 1;  move -2;  scan by -2
//                             shuttle { count [0];  accrue [0], n * -1;  deliver [1] from mark 5, n
//                             }
//                           }
//
// The first turn runs as written, and marks where it began and where it added. If it ends where it
// began, the closed form does all the others.
//
// Sound because no add lands on a cell that a scan tests, nor by surprise on the counter. So every
// turn goes the way of the first, and adds to the same cells. Mostly that holds however far each
// scan goes. Where it may not, the turn marks the ends of the scan too, and a `misses` checks it.
#include "opt/passes.h"
#include "symbolic/affine.h"

enum { MAX_BODY = 48, MAX_GUARDS = 6 };

// A turn that ends where it began is a ring, so any of its nodes comes after any other.
typedef struct {
  Node nodes[MAX_BODY + 1];  // the first is the loop's test
  int size;
  int first_scan, last_scan;
} Turn;

typedef struct {
  const Turn *turn;
  const Node *span;
  int mark_count;
  int marks[MAX_BODY + 1];  // by node: an add's own, the first of a scan's two, or 0
  Node guards[MAX_GUARDS], adds[MAX_BODY];
  int guard_count, add_count;
} Form;

// From one cell to another: `fixed`, and any number of each stride of the scans between.
typedef struct {
  int64_t fixed;
  int32_t divisor;  // of all the strides
  int scans;
  bool goes_left, goes_right;
} Distance;

static int32_t common_divisor(int32_t a, int32_t b) {
  while (b) {
    int32_t rest = a % b;
    a = b;
    b = rest;
  }
  return a;
}

// From a cell that one node uses to a cell that a later one does.
static Distance measure(const Turn *turn, int from, int to) {
  Distance distance = {.fixed = turn->nodes[to].cell - turn->nodes[from].cell};
  for (int i = from;; i = (i + 1) % turn->size) {
    const Node *node = &turn->nodes[i];
    if (node->op == IR_MOVE) distance.fixed += node->cell;
    if (node->op == IR_SCAN) {
      distance.scans++;
      distance.divisor = common_divisor(ABS(node->other), distance.divisor);
      *(node->other < 0 ? &distance.goes_left : &distance.goes_right) = true;
    }
    if (i == to) return distance;
  }
}

static bool may_be_zero(Distance distance) {
  bool can_shrink = distance.fixed > 0 ? distance.goes_left : distance.goes_right;
  return !distance.fixed || (can_shrink && distance.fixed % distance.divisor == 0);
}

static bool may_meet(const Turn *turn, int a, int b) {
  return may_be_zero(measure(turn, a, b)) && may_be_zero(measure(turn, b, a));
}

// Whether an add is on the first or the last cell of a scan.
static bool must_meet(const Turn *turn, int add, int scan) {
  Distance before = measure(turn, add, scan), after = measure(turn, scan, add);
  return (!before.fixed && before.scans == 1) || (!after.fixed && after.scans == 1);
}

// Returns whether the loop only adds, moves and scans, and may come back.
static bool read_turn(Turn *turn, const Node *loop, const Node *repeat) {
  if (!(loop->flags & UNBALANCED) || repeat - loop > MAX_BODY) return false;
  turn->size = turn->first_scan = turn->last_scan = 0;
  for (const Node *node = loop; node < repeat; node++) {
    if (node->op == IR_SCAN) {
      turn->last_scan = turn->size;
      if (!turn->first_scan) turn->first_scan = turn->size;
    } else if (node != loop && node->op != IR_ADD && node->op != IR_MOVE && node->op != IR_BOUNDS) {
      return false;
    }
    turn->nodes[turn->size++] = *node;
  }
  if (!turn->first_scan) return false;
  Distance whole = measure(turn, 0, turn->size - 1);
  return whole.goes_left && whole.goes_right;
}

// Returns a `deliver` for an add. The adds between two scans share the mark of the first.
static Node locate(Form *form, int add) {
  const Turn *turn = form->turn;
  int base = add < turn->first_scan || add > turn->last_scan ? 0 : add;
  for (int i = base - 1; i > 0 && turn->nodes[i].op != IR_SCAN; i--) {
    if (turn->nodes[i].op == IR_ADD) base = i;
  }
  if (!form->marks[base]) form->marks[base] = form->mark_count++;
  int64_t cell =
      add > turn->last_scan ? -measure(turn, add, 0).fixed : measure(turn, base, add).fixed;
  return derive(form->span, IR_DELIVER, (int32_t)cell, form->marks[base], turn->nodes[add].value);
}

// Checks that an add misses a scan, or the loop's own test.
static bool add_guard(Form *form, Node add, int test) {
  if (form->guard_count == MAX_GUARDS) return false;
  if (!form->marks[test]) {
    form->marks[test] = form->mark_count;
    form->mark_count += 2;
  }
  add.op = IR_MISSES;
  add.low = form->marks[test];
  add.high = add.low + (test != 0);
  form->guards[form->guard_count++] = add;
  return true;
}

// Returns what a turn adds to the counter, or 0 if there is no closed form.
static uint64_t plan(Form *form) {
  const Turn *turn = form->turn;
  uint64_t step = 0;
  for (int i = 1; i < turn->size; i++) {
    if (turn->nodes[i].op != IR_ADD) continue;
    Node add = locate(form, i);
    for (int scan = turn->first_scan; scan <= turn->last_scan; scan++) {
      if (turn->nodes[scan].op != IR_SCAN || !may_meet(turn, i, scan)) continue;
      if (must_meet(turn, i, scan) || !add_guard(form, add, scan)) return 0;
    }
    if (add.other == HOME_MARK) {
      step += add.cell ? 0 : add.value;
      add = derive(&add, IR_ACCRUE, add.cell, 0, add.value);
    } else if (may_meet(turn, i, 0) && !add_guard(form, add, 0)) {
      return 0;
    }
    form->adds[form->add_count++] = add;
  }
  return form->mark_count <= MARK_COUNT ? step : 0;
}

static void put_turn(Ir *ir, const Form *form) {
  ir_put(ir, derive(form->span, IR_MARK, 0, HOME_MARK, 0));
  for (int i = 1; i < form->turn->size; i++) {
    Node node = form->turn->nodes[i];
    int mark = form->marks[i], goes_left = node.op == IR_SCAN && node.other < 0;
    if (mark) ir_put(ir, derive(form->span, IR_MARK, node.cell, mark + goes_left, 0));
    ir_put(ir, node);
    if (mark && node.op == IR_SCAN)
      ir_put(ir, derive(form->span, IR_MARK, 0, mark + !goes_left, 0));
  }
}

static void rewrite(Ir *ir, size_t start, void *unused) {
  (void)unused;
  Turn turn;
  if (!read_turn(&turn, &ir->items[start], &LAST(*ir))) return;
  Node repeat = LAST(*ir), span = spanning(ir->items[start], &repeat);
  Form form = {&turn, &span, .mark_count = HOME_MARK + 1, .marks = {HOME_MARK}};
  uint64_t step = plan(&form);
  if (step % 2 == 0) return;
  ir->count = start + 1;
  put_turn(ir, &form);
  ir_put(ir, derive(&span, IR_SHUTTLE, 0, 0, 0));
  ir_put(ir, derive(&span, IR_COUNT, 0, 0, inverse(-step) & ir->mask));
  for (int i = 0; i < form.guard_count; i++) ir_put(ir, form.guards[i]);
  for (int i = 0; i < form.add_count; i++) ir_put(ir, form.adds[i]);
  ir_put(ir, derive(&span, IR_END, 0, 0, 0));
  ir_put(ir, repeat);
}

void pass_shuttles(Ir *ir) { ir_rewrite_loops(ir, rewrite, NULL); }
