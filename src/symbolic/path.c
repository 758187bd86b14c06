#include "symbolic/path.h"

// Beyond this, an offset in bytes could overflow in native code.
enum { MAX_OFFSET = 1 << 26 };

enum { SLOTS_PER_CELL = 4 };

// A guard that doubtful tests have narrowed this often has become a branch of many ways.
enum { MANY_WAYS = 2, DOUBT_OF_MANY_WAYS = 2 };

ALWAYS_INLINE size_t slot_for(const Path *path, int32_t offset) {
  for (size_t slot = home_slot(path, offset);; slot = (slot + 1) & path->slot_mask) {
    int entry = path->slots[slot];
    if (!entry || path->cells[entry - 1].offset == offset) return slot;
  }
}

size_t path_size(int capacity) {
  size_t cells = (size_t)capacity;
  return cells * (sizeof(PathCell) + SLOTS_PER_CELL * sizeof(uint16_t)) +
         (cells + MAX_SUM_GUARDS) * sizeof(Guard);
}

void *path_init(Path *path, int capacity, void *zeros) {
  *path = (Path){
      .capacity = capacity, .slot_mask = SLOTS_PER_CELL * (size_t)capacity - 1, .cells = zeros};
  path->guards = (Guard *)(path->cells + capacity);
  path->slots = (uint16_t *)(path->guards + capacity + MAX_SUM_GUARDS);
  return (char *)zeros + path_size(capacity);
}

void path_begin(Path *path, Path *parent, Witness witness, const Config *config, uint32_t at) {
  while (path->cell_count) path->slots[path->cells[--path->cell_count].slot] = 0;
  path->parent = parent;
  path->origin = parent ? parent->origin + parent->shift : 0;
  path->witness = witness;
  path->config = config;
  path->mask = cell_mask(config->width);
  path->at = at;
  path->shift = path->doubt = path->sum_guards = path->narrowings = path->guard_count = 0;
  path->clock = 0;
  path->low = INT32_MAX;
  path->high = INT32_MIN;
}

bool path_commit(Path *path, int64_t low, int64_t high) {
  int64_t offset = path->origin;
  low += offset;
  high += offset;
  if (low < MAX(path->witness.low, -MAX_OFFSET) || high > MIN(path->witness.high, MAX_OFFSET))
    return false;
  for (; path; path = path->parent) {
    path->low = MIN(path->low, (int32_t)(low - offset));
    path->high = MAX(path->high, (int32_t)(high - offset));
    if (path->parent) offset -= path->parent->shift;
  }
  return true;
}

// The slack round the pointer, or round a committed cell, holds MAX_REACH more.
bool path_reach_far(Path *path, int64_t offset) {
  int64_t nearer = offset + (path->origin + offset < 0 ? MAX_REACH : -MAX_REACH);
  return path_commit(path, nearer, nearer);
}

static inline uint64_t real_value(const Path *path, int64_t offset) {
  for (; path->parent; path = path->parent) {
    const Path *parent = path->parent;
    offset += parent->shift;
    int entry = parent->slots[slot_for(parent, (int32_t)offset)];
    if (entry) return path_evaluate(parent, &parent->cells[entry - 1].value);
  }
  unsigned width = path->config->width;
  // A made-up value is one that no test is likely to single out.
  if (!path->witness.cells) return 41 + (uint64_t)offset % 16 * 4;
  return load_cell(path->witness.cells + offset * (1 << width), width);
}

static PathCell *find_or_add(Path *path, int32_t offset) {
  size_t slot = slot_for(path, offset);
  if (path->slots[slot]) return &path->cells[path->slots[slot] - 1];
  if (path->cell_count == path->capacity) return NULL;
  PathCell *cell = &path->cells[path->cell_count];
  cell->offset = offset;
  cell->guard = -1;
  cell->last_use = 0;
  cell->slot = (uint16_t)slot;
  cell->is_inherited = false;
  cell->first = real_value(path, offset);
  cell->range = (Range){0, path->mask};
  cell->value = affine_cell(path->cell_count);
  path->slots[slot] = (uint16_t)++path->cell_count;
  return cell;
}

