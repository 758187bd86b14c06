// Marks the scans that need not take every step, because of the travel just before or after them.
//
//     [>>]+[<<]                scan by 2, marks;  set [0], 1;  scan by -2, retraces
//
// The cells that a scan or a walk has passed are not 0. If they stay so, a scan back along them can
// go straight to where the first began: to the machine's mark. In a loop that goes to and fro each
// scan retraces the last, and the loop is no longer quadratic.
//
// If the way back moves a cell of each record into the next, a `rotate` does that on the way out,
// and the pointer need not travel at all.
//
//     [>>]<<[>[->>+<<]<<<]     rotate [1] by 2;  scan by 2;  move -2;  loop [0] { ... }
//
// These are hints that an engine may ignore, so the code stays as it is. The pass comes last,
// since no other knows to keep them true.
#include "opt/passes.h"

enum { MAX_BETWEEN = 64, WINDOW = 32 };

// The cells of a travel's lane, by steps from the one where it ended.
typedef struct {
  int32_t stride, shift;
  uint64_t may_be_zero;  // bit WINDOW + i for step i
} Lane;

// Returns false for a cell that the travel has passed, and that is too far back to keep track of.
static bool note_cell(Lane *lane, int32_t cell, bool may_be_zero) {
  int32_t offset = lane->shift + cell, bit = WINDOW + offset / lane->stride;
  if (offset % lane->stride || bit >= 2 * WINDOW) return true;
  if (bit < 0) return !may_be_zero;
  lane->may_be_zero = (lane->may_be_zero & ~(1ULL << bit)) | (uint64_t)may_be_zero << bit;
  return true;
}

static bool has_clear_way_back(const Lane *lane, const Node *scan) {
  int32_t bit = WINDOW + lane->shift / lane->stride;
  if (scan->value || scan->other != -lane->stride || lane->shift % lane->stride) return false;
  return bit >= 0 && bit < 2 * WINDOW && !(lane->may_be_zero << (2 * WINDOW - 1 - bit));
}

static bool leaves_nonzero(const Node *store) { return store->op == IR_SET && store->value; }

// Follows the straight code after a travel, and the jump back of the loop round it.
static void find_return(Ir *ir, Node *travel, Node *node, int32_t stride) {
  Lane lane = {stride, 0, UINT64_MAX << WINDOW};
  Node *round_it = NULL, *end = ir->items + ir->count;
  for (int left = MAX_BETWEEN, depth = 0; left && node < end; left--, node++) {
    if (node->op == IR_SCAN) {
      if (!has_clear_way_back(&lane, node)) return;
      travel->flags |= MARKS;
      node->flags |= RETRACES;
      if (round_it) round_it->flags |= FORGETS;
      return;
    }
    if (node->op == IR_REPEAT && !depth && !round_it) {
      note_cell(&lane, 0, false);
      node = round_it = &ir->items[node->other];
      continue;
    }
    if (node->op == IR_REGION || node->op == IR_REJOIN) continue;
    if ((node->flags & UNBALANCED) || has_effect(node, USES_ANY_CELL)) return;
    depth += opens_block(node) - closes_block(node);
    if (node->op == IR_MOVE) lane.shift += node->cell;
    if (writes_cell(node) && !note_cell(&lane, node->cell, depth || !leaves_nonzero(node))) return;
  }
}

// Returns the stride of a walk that leaves the cells which it has tested nonzero, else 0.
static int32_t stride_of_trail(const Ir *ir, const Node *loop) {
  const Node *move = &ir->items[loop->other - 1];
  if (move->op != IR_MOVE || !move->cell || ABS(move->cell) > MAX_STRIDE) return 0;
  for (const Node *node = loop + 1; node < move; node++) {
    if (!is_affine(node)) return 0;
    bool is_tested = node->cell % move->cell == 0 && node->cell / move->cell <= 0;
    if (is_tested && !leaves_nonzero(node)) return 0;
  }
  return move->cell;
}

// Returns the cell of each record that the way back from a scan moves, or 0.
static int32_t find_column(const Node *scan, const Node *next) {
  static const IrOp WAY_BACK[] = {IR_MOVE, IR_LOOP, IR_MUL, IR_SET, IR_MOVE, IR_REPEAT};
  for (size_t i = 0; i < COUNT_OF(WAY_BACK); i++) {
    if (next[i].op != WAY_BACK[i]) return 0;
  }
  const Node *copy = &next[2], *clear = &next[3];
  int32_t stride = scan->other, column = clear->cell;
  bool goes_back = next[0].cell == -stride && next[4].cell == -stride && !scan->value;
  bool moves = copy->other == column && copy->cell == column + stride && copy->value == 1;
  return goes_back && moves && !clear->value && column % stride ? column : 0;
}

static void insert_rotates(Ir *ir) {
  Node node;
  for (ir_sweep(ir); ir_take(ir, &node); ir_put(ir, node)) {
    int32_t column = node.op == IR_SCAN && ir->next + 6 <= ir->end
                         ? find_column(&node, ir->items + ir->next)
                         : 0;
    if (column) ir_put(ir, derive(&node, IR_ROTATE, column, node.other, 0));
  }
}

void pass_round_trips(Ir *ir) {
  if (ir->config->tape == TAPE_GROW && !ir->is_translation) insert_rotates(ir);
  if (ir->failed) return;
  ir_link(ir);
  for (Node *node = ir->items; node < ir->items + ir->count; node++) {
    int32_t stride =
        node->op == IR_LOOP && (node->flags & UNBALANCED) ? stride_of_trail(ir, node) : 0;
    if (stride) find_return(ir, node, &ir->items[node->other + 1], stride);
    if (node->op == IR_SCAN && !node->value) find_return(ir, node, node + 1, node->other);
  }
}
