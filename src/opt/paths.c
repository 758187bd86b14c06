// Walks a loop's body with symbolic cells. In [->>+<[->-]>[->]<<<] the two inner loops are an if
// and its else, and with [2] and [3] pinned to 0 a turn has two paths that end where they began:
//
//     [1] != 0    [0] -= 1,  [1] -= 1
//     [1] == 0    [0] -= 1
//
// closed_form.c then repeats each of them. At a test that could go either way the walk takes the
// side that `choices` names, and is run again from the top for each other combination.
//
// Leaving a path out is always sound, since the caller keeps the loop for the turns that no path
// covers. So the walk assumes the likely thing where it cannot fork: that a search which has gone
// one step ends there, and that the guards of an inner closed form pass.
#include "opt/paths.h"

enum { MAX_STEPS = 256, MAX_WALKS = 24, MAX_FORKS = 8, MAX_UNROLLED = 4 };

typedef enum {
  GOING,
  DEAD_END,  // this path is of no use
  OPAQUE,    // the loop does something that cannot be followed
} Progress;

typedef struct {
  Path *path;
  Progress progress;
  const Node *node;
  int32_t shift;
  Affine count;      // the register n
  uint32_t choices;  // bit i set: the i-th fork finds zero
  int forks;
  const Node *loop;
  bool guesses;  // that a cell which the turn adds to and then tests began as 0
} Walk;

static void stop_unless(Walk *walk, bool fine, Progress otherwise) {
  if (!fine && walk->progress == GOING) walk->progress = otherwise;
}

static void visit(Walk *walk, int32_t cell) {
  walk->path->is_far |= ABS((int64_t)walk->shift + cell) > MAX_REACH;
}

static void note_check(Walk *walk, const Node *range) {
  Path *path = walk->path;
  visit(walk, range->cell + range->low);
  visit(walk, range->cell + range->high);
  path->low = MIN(path->low, walk->shift + range->cell + range->low);
  path->high = MAX(path->high, walk->shift + range->cell + range->high);
}

// [cell] - value
static Affine difference(Walk *walk, int32_t cell, uint64_t value) {
  visit(walk, cell);
  Affine result = store_read(&walk->path->store, walk->shift + cell);
  result.constant = (result.constant - value) & walk->path->mask;
  return result;
}

static bool is_known_zero(Walk *walk, int32_t cell) {
  Affine value = difference(walk, cell, 0);
  return !value.count && !value.constant;
}

// Decides whether `value` is zero. Unless `may_fork`, an open question is answered with yes.
static bool is_zero(Walk *walk, Affine value, bool may_fork) {
  if (walk->guesses && value.constant && !affine_factor(&value, walk->loop->cell)) {
    for (; value.count; value.count--) {
      stop_unless(walk, path_pin(walk->path, value.cells[value.count - 1], 0), DEAD_END);
    }
  }
  if (!value.count) return !value.constant;
  const Path *path = walk->path;
  for (int i = 0; i < path->condition_count; i++) {
    if (affine_equal(&path->conditions[i].value, &value)) return path->conditions[i].is_zero;
  }
  bool zero = !may_fork || (walk->choices >> walk->forks++ & 1);
  stop_unless(walk, walk->forks <= MAX_FORKS, OPAQUE);
  stop_unless(walk, path_assume(walk->path, value, zero), DEAD_END);
  return zero;
}

// Moves to the other node of the block that the walk is at.
static void jump(Walk *walk, int direction) {
  for (int depth = direction; depth; depth += opens_block(walk->node) - closes_block(walk->node)) {
    walk->node += direction;
  }
}

static void branch(Walk *walk, const Node *node) {
  Affine tested = node->op == IR_WHEN ? walk->count : difference(walk, node->cell, 0);
  bool is_counted = node->op != IR_IF && node->op != IR_WHEN && !(node->flags & DRIFTS);
  stop_unless(walk, !is_counted || !tested.count, OPAQUE);
  bool zero = is_zero(walk, tested, node->op != IR_REPEAT);
  if (zero == (node->op != IR_REPEAT)) jump(walk, zero ? 1 : -1);
}

static void scan(Walk *walk, const Node *node) {
  for (bool first = true; walk->progress == GOING; first = false) {
    if (is_zero(walk, difference(walk, 0, node->value), first)) return;
    walk->shift += node->other;
  }
}

static void count(Walk *walk, const Node *node) {
  uint64_t mask = walk->path->mask;
  Affine term = affine_constant((uint64_t)node->other & mask),
         cell = difference(walk, node->cell, 0);
  affine_add(&term, &cell, node->value, mask);
  if (node->op == IR_COUNT) {
    walk->count = term;
    return;
  }
  stop_unless(walk, !term.count && !walk->count.count, OPAQUE);
  uint64_t n = walk->count.constant, by = term.constant;
  walk->count = affine_constant(node->op == IR_LIMIT ? MIN(n, by) : by ? n / by : 0);
}

