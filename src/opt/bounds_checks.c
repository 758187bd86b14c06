// Keeps optimized code on the tape, with as few checks as it can.
//
//     [>]<<[<<]>+    scan by 1;  bounds from [-2];  move -2
//                    scan by -2;  bounds from [0];  add [1], 1
//
// A check comes before the code that it covers, where the tape is just as the source would have it.
// If it fails, the baseline interpreter takes over at that place. So no pass has an edge to mind.
//
// The *margin* on a side is how far the pointer is known to be from that edge, and code within its
// margins needs no check. Programs live at the left edge, so a check asks only for the cells that
// are sure to be visited; an inner block has its own, which counts only if the block is entered.
// They seldom come near the right edge, so a check there asks for the IR's `spare_cells` more.
//
// A scan is checked after it, since cells off the tape are 0 and it changes nothing.
#include <stdlib.h>

#include "opt/passes.h"
#include "opt/regions.h"

enum { MAX_MARGIN = MAX_REACH };

// As a margin: the pointer itself may be off the tape.
enum { UNKNOWN = -1 };

typedef struct {
  int32_t left, right;
} Margins;

typedef struct {
  Margins skipped;  // if it is not entered
  Margins head;     // that each turn counts on
  size_t number;    // among the unbalanced blocks
} OpenBlock;

// A trial sweep counts on no margin at a loop's head and puts nothing. It finds what each loop has
// at its jump back, which the real one may then count on.
typedef struct {
  const Ir *in;
  Ir *out;  // NULL in the trial
  Margins margins;
  ARRAY(OpenBlock) blocks;
  ARRAY(Margins) at_repeat;
  size_t unbalanced_count;
  bool failed;
} Checker;

static Margins least_of(Margins a, Margins b) {
  return (Margins){MIN(a.left, b.left), MIN(a.right, b.right)};
}

static void put(Checker *self, Node node) {
  if (self->out) ir_append(self->out, node);
}

// Of the moves from `node` on that no inner block holds, up to the end of their block or region.
static Reach sure_reach(const Ir *ir, const Node *node, const Node **end) {
  Reach reach = {0};
  int32_t shift = 0;
  for (; node < ir->items + ir->count && !(node->flags & UNBALANCED) && !closes_block(node);
       node++) {
    if (opens_block(node)) node = &ir->items[node->other];
    if (node->op != IR_MOVE) continue;
    shift += node->cell;
    reach = (Reach){MIN(reach.low, shift), MAX(reach.high, shift)};
  }
  *end = node;
  return reach;
}

// Widens the margins to the reach, with a check where they fall short.
static void cover(Checker *self, Reach reach, uint32_t position, int conditions) {
  Margins *margins = &self->margins;
  Node check = {IR_BOUNDS, .position = position};
  bool is_vast = is_far(reach);
  if (is_vast || margins->left < -reach.low) {
    check.other |= CHECKS_LEFT;
    check.low = reach.low;
    margins->left = MAX(margins->left, -reach.low);
  }
  if (is_vast || (tape_is_sized(self->in->config->tape) && margins->right < reach.high)) {
    check.other |= CHECKS_RIGHT;
    check.high = reach.high + (is_vast ? 0 : self->in->spare_cells);
    margins->right = MAX(margins->right, check.high);
  }
  check.other |= check.other ? conditions : 0;
  if (check.other) put(self, check);
}

// A far region is checked whole, since a pass may read its cells without entering their block.
static void begin_region(Checker *self, const Node *first, uint32_t position) {
  const Node *end = self->in->items + self->in->count;
  Reach reach;
  measure_region(first, end, &reach);
  cover(self, is_far(reach) ? reach : sure_reach(self->in, first, &end), position, 0);
}

static void move(Checker *self, int32_t cells) {
  self->margins.left += cells;
  if (tape_is_sized(self->in->config->tape)) self->margins.right -= cells;
}

// Returns the number of nodes in a loop such as [>] or [-<+], and 0 for any other.
static int measure_scan(const Node *loop, uint64_t mask) {
  bool adds = loop[1].op == IR_ADD;
  const Node *move = loop + 1 + adds;
  if (loop->op != IR_LOOP || move->op != IR_MOVE || move->flags || ABS(move->cell) > MAX_STRIDE)
    return 0;
  if (adds && (move[1].op != IR_ADD || ((loop[1].value + move[1].value) & mask))) return 0;
  return move[1 + adds].op == IR_REPEAT ? 3 + 2 * adds : 0;
}

// The check after it has the loop's position, where the runtime steps back onto the tape. A loop
// that adds must not get off the tape, unless it becomes a scan.
static void check_scan(Checker *self, const Node *loop, int size) {
  int32_t stride = loop[size / 2].cell,
          *ahead = stride < 0 ? &self->margins.left : &self->margins.right;
  put(self, *loop);
  *ahead = 0;
  if (size > 3)
    cover(self, (Reach){MIN(stride, 0), MAX(stride, 0)}, loop->position + 1, UNLESS_SCAN);
  for (int i = 1; i < size; i++) put(self, loop[i]);
  *ahead = size > 3 && loop[1].value ? 0 : UNKNOWN;
  begin_region(self, loop + size, *ahead ? loop->position : loop[size - 1].position + 1);
}

