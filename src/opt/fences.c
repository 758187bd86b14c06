// Keeps hasty code on the tape with as few checks as it can, and none that stands in a pass's way.
//
//     [>]<<[<<]>+    scan by 1;  fence to [256];  move -2
//                    scan by -2;  fence from [0];  add [1], 1
//
// A fence has no other side to rejoin from: if it fails, the run starts again on careful code
// (driver/restart.c). So it may come early, or late, as long as nothing is written or read first.
//
// The *margin* on a side is how far the pointer is known to be from that edge, and a region within
// its margins needs no fence. Code that only travels outwards can *owe* its check: if the pointer
// ends on the tape, all that it passed was on it too. So scans and walks have no fence inside.
//
// Programs live at the left edge, so a fence there asks only for cells that the source is sure to
// visit, and a region with too many ifs and buts gets a guard instead. They seldom come near the
// right edge, so a fence there asks for plenty, and serves many regions.
#include <stdlib.h>

#include "opt/passes.h"
#include "opt/region.h"

enum {
  MAX_QUIET_LOOP = 16,  // nodes
  MAX_BLOCK_FENCES = 2,
  MAX_PLENTY = 256,
  MAX_MARGIN = MAX_REACH,
};

// A margin below 0 is a debt: the cell that is ~margin outwards of the pointer must be checked.
typedef struct {
  int32_t of[2];
} Margins;

typedef struct {
  Margins skipped;     // if it is not entered
  Margins head;        // that each turn counts on
  bool sets_off_left;  // so that a fence at its head can pay a debt from its end
  size_t number;       // among the drifting blocks
} Block;

// The first sweep counts on no margin at a loop's head and puts nothing. It finds what each loop
// has at its jump back, which the second may then count on.
typedef struct {
  Ir *ir;
  bool has_multiply;  // the passes that turn a counted loop into stores
  bool is_trial;
  int32_t plenty;
  Margins margins;
  ARRAY(Block) blocks;
  ARRAY(Margins) at_repeat;
  size_t block_count;
} Fencer;

static bool has_edge(const Fencer *self, Side side) {
  return side == LEFT || tape_is_sized(self->ir->config->tape);
}

static const Node *border_of(const Fencer *self, const Region *region) {
  static const Node END_OF_PROGRAM = {.op = IR_CALL};
  return region->end < self->ir->items + self->ir->end ? region->end : &END_OF_PROGRAM;
}

// Returns the `repeat` of a loop that will become stores, else NULL.
static const Node *end_of_counted(const Node *loop) {
  const Node *node = loop + 1;
  int32_t shift = 0;
  uint64_t step = 0;
  for (; node - loop < MAX_QUIET_LOOP && (node->op == IR_ADD || node->op == IR_MOVE); node++) {
    shift += node->cell;
    if (!shift) step += node->value;
  }
  return node->op == IR_REPEAT && step % 2 ? node : NULL;
}

// Whether a region ends soon and in silence, whatever the cells hold.
static bool is_quiet(const Fencer *self, const Region *region) {
  for (const Node *node = region->first; node < region->end; node++) {
    if (node->op == IR_ADD || node->op == IR_MOVE) continue;
    if (node->op != IR_LOOP || !self->has_multiply || !(node = end_of_counted(node))) return false;
  }
  return !is_far(region);
}

// Whether this bracket opens a loop that holds only its first region.
static bool is_walk(const Node *bracket, const Region *first) {
  return bracket->op == IR_LOOP && first->end->op == IR_REPEAT && !is_far(first);
}

static bool ends_block_for_good(const Region *region, const Node *border, const Node *before) {
  const Node *last = region->end > region->first ? region->end - 1 : before;
  return border->op == IR_END || (border->op == IR_REPEAT && last->op == IR_REPEAT);
}

// Whether to leave the check for later: in a walk outwards, before one, or where the next region
// needs a fence anyway.
static bool may_owe(const Fencer *self, const Region *region, const Node *before, Side side) {
  const Reach *reach = &region->reach[side];
  const Node *border = border_of(self, region);
  if (reach->shift < 0 || !is_quiet(self, region)) return false;
  if (before->op == IR_LOOP && border->op == IR_REPEAT) return reach->shift > 0;
  if (reach->most > reach->shift) return false;
  if (border->op == IR_LOOP) {
    Region next = measure_region(self->ir, border + 1);
    return is_walk(border, &next) && next.reach[side].shift > 0 && is_quiet(self, &next);
  }
  if (!closes_block(border) || !self->blocks.count || ~self->margins.of[side] > reach->shift)
    return false;
  if (!ends_block_for_good(region, border, before))
    return side == LEFT && LAST(self->blocks).sets_off_left;
  return measure_region(self->ir, border + 1).reach[side].sure >
         LAST(self->blocks).skipped.of[side];
}

