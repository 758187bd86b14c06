// Makes the tape's edges safe with at most one check for each region, before any pass can blur
// them.
//
//     [<+>[-]>]    loop [0] { guard [-1] to [0] { <+>[-]> } rejoin }
//
// A region is the code between calls and the brackets of drifting blocks. The pointer's place is
// known all through it, so one range covers all that it can visit. If that range is on the tape, no
// edge can matter and passes may do as they like. If not, the runtime runs the region's source
// command by command, touches the cell of the bracket that ends it, and carries on after the
// `rejoin`.
//
// Careful code checks every region. Hasty code counts on the slack round the pointer, and checks
// only far-flung regions and the left edge. Even that check is owed for as long as the code only
// travels left: if the pointer ends on the tape, all that it passed was on it too. If it does not,
// the run starts again on careful code (driver/restart.c).
#include "opt/passes.h"

// Of a loop in a region that may go unchecked for a while.
enum { MAX_QUIET_LOOP = 16 };

typedef struct {
  const Node *first, *end;
  int32_t low, high, shift;
  int32_t low_in_use;  // as far as its last node that is not a move; 1 if there is none
} Region;

// What is known of the pointer and the left edge, at the start of a region.
typedef struct {
  int32_t margin;  // it is at least this far from the edge; if that is owed, it has to be
  bool is_owed;
  bool is_dirty;    // cells off the tape may have been written, so a test proves nothing
  bool is_in_walk;  // whose body needs no guard; the rest is then about what follows the walk
} Footing;

typedef struct {
  Ir *ir;
  bool has_multiply;  // the passes that turn a counted loop into stores
  Footing footing;
} Guarder;

static Region measure_region(const Ir *ir, const Node *first) {
  Region region = {first, first, .low_in_use = 1};
  for (; region.end < ir->items + ir->end && !(region.end->flags & DRIFTS); region.end++) {
    region.shift += region.end->cell;  // which so far is 0 in all but moves
    region.low = MIN(region.low, region.shift);
    region.high = MAX(region.high, region.shift);
    if (region.end->op != IR_MOVE) region.low_in_use = region.low;
  }
  return region;
}

static bool is_far(const Region *region) {
  return region->low < -MAX_REACH || region->high > MAX_REACH;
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
static bool is_quiet(const Guarder *self, const Region *region) {
  for (const Node *node = region->first; node < region->end; node++) {
    if (node->op == IR_ADD || node->op == IR_MOVE) continue;
    if (node->op != IR_LOOP || !self->has_multiply || !(node = end_of_counted(node))) return false;
  }
  return true;
}

// Whether this bracket opens a loop whose body is one region, and then that region.
static bool opens_walk(const Ir *ir, const Node *bracket, Region *body) {
  if (bracket == ir->items + ir->end || bracket->op != IR_LOOP) return false;
  *body = measure_region(ir, bracket + 1);
  return body->end->op == IR_REPEAT && !is_far(body);
}

// Also works out the footing of the next region.
static bool needs_left_guard(Guarder *self, const Region *region) {
  Footing now = self->footing, *next = &self->footing;
  if (now.is_in_walk) return next->is_in_walk = false;
  bool is_unsure = now.is_owed || now.margin + region->low < 0;
  bool ends_leftmost = region->low == region->shift && !is_far(region);
  bool is_clean =
      now.is_owed ? !now.is_dirty && region->low_in_use > 0 : now.margin + region->low_in_use >= 0;
  int32_t margin = MIN(MAX(now.margin + region->shift, 0), MAX_REACH);
  Region body;
  bool is_walk = opens_walk(self->ir, region->end, &body);
  if (is_walk && body.shift < 0 && is_quiet(self, &body)) {
    bool waits = is_unsure && ends_leftmost && (is_clean || is_quiet(self, region));
    *next = (Footing){MAX(body.shift - body.low, waits && now.is_owed ? margin : 0), true,
                      body.low_in_use < 0 || body.low < body.shift || (waits && !is_clean), true};
    return is_unsure && !waits;
  }
  // A blank cell off the tape ends a loop, so the check can wait until after it.
  bool ends_loop = region->end < self->ir->items + self->ir->end && region->end->op == IR_REPEAT;
  bool waits = is_unsure && ends_leftmost && is_clean && ends_loop;
  bool walks_right = is_walk && body.shift > 0 && margin + body.low >= 0;
  *next = (Footing){walks_right ? margin : 0, waits, false, walks_right};
  return is_unsure && !waits;
}

// Returns whether the region needs one.
static bool make_guard(Guarder *self, const Region *region, bool follows_touch, Node *guard) {
  const Config *config = self->ir->config;
  guard->low = region->low;
  guard->high = config->is_careful || is_far(region) ? region->high : 0;
  if (config->is_careful) return region->low || region->high || !follows_touch;
  if (self->footing.is_owed && !self->footing.is_in_walk) {
    guard->cell = -self->footing.margin;
    guard->low = MIN(guard->low, guard->cell);
  }
  return (is_hasty(config) && needs_left_guard(self, region)) || is_far(region);
}

void insert_guards(Ir *ir, Span span, PassSet passes) {
  Guarder guarder = {ir, .has_multiply = has_pass(passes, PASS_OFFSETS) &&
                                         has_pass(passes, PASS_CLEAR) &&
                                         has_pass(passes, PASS_MULTIPLY)};
  uint32_t from = span.start;
  bool follows_touch = !ir->config->preset_tape;
  for (ir_sweep(ir); !ir->failed;) {
    Region region = measure_region(ir, ir->items + ir->next);
    size_t size = (size_t)(region.end - region.first);
    Node guard = {.op = IR_GUARD, .position = from};
    bool guarded = make_guard(&guarder, &region, follows_touch, &guard);
    if (guarded) ir_put(ir, guard);
    ir_keep(ir, size);
    bool more = ir->next < ir->end;
    uint32_t to = more ? ir->items[ir->next].position : span.end;
    if (guarded) ir_put(ir, (Node){.op = IR_REJOIN, .position = to});
    if (!more) return;
    ir_keep(ir, 1);
    bool is_call = LAST(*ir).op == IR_CALL;
    from = is_call ? (uint32_t)LAST(*ir).value : to + 1;
    follows_touch = !is_call && LAST(*ir).op != IR_END;
  }
}