PathCell *path_find_cell(Path *path, int64_t offset) {
  return path_reach(path, offset) ? find_or_add(path, (int32_t)offset) : NULL;
}

// Two ranges may overlap in two stretches. This gives the one that holds `real`.
static inline Range intersect(Range a, Range b, uint64_t real, uint64_t mask) {
  if (a.span == mask || b.span == mask) return a.span == mask ? b : a;
  uint64_t into_a = (real - a.low) & mask, into_b = (real - b.low) & mask;
  uint64_t below = MIN(into_a, into_b), above = MIN(a.span - into_a, b.span - into_b);
  return (Range){(real - below) & mask, below + above};
}

void path_inherit(Path *path, int32_t offset, Range range) {
  PathCell *cell = find_or_add(path, offset);
  if (!cell) return;
  // Without a guard, nothing says which of two stretches another tape is in.
  Range both = intersect(cell->range, range, cell->first, path->mask);
  bool is_split = MAX(cell->range.span, range.span) < path->mask &&
                  cell->range.span - both.span > path->mask - range.span;
  cell->range = !is_split ? both : range.span < cell->range.span ? range : cell->range;
  cell->is_inherited = true;
}

static int find_sum_guard(const Path *path, Affine value) {
  value.constant = 0;
  for (int i = path->guard_count - 1, left = path->sum_guards; left; i--) {
    const Guard *guard = &path->guards[i];
    if (guard->kind == ON_SUM && affine_equal(&guard->value, &value)) return i;
    left -= guard->kind != ON_CELL;
  }
  return -1;
}

static Affine scaled(const Affine *value, uint64_t factor, uint64_t mask) {
  Affine result = affine_constant(0);
  affine_add(&result, value, factor, mask);
  return result;
}

bool path_has_guard(const Path *path, const Affine *value) {
  if (!value->count) return true;
  const PathCell *cell = &path->cells[value->cells[0]];
  if (value->count == 1 && value->factors[0] % 2) return cell->guard >= 0 || cell->is_inherited;
  return find_sum_guard(path, *value) >= 0 ||
         find_sum_guard(path, scaled(value, path->mask, path->mask)) >= 0;
}

ALWAYS_INLINE Guard *add_guard(Path *path, GuardKind kind, const Affine *value, Reason reason) {
  if (kind != ON_CELL && path->sum_guards == MAX_SUM_GUARDS) return NULL;
  path->sum_guards += kind != ON_CELL;
  Guard *guard = &path->guards[path->guard_count++];
  guard->kind = kind;
  guard->reason = reason;
  guard->doubt = path->doubt;
  guard->narrowings = 0;
  guard->value = *value;
  path->doubt += reason.doubt;
  return guard;
}

// Brings a guard on one cell to a factor of 1, and one on a sum to the sign that it had before.
static void normalize(const Path *path, Affine *value, Range *range) {
  uint64_t mask = path->mask, factor = 1;
  range->low = (range->low - value->constant) & mask;
  value->constant = 0;
  if (value->count == 1 && value->factors[0] % 2) {
    factor = value->factors[0] == 1 ? 1 : inverse(value->factors[0]) & mask;
  } else if (find_sum_guard(path, scaled(value, mask, mask)) >= 0) {
    factor = mask;
  }
  if (factor == 1) return;
  if (factor == mask) {
    range->low = -(range->low + range->span) & mask;
  } else if (!range->span || range->span == mask - 1) {
    uint64_t beside = !!range->span;
    range->low = ((range->low - beside) * factor + beside) & mask;
  } else {
    return;
  }
  *value = scaled(value, factor, mask);
}

static bool passes_guards(const Path *path) {
  for (const Guard *guard = path->guards; guard < path->guards + path->guard_count; guard++) {
    uint64_t value = path_evaluate(path, &guard->value);
    if (guard->kind == ON_ORDER ? value > path_evaluate(path, &guard->bound)
                                : !is_in(range_of(path, guard), value, path->mask))
      return false;
  }
  return true;
}