static int32_t wanted_for(const Region *region, Side side) {
  return side == LEFT ? region->reach[LEFT].sure : region->reach[RIGHT].most;
}

// Notes a check of the cell this far outwards, and returns the margin that it gives.
static int32_t ask(const Fencer *self, Node *fence, Side side, int32_t distance) {
  fence->other |= side == LEFT ? CHECKS_LEFT : CHECKS_RIGHT;
  if (side == LEFT) return -(fence->low = -distance);
  return fence->high = distance + self->plenty;
}

static void put_fence(Fencer *self, Node fence) {
  if (!(fence.other & CHECKS_LEFT)) fence.other &= ~IF_NONZERO;
  if (!self->is_trial && (fence.other & (CHECKS_LEFT | CHECKS_RIGHT))) ir_put(self->ir, fence);
}

// A block in a region that goes past the left margin needs a fence of its own, which counts only if
// the block is entered. Returns how many do, or more than any limit if that would not be exact.
static size_t count_block_fences(const Fencer *self, const Region *region, int32_t margin) {
  size_t count = 0;
  if (region->reach[LEFT].most <= margin) return 0;
  for (const Node *node = region->first; node < region->end; node++) {
    if (node->op == IR_MOVE) margin += node->cell;
    if (!opens_block(node)) continue;
    Region body = measure_region(self->ir, node + 1);
    if (body.reach[LEFT].most > MAX(margin, body.reach[LEFT].sure)) return SIZE_MAX;
    count += body.reach[LEFT].most > margin;
    node = body.end;
  }
  return count;
}

static void put_with_block_fences(Fencer *self, size_t size, int32_t margin) {
  Ir *ir = self->ir;
  for (size_t length; size && !ir->failed; size -= length) {
    const Node *node = &ir->items[ir->next];
    length = 1;
    if (node->op == IR_MOVE) margin += node->cell;
    if (opens_block(node)) {
      Region body = measure_region(ir, node + 1);
      Node fence = {IR_FENCE, .position = node->position, .other = IF_NONZERO};
      length = (size_t)(body.end + 1 - node);
      if (body.reach[LEFT].most > margin) ask(self, &fence, LEFT, body.reach[LEFT].most);
      put_fence(self, fence);
    }
    ir_keep(ir, length);
  }
}

// In the program's first region the margin is the truth, so a move past it is mostly dead code, as
// in a comment. A fence just there costs the rest nothing.
static void put_with_move_fences(Fencer *self, size_t size, int32_t margin) {
  Ir *ir = self->ir;
  for (; size && !ir->failed; size--) {
    ir_keep(ir, 1);
    if (LAST(*ir).op != IR_MOVE || (margin += LAST(*ir).cell) >= 0) continue;
    put_fence(self, (Node){IR_FENCE, .position = LAST(*ir).position, .other = CHECKS_LEFT});
  }
}

// After an exact run nothing is known but that the pointer is on the tape.
static void put_under_guard(Fencer *self, size_t size, const RegionCursor *cursor) {
  Ir *ir = self->ir;
  Node fence = {IR_FENCE, .position = cursor->from};
  for (Side side = LEFT; side <= RIGHT; side++) {
    if (self->margins.of[side] < 0) ask(self, &fence, side, ~self->margins.of[side]);
    self->margins.of[side] = 0;
  }
  put_fence(self, fence);
  if (self->is_trial) {
    ir_keep(ir, size);
    return;
  }
  Region region = measure_region(ir, ir->items + ir->next);  // the fence may have moved the nodes
  bool checks_right = has_edge(self, RIGHT) || is_far(&region);
  put_guarded(ir, &region, checks_right ? region.reach[RIGHT].most : 0, cursor);
}

// Returns whether the node after it may jump back.
static bool put_region(Fencer *self, const Node *before, const RegionCursor *cursor) {
  Ir *ir = self->ir;
  Region region = measure_region(ir, ir->items + ir->next);
  const Node *border = border_of(self, &region);
  bool jumps_back = border->op == IR_REPEAT && !ends_block_for_good(&region, border, before);
  size_t size = (size_t)(region.end - region.first);
  Node fence = {IR_FENCE, .position = cursor->from};
  Margins after = self->margins;
  int32_t left_margin = MAX_MARGIN;
  for (Side side = LEFT; side <= RIGHT && has_edge(self, side); side++) {
    const Reach *reach = &region.reach[side];
    int32_t margin = after.of[side], wanted = wanted_for(&region, side);
    if (margin < reach->most && may_owe(self, &region, before, side)) {
      after.of[side] = ~(MAX(~margin, reach->most) - reach->shift);
      continue;
    }
    if (margin < wanted) margin = ask(self, &fence, side, MAX(wanted, ~margin));
    if (side == LEFT) left_margin = margin;
    after.of[side] = MIN(margin - reach->shift, MAX_MARGIN);
  }
  bool is_first = !ir->count && !ir->config->preset_tape;
  size_t block_fences = count_block_fences(self, &region, left_margin);
  // A left fence in the first region would be sure to fail, and cost the run its hasty code.
  if (is_far(&region) ||
      (is_first ? region.reach[LEFT].sure > 0 : block_fences > MAX_BLOCK_FENCES)) {
    put_under_guard(self, size, cursor);
    return jumps_back;
  }
  self->margins = after;
  put_fence(self, fence);
  if (block_fences) {
    (is_first ? put_with_move_fences : put_with_block_fences)(self, size, left_margin);
  } else {
    ir_keep(ir, size);
  }
  return jumps_back;
}

