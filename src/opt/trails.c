// Lets a scan skip the cells that an earlier one has passed.
//
//     [>>]+[<<]    scan by 2, marks;  set [0], 1;  scan by -2, retraces, marks
//
// Those cells are its *trail*, and none of them holds what it sought. The machine keeps the ends of
// two trails. A scan that *retraces* tests its first cell, and if the next is on the trail, goes
// straight to the far end. So a loop that goes to and fro is no longer quadratic.
//
// Sound because a search goes back from such a scan along every way to the last travel that marked
// its trail, and finds no store that could put the sought value in the scan's way. Where only the
// way into a loop has one, a `mark` there empties the trail.
#include "opt/passes.h"

enum { MAX_STEPS = 600, MAX_FORKS = 32, MAX_TRAIL_NODES = 24 };

// What the search knows of the scan from an earlier place.
typedef struct {
  int64_t start;    // its first cell, if no travel lay between
  bool knows_lane;  // all that does is by multiples of its stride
  bool knows_side;  // or goes its way, so that it starts there or further on
} Prospect;

// The test of an unbalanced block, or the end of an `if`: two ways lead there.
typedef struct {
  int32_t opener;
  Prospect prospect;
  bool is_pending;
} Fork;

typedef struct {
  Node *nodes;
  const Node *scan;
  int steps_left;
  Fork forks[MAX_FORKS];
  int fork_count;
  Node *markers[2 * MAX_FORKS + 1];
  int marker_count;
} Search;

// ---- Which trail ----

// A walk has one if it leaves nonzero the cells that it has tested.
static bool has_trail(const Node *nodes, const Node *node) {
  if (node->op == IR_SCAN) return node == nodes || node[-1].op != IR_ROTATE;
  if (node->op != IR_REPEAT || !(node->flags & UNBALANCED)) return false;
  const Node *loop = &nodes[node->other], *move = node - 1;
  if (move->op != IR_MOVE || !move->cell || ABS(move->cell) > MAX_STRIDE ||
      move - loop > MAX_TRAIL_NODES)
    return false;
  for (const Node *store = loop + 1; store < move; store++) {
    if (!is_affine(store)) return false;
    bool is_tested = store->cell % move->cell == 0 && store->cell / move->cell <= 0;
    if (is_tested && !(store->op == IR_SET && store->value)) return false;
  }
  return true;
}

// A travel is a scan, or the `repeat` of a walk.
static bool are_alike(const Node *nodes, const Node *a, const Node *b) {
  return ABS(stride_of(nodes, a)) == ABS(stride_of(nodes, b)) && a->value == b->value;
}

// A travel that turns back in the same lane keeps the trail of the one before, and any other takes
// the other trail. That serves one array reached through another.
static void assign_trails(Ir *ir) {
  const Node *last = NULL;
  int64_t shift = 0;  // since then
  for (Node *node = ir->items; node < ir->items + ir->count; node++) {
    if (node->op == IR_MOVE) shift += node->cell;
    if (!has_trail(ir->items, node)) continue;
    bool turns_back = last && are_alike(ir->items, node, last) &&
                      stride_of(ir->items, node) != stride_of(ir->items, last) &&
                      shift % stride_of(ir->items, node) == 0;
    if (last && turns_back == !!(last->flags & SECOND_TRAIL)) node->flags |= SECOND_TRAIL;
    last = node;
    shift = 0;
  }
}

// ---- The search ----

static bool is_ahead(const Search *self, int64_t cell, int64_t of) {
  return self->scan->other > 0 ? cell > of : cell < of;
}

static bool is_in_lane(const Search *self, int64_t cell, int64_t of) {
  return (cell - of) % self->scan->other == 0;
}

static bool may_block(const Search *self, Prospect prospect, const Node *store) {
  return !(store->op == IR_SET && store->value != self->scan->value) &&
         !(prospect.knows_side && !is_ahead(self, store->cell, prospect.start)) &&
         !(prospect.knows_lane && !is_in_lane(self, store->cell, prospect.start));
}

// A fork is searched again only when less is known there, and so at most three times.
static bool reach_fork(Search *self, int32_t opener, Prospect prospect) {
  Fork *fork = self->forks, *end = fork + self->fork_count;
  while (fork < end && fork->opener != opener) fork++;
  if (fork == self->forks + MAX_FORKS) return false;
  if (fork == end) {
    self->forks[self->fork_count++] = (Fork){opener, prospect, true};
    return true;
  }
  Prospect *known = &fork->prospect;
  bool keeps_lane = prospect.knows_lane && is_in_lane(self, prospect.start, known->start);
  bool keeps_side = prospect.knows_side && !is_ahead(self, known->start, prospect.start);
  fork->is_pending |= known->knows_lane > keeps_lane || known->knows_side > keeps_side;
  known->knows_lane &= keeps_lane;
  known->knows_side &= keeps_side;
  return true;
}