// An inner leap is optional. Where its count is a small constant, walking the turns of its fallback
// loop is better than assuming that its guards pass.
static void guard_count(Walk *walk, const Node *node) {
  Affine tested = difference(walk, node->cell, node->value);
  bool wants_zero = node->op == IR_EXPECT;
  bool is_short = !walk->count.count && walk->count.constant <= MAX_UNROLLED;
  if (tested.count && !is_short) {
    stop_unless(walk, path_assume(walk->path, tested, wants_zero), DEAD_END);
  } else if (tested.count || !tested.constant != wants_zero) {
    walk->count = affine_constant(0);
  }
}

static void accrue(Walk *walk, const Node *node) {
  Path *path = walk->path;
  Affine other = node->op == IR_PRODUCT ? difference(walk, node->other, 0) : affine_constant(1);
  const Affine *variable = other.count ? &other : &walk->count;
  const Affine *constant = other.count ? &walk->count : &other;
  visit(walk, node->cell);
  int index = store_claim(&path->store, walk->shift + node->cell);
  stop_unless(walk,
              index >= 0 && !constant->count &&
                  affine_add(&path->store.values[index], variable, constant->constant * node->value,
                             path->mask),
              OPAQUE);
}

static void step(Walk *walk) {
  const Node *node = walk->node;
  Path *path = walk->path;
  switch ((IrOp)node->op) {
    case IR_MUL:
    case IR_COPY: visit(walk, node->other); __attribute__((fallthrough));
    case IR_ADD:
    case IR_SET:
      visit(walk, node->cell);
      stop_unless(walk, store_apply(&path->store, node, walk->shift, path->mask) >= 0, OPAQUE);
      break;
    case IR_MOVE:
      walk->shift += node->cell;
      stop_unless(walk, ABS(walk->shift) <= MAX_REACH, OPAQUE);
      break;
    case IR_LOOP:
    case IR_REPEAT:
    case IR_IF:
    case IR_WHEN: branch(walk, node); break;
    case IR_BOUNDS:
      if (!(node->other & IF_NONZERO) || !is_known_zero(walk, node->cell)) note_check(walk, node);
      break;
    case IR_REGION:
    case IR_WITHIN: note_check(walk, node); break;
    case IR_DEOPT: walk->progress = DEAD_END; break;
    case IR_END:
    case IR_REJOIN: break;
    case IR_SCAN: scan(walk, node); break;
    case IR_COUNT:
    case IR_LIMIT:
    case IR_DIVIDE: count(walk, node); break;
    case IR_EXPECT:
    case IR_EXCLUDE: guard_count(walk, node); break;
    case IR_ACCRUE:
    case IR_PRODUCT: accrue(walk, node); break;
    default: walk->progress = OPAQUE;
  }
  walk->node++;
}

// Pins the cells that every path leaves with one value, as is the way of scratch cells: they hold
// it on every turn but perhaps the first. Returns the number of paths that are still possible.
static int pin_scratch_cells(Path *paths, int count) {
  Pin scratch[MAX_STORED];
  int scratch_count = 0, kept = 0;
  for (int i = 0; count && i < paths[0].store.count; i++) {
    const Affine *value = &paths[0].store.values[i];
    int32_t cell = paths[0].store.cells[i];
    bool agreed = !value->count;
    for (int other = 1; other < count && agreed; other++) {
      Affine theirs = store_read(&paths[other].store, cell);
      agreed = affine_equal(value, &theirs);
    }
    if (agreed) scratch[scratch_count++] = (Pin){cell, value->constant};
  }
  for (Path *path = paths; path < paths + count; path++) {
    bool possible = true;
    for (const Pin *pin = scratch; pin < scratch + scratch_count && possible; pin++) {
      const Pin *known = path_find_pin(path, pin->cell);
      possible = known ? known->value == pin->value
                       : !path_reads(path, pin->cell) || path_pin(path, pin->cell, pin->value);
    }
    if (possible && path != &paths[kept]) paths[kept] = *path;
    kept += possible;
  }
  return kept;
}

int find_paths(const Ir *ir, const Node *loop, const Node *repeat, bool guesses, Path *paths,
               int64_t *budget) {
  int found = 0;
  uint32_t choices = 0;
  for (int walks = 0; walks < MAX_WALKS && found < MAX_PATHS; walks++) {
    Path *path = &paths[found];
    path->mask = ir->mask;
    path->low = INT32_MAX;
    path->high = INT32_MIN;
    path->is_far = false;
    path->pin_count = path->condition_count = path->store.count = 0;
    path_assume(path, affine_cell(loop->cell), false);
    Walk walk = {
        .path = path, .node = loop + 1, .choices = choices, .loop = loop, .guesses = guesses};
    for (int steps = 0; walk.node != repeat && walk.progress == GOING; steps++) {
      step(&walk);
      stop_unless(&walk, steps < MAX_STEPS && --*budget > 0, OPAQUE);
    }
    if (walk.progress == OPAQUE) return 0;
    found += walk.progress == GOING && !walk.shift;
    // Depth first: the last fork that found non-zero now finds zero, and those after it start over.
    int fork = walk.forks - 1;
    while (fork >= 0 && (choices >> fork & 1)) fork--;
    if (fork < 0) return pin_scratch_cells(paths, found);
    choices = (choices & ((1U << fork) - 1)) | 1U << fork;
  }
  return 0;
}