// A walk is nearest to the edge behind it on its first turn, so one check there serves them all.
static void hoist_check(Checker *self, const Node *loop) {
  const Node *end;
  Reach reach = sure_reach(self->in, loop + 1, &end);
  if (end != &self->in->items[loop->other] || is_far(reach)) return;
  int32_t stride = 0;
  for (const Node *node = loop + 1; node < end; node++)
    stride += node->op == IR_MOVE ? node->cell : 0;
  cover(self, stride > 0 ? (Reach){reach.low, 0} : (Reach){0, reach.high}, loop->position,
        IF_NONZERO);
}

static void open_block(Checker *self, const Node *opener) {
  OpenBlock block = {.skipped = self->margins};
  const Node *end;
  if (!(opener->flags & UNBALANCED)) {
    Reach reach = sure_reach(self->in, opener + 1, &end);
    // The region's own check has covered a far block.
    if (!is_far(reach)) cover(self, reach, opener->position, IF_NONZERO);
  } else if (opener->op == IR_LOOP) {
    block.number = self->unbalanced_count++;
    self->failed |= !self->out && !PUSH(self->at_repeat, (Margins){0});
    hoist_check(self, opener);
    // NOLINTNEXTLINE(clang-analyzer-core.NullDereference): the trial has been here
    if (!self->failed) self->margins = least_of(self->margins, self->at_repeat.items[block.number]);
  }
  block.head = self->margins;
  self->failed |= !PUSH(self->blocks, block);
  put(self, *opener);
  if (opener->flags & UNBALANCED) begin_region(self, opener + 1, opener->position + 1);
}

static void close_block(Checker *self, const Node *closer) {
  // NOLINTNEXTLINE(clang-analyzer-core.NullDereference): the brackets match
  OpenBlock block = self->blocks.items[--self->blocks.count];
  if (!(closer->flags & UNBALANCED)) {
    self->margins = block.skipped;
    put(self, *closer);
    return;
  }
  if (closer->op == IR_REPEAT) {
    // A loop that ends with another never jumps back. The trial has more checks, and so on the
    // right a little more margin.
    bool jumps_back = closer[-1].op != IR_REPEAT;
    Margins likely = {self->margins.left, self->margins.right - self->margins.right / 4};
    self->at_repeat.items[block.number] = jumps_back ? likely : (Margins){MAX_MARGIN, MAX_MARGIN};
    if (jumps_back) cover(self, (Reach){-block.head.left, block.head.right}, closer->position, 0);
  }
  self->margins = least_of(self->margins, block.skipped);
  put(self, *closer);
  begin_region(self, closer + 1, closer->position + 1);
}

static void sweep(Checker *self, uint32_t start) {
  const Node *node = self->in->items, *end = node + self->in->count;
  self->margins = (Margins){0};
  self->unbalanced_count = 0;
  for (begin_region(self, node, start); node < end && !self->failed; node++) {
    if (node->flags & UNBALANCED)
      self->margins = least_of(self->margins, (Margins){MAX_MARGIN, MAX_MARGIN});
    bool could_scan = opens_block(node) && (node->flags & UNBALANCED) && may_scan(self->in);
    int scan_size = could_scan ? measure_scan(node, self->in->mask) : 0;
    if (scan_size) {
      check_scan(self, node, scan_size);
      node += scan_size - 1;
    } else if (opens_block(node)) {
      open_block(self, node);
    } else if (closes_block(node)) {
      close_block(self, node);
    } else {
      put(self, *node);
      if (node->op == IR_MOVE) move(self, node->cell);
      if (node->flags & UNBALANCED) begin_region(self, node + 1, node->position);
    }
  }
}

// A growing tape has no edge, but a far region must have its cells committed.
static void check_far_regions(Ir *ir, uint32_t position) {
  for (ir_sweep(ir);; position = LAST(*ir).position + LAST(*ir).length) {
    Reach reach;
    const Node *first = ir->items + ir->next;
    size_t size = (size_t)(measure_region(first, ir->items + ir->end, &reach) - first);
    if (is_far(reach)) {
      ir_put(ir, (Node){IR_BOUNDS, .position = position, .other = CHECKS_LEFT | CHECKS_RIGHT,
                        .low = reach.low, .high = reach.high});
    }
    if (ir->failed) return;
    bool is_last = ir->next + size == ir->end;
    ir_keep(ir, size + !is_last);
    if (is_last) return;
  }
}

void insert_bounds_checks(Ir *ir, Span span) {
  if (ir->config->tape == TAPE_GROW) {
    check_far_regions(ir, span.start);
    return;
  }
  ir_link(ir);
  Ir in = *ir;
  Checker checker = {.in = &in};
  ir->items = NULL;
  ir->count = ir->capacity = 0;
  checker.failed = !RESERVE(*ir, in.count + in.count / 4 + 64);
  sweep(&checker, span.start);
  checker.out = ir;
  if (!checker.failed) sweep(&checker, span.start);
  ir->failed |= checker.failed;
  free(in.items);
  free(checker.blocks.items);
  free(checker.at_repeat.items);
}

void sink_bounds_checks(Ir *ir) {
  for (Node *check = ir->items, *end = check + ir->count; check + 1 < end; check++) {
    if (check->op != IR_BOUNDS || !(check->other & IF_NONZERO)) continue;
    Node sunk = *check, *opener = check + 1;
    if (opener->op == IR_MOVE) sunk.cell -= opener++->cell;
    if (opener == end || opener->op != IR_IF || opener->cell != sunk.cell) continue;
    sunk.other &= ~IF_NONZERO;
    for (; check < opener; check++) check[0] = check[1];
    *check = sunk;
  }
}