// A walk inwards is nearest to the edge on its first turn, so one fence before it serves them all.
static void hoist_fence(Fencer *self, const Node *loop, const Region *body) {
  Node fence = {IR_FENCE, .position = loop->position, .other = IF_NONZERO};
  for (Side side = LEFT; side <= RIGHT && has_edge(self, side); side++) {
    int32_t *margin = &self->margins.of[side];
    int32_t wanted = wanted_for(body, side);
    if (body->reach[side].shift < 0 && *margin >= 0 && *margin < wanted)
      *margin = ask(self, &fence, side, wanted);
  }
  put_fence(self, fence);
}

static void open_block(Fencer *self, const Node *opener) {
  Block block = {self->margins, .number = self->block_count++};
  bool is_loop = opener->op == IR_LOOP;
  Region first = measure_region(self->ir, opener + 1);
  block.sets_off_left = first.reach[LEFT].sure > 0;
  if (is_walk(opener, &first)) hoist_fence(self, opener, &first);
  if (block.number >= self->at_repeat.count && !PUSH(self->at_repeat, (Margins){0})) {
    self->ir->failed = true;
    return;
  }
  for (Side side = LEFT; side <= RIGHT && is_loop; side++) {
    int32_t *margin = &self->margins.of[side];
    *margin = MIN(*margin, self->at_repeat.items[block.number].of[side]);
  }
  block.head = self->margins;
  if (!PUSH(self->blocks, block)) self->ir->failed = true;
}

static void close_block(Fencer *self, const Node *closer, bool jumps_back) {
  const Block *block = &self->blocks.items[--self->blocks.count];
  Node fence = {IR_FENCE, .position = closer->position};
  for (Side side = LEFT; side <= RIGHT; side++) {
    int32_t margin = self->margins.of[side], head = block->head.of[side];
    // On the right the trial has more fences, and so a little more margin.
    int32_t likely = side == RIGHT && margin > 0 ? margin - margin / 4 : margin;
    self->at_repeat.items[block->number].of[side] = jumps_back ? likely : MAX_MARGIN;
    if (jumps_back && margin < head && !self->is_trial)
      margin = ask(self, &fence, side, MAX(MAX(head, ~margin), 0));
    self->margins.of[side] = MIN(margin, block->skipped.of[side]);
  }
  put_fence(self, fence);
}

static void sweep(Fencer *self, Span span) {
  Ir *ir = self->ir;
  RegionCursor cursor = {span, span.start};
  Node before = {.op = IR_CALL};
  self->block_count = 0;
  for (ir_sweep(ir);; before = LAST(*ir)) {
    if (before.op == IR_CALL) self->margins = (Margins){0};
    bool jumps_back = put_region(self, &before, &cursor);
    if (ir->failed || ir->next == ir->end) return;
    const Node *border = &ir->items[ir->next];
    if (opens_block(border)) {
      open_block(self, border);
    } else if (closes_block(border) && self->blocks.count) {
      close_block(self, border, jumps_back);
    }
    if (!put_border(ir, &cursor)) return;
  }
}

void insert_fences(Ir *ir, Span span, PassSet passes) {
  Fencer fencer = {ir,
                   has_pass(passes, PASS_OFFSETS) && has_pass(passes, PASS_CLEAR) &&
                       has_pass(passes, PASS_MULTIPLY),
                   .is_trial = true,
                   .plenty = (int32_t)MIN(ir->config->tape_size / 16, MAX_PLENTY)};
  sweep(&fencer, span);
  fencer.is_trial = false;
  if (!ir->failed) sweep(&fencer, span);
  free(fencer.blocks.items);
  free(fencer.at_repeat.items);
}

void sink_fences(Ir *ir) {
  for (Node *fence = ir->items, *end = fence + ir->count; fence < end; fence++) {
    if (fence->op != IR_FENCE || !(fence->other & IF_NONZERO)) continue;
    Node sunk = *fence, *opener = fence + 1;
    if (opener < end && opener->op == IR_MOVE) sunk.cell -= opener++->cell;
    if (opener == end || opener->op != IR_IF || opener->cell != sunk.cell) continue;
    sunk.other &= ~IF_NONZERO;
    for (; fence < opener; fence++) fence[0] = fence[1];
    *fence = sunk;
  }
}