// The stores from `low` to `high` are harmless if they lie past the travel's end. One whose trail
// the scan cannot be on is not worth marking.
static bool reach_marker(Search *self, Node *travel, Prospect prospect, int64_t low, int64_t high) {
  int32_t stride = stride_of(self->nodes, travel);
  if (!are_alike(self->nodes, travel, self->scan) || (stride > 0 ? low < 0 : high > 0))
    return false;
  if (prospect.knows_lane && !is_in_lane(self, prospect.start, 0)) return false;
  if (prospect.knows_side && (stride == self->scan->other || is_ahead(self, 0, prospect.start)))
    return false;
  if (self->marker_count == COUNT_OF(self->markers)) return false;
  self->markers[self->marker_count++] = travel;
  return true;
}

// Follows one way back from just before a node, to a marker or a fork.
static bool go_back(Search *self, int32_t from, Prospect prospect) {
  int64_t low = INT32_MAX, high = INT32_MIN;  // of the stores that may block the scan
  while (from && self->steps_left--) {
    Node *node = &self->nodes[--from];
    bool is_clear = low > high;
    if (node->op == IR_END && self->nodes[node->other].op == IR_SHUTTLE) {
      // It adds where its turn has, and not on any trail of that turn.
      from = node->other;
    } else if (node->op == IR_MOVE) {
      prospect.start += node->cell;
      if (!is_clear) low += node->cell, high += node->cell;
    } else if (writes_cell(node)) {
      if (!may_block(self, prospect, node)) continue;
      low = MIN(low, node->cell);
      high = MAX(high, node->cell);
    } else if (has_trail(self->nodes, node) && trail_of(node) == trail_of(self->scan)) {
      return reach_marker(self, node, prospect, low, high);
    } else if (node->op == IR_SCAN) {
      if (!is_clear) return false;
      prospect.knows_lane &= is_in_lane(self, node->other, 0);
      prospect.knows_side &= is_ahead(self, node->other, 0);
    } else if (node->op == IR_ROTATE) {
      return false;
    } else if ((node->flags & UNBALANCED) && node->op != IR_IF) {
      return is_clear && reach_fork(self, closes_block(node) ? node->other : from, prospect);
    }
  }
  return false;
}

// Searches all that lies inside the innermost loop round `*inner`, and makes that loop the next.
// The way into it is left for the next call.
static bool search_loop(Search *self, int32_t *inner, Prospect *prospect) {
  const Fork *outer = NULL;
  if (!go_back(self, *inner, *prospect)) return false;
  for (Fork *fork = self->forks; fork < self->forks + self->fork_count;) {
    if (!fork->is_pending) {
      fork++;
      continue;
    }
    fork->is_pending = false;
    int32_t closer = self->nodes[fork->opener].other;
    bool is_outer = self->nodes[closer].op == IR_REPEAT && fork->opener < *inner && *inner < closer;
    if (is_outer) outer = fork;
    if (!go_back(self, closer, fork->prospect) ||
        (!is_outer && !go_back(self, fork->opener, fork->prospect)))
      return false;
    fork = self->forks;
  }
  *inner = outer ? outer->opener : -1;
  if (outer) *prospect = outer->prospect;
  return true;
}

// Until the marks are put, a loop's value has a bit for each trail to empty before it.
static void try_to_retrace(Ir *ir, Node *scan) {
  Search search;
  search.nodes = ir->items;
  search.scan = scan;
  search.steps_left = MAX_STEPS;
  search.fork_count = 0;
  Prospect prospect = {0, true, true};
  for (int32_t inner = (int32_t)(scan - ir->items); inner >= 0;) {
    search.marker_count = 0;
    if (!search_loop(&search, &inner, &prospect)) {
      if (ir->items[inner].op == IR_LOOP) ir->items[inner].value |= 1U << trail_of(scan);
      return;
    }
    scan->flags |= RETRACES | MARKS;
    while (search.marker_count) {
      Node *travel = search.markers[--search.marker_count];
      travel->flags |= MARKS;
      if (travel->op == IR_REPEAT)
        ir->items[travel->other].flags |= travel->flags & (MARKS | SECOND_TRAIL);
    }
  }
}

// A trail is empty if both its ends are at one cell. Their marks go before a move, which can then
// still be fused with the loop.
static void put_marks(Ir *ir) {
  Node node;
  for (ir_sweep(ir); ir_take(ir, &node); ir_put(ir, node)) {
    if (node.op != IR_LOOP || !node.value) continue;
    bool follows_move = ir->count && LAST(*ir).op == IR_MOVE;
    Node move = follows_move ? ir->items[--ir->count] : (Node){0};
    for (int end = 0; end < 2 * TRAILS; end++) {
      if (node.value >> end / 2 & 1) ir_put(ir, derive(&node, IR_MARK, 0, end, 0));
    }
    if (follows_move) ir_put(ir, move);
    node.value = 0;
  }
}

void find_trails(Ir *ir) {
  ir_link(ir);
  assign_trails(ir);
  for (Node *node = ir->items; node < ir->items + ir->count; node++) {
    if (node->op == IR_SCAN && has_trail(ir->items, node)) try_to_retrace(ir, node);
  }
  put_marks(ir);
}