// It aims well inside the range, since later tests mostly cut at its ends.
bool path_steer(Path *path, const Affine *value, Range range) {
  enum { WELL_INSIDE = 100 };
  uint64_t now = path_evaluate(path, value), wanted = range.low + MIN(range.span, WELL_INSIDE);
  if (is_in(range, now, path->mask)) return true;
  for (int i = 0; !path->witness.cells && i < value->count; i++) {
    if (value->factors[i] % 2 == 0) continue;
    uint64_t *first = &path->cells[value->cells[i]].first, old = *first;
    *first = (old + (wanted - now) * inverse(value->factors[i])) & path->mask;
    if (passes_guards(path)) return true;
    *first = old;
  }
  return false;
}

// `*known` is what the guard of this index, or -1, says of the value already.
ALWAYS_INLINE bool narrow(Path *path, GuardKind kind, const Affine *value, int *index, Range *known,
                          Range range, Reason reason) {
  uint64_t real = path_evaluate(path, value);
  range = intersect(*known, range, real, path->mask);
  if (range.span == known->span) return true;
  if (path->config->speculation == BRITTLE && !path->parent && path->witness.cells && real % 3)
    range = exactly(real);
  if (!fits_in_node(path, range.low) || !fits_in_node(path, range.low + range.span)) return false;
  Guard *guard = *index < 0 ? add_guard(path, kind, value, reason) : &path->guards[*index];
  if (!guard) return false;
  if (*index >= 0 && reason.doubt) {
    if (++guard->narrowings == MANY_WAYS) path->doubt += DOUBT_OF_MANY_WAYS;
    guard->reason = reason;
  }
  path->narrowings += *index >= 0;
  *index = (int)(guard - path->guards);
  *known = guard->range = range;
  return true;
}

bool path_assume_cell(Path *path, PathCell *cell, Range range, Reason reason) {
  Affine own = affine_cell((int32_t)(cell - path->cells));
  return narrow(path, ON_CELL, &own, &cell->guard, &cell->range, range, reason);
}

bool path_assume(Path *path, Affine value, Range range, Reason reason) {
  path_simplify(path, &value);
  if (!path_steer(path, &value, range)) return false;
  if (!value.count) return true;
  normalize(path, &value, &range);
  if (value.count == 1 && value.factors[0] == 1)
    return path_assume_cell(path, &path->cells[value.cells[0]], range, reason);
  int index = find_sum_guard(path, value);
  Range known = index < 0 ? (Range){0, path->mask} : path->guards[index].range;
  return narrow(path, ON_SUM, &value, &index, &known, range, reason);
}

bool path_assume_order(Path *path, Affine a, Affine b, Reason reason) {
  uint64_t mask = path->mask;
  path_simplify(path, &a);
  path_simplify(path, &b);
  Affine gap = b;
  if (!b.count) return path_assume(path, a, (Range){0, b.constant}, reason);
  if (!a.count) return path_assume(path, b, (Range){a.constant, mask - a.constant}, reason);
  if (affine_add(&gap, &a, mask, mask) && !gap.count)
    return path_assume(path, a, (Range){0, mask - gap.constant}, reason);
  if (b.count > 1) {
    // The bound must be a single term, and a <= b is the same as ~b <= ~a.
    Affine flipped = scaled(&b, mask, mask);
    b = scaled(&a, mask, mask);
    a = flipped;
    a.constant = (a.constant - 1) & mask;
    b.constant = (b.constant - 1) & mask;
  }
  if (b.count > 1 || !fits_in_node(path, a.constant) || !fits_in_node(path, b.constant))
    return false;
  for (const Guard *known = path->guards; known < path->guards + path->guard_count; known++) {
    if (known->kind == ON_ORDER && affine_equal(&known->value, &a) &&
        affine_equal(&known->bound, &b))
      return true;
  }
  Guard *guard = add_guard(path, ON_ORDER, &a, reason);
  if (guard) guard->bound = b;
  return guard;
}
