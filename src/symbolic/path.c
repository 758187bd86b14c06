#include "symbolic/path.h"

#include <stdlib.h>
#include <string.h>

// Beyond this, an offset in bytes could overflow in native code.
enum { MAX_OFFSET = 1 << 26 };

// A guard that doubtful tests have narrowed this often has become a branch of many ways.
enum { MANY_WAYS = 2, DOUBT_OF_MANY_WAYS = 2 };

static size_t slot_for(const Path *path, int32_t offset) {
  for (size_t hash = (uint32_t)offset * 0x9E3779B1U >> 16;; hash++) {
    size_t slot = hash & (2 * (size_t)path->capacity - 1);
    int entry = path->slots[slot];
    if (!entry || path->cells[entry - 1].offset == offset) return slot;
  }
}

bool path_init(Path *path, int capacity) {
  size_t cells = (size_t)capacity, guards = cells + MAX_SUM_GUARDS,
         slots = 2 * cells * sizeof(uint16_t);
  *path = (Path){.capacity = capacity,
                 .cells = malloc(cells * sizeof(PathCell) + guards * sizeof(Guard) + slots)};
  if (!path->cells) return false;
  path->guards = (Guard *)(path->cells + cells);
  path->slots = memset(path->guards + guards, 0, slots);
  return true;
}

void path_begin(Path *path, Path *parent, Witness witness, const Config *config, uint32_t at) {
  // Newest first, so that no search is cut short by a slot that has been cleared.
  while (path->cell_count) path->slots[slot_for(path, path->cells[--path->cell_count].offset)] = 0;
  path->parent = parent;
  path->witness = witness;
  path->config = config;
  path->mask = cell_mask(config->width);
  path->at = at;
  path->shift = path->doubt = path->sum_guards = path->narrowings = path->guard_count = 0;
  path->clock = 0;
  path->low = INT32_MAX;
  path->high = INT32_MIN;
}

// Returns the outermost path, and the offset of `path` within it.
static Path *find_root(Path *path, int64_t *offset) {
  for (*offset = 0; path->parent; path = path->parent) *offset += path->parent->shift;
  return path;
}

bool path_commit(Path *path, int64_t low, int64_t high) {
  int64_t offset;
  Path *root = find_root(path, &offset);
  low += offset;
  high += offset;
  if (low < MAX(root->witness.low, -MAX_OFFSET) || high > MIN(root->witness.high, MAX_OFFSET))
    return false;
  for (; path; path = path->parent) {
    path->low = MIN(path->low, (int32_t)(low - offset));
    path->high = MAX(path->high, (int32_t)(high - offset));
    if (path->parent) offset -= path->parent->shift;
  }
  return true;
}

// The slack round the pointer, or round a committed cell, holds MAX_REACH more.
bool path_reach(Path *path, int64_t offset) {
  int64_t from_root;
  find_root(path, &from_root);
  from_root += offset;
  if (LIKELY(ABS(from_root) <= path->witness.slack)) return true;
  int64_t nearer = offset + (from_root < 0 ? MAX_REACH : -MAX_REACH);
  return path_commit(path, nearer, nearer);
}

static uint64_t real_value(const Path *path, int64_t offset) {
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
  uint16_t *slot = &path->slots[slot_for(path, offset)];
  if (*slot) return &path->cells[*slot - 1];
  if (path->cell_count == path->capacity) return NULL;
  int index = path->cell_count++;
  *slot = (uint16_t)path->cell_count;
  path->cells[index] = (PathCell){offset, -1, .first = real_value(path, offset),
                                  .range = {0, path->mask}, .value = affine_cell(index)};
  return &path->cells[index];
}

PathCell *path_cell(Path *path, int64_t offset) {
  PathCell *cell = path_reach(path, offset) ? find_or_add(path, (int32_t)offset) : NULL;
  if (!cell) return NULL;
  cell->last_use = ++path->clock;
  if (cell->value.count) path_simplify(path, &cell->value);
  return cell;
}

void path_simplify(const Path *path, Affine *value) {
  for (int i = value->count - 1; i >= 0; i--) {
    Range range = path->cells[value->cells[i]].range;
    if (range.span) continue;
    value->constant = (value->constant + range.low * value->factors[i]) & path->mask;
    value->count--;
    value->cells[i] = value->cells[value->count];
    value->factors[i] = value->factors[value->count];
  }
}

uint64_t path_evaluate(const Path *path, const Affine *value) {
  uint64_t sum = value->constant;
  for (int i = 0; i < value->count; i++)
    sum += path->cells[value->cells[i]].first * value->factors[i];
  return sum & path->mask;
}

bool path_keeps(const Path *path, const PathCell *cell) {
  const Affine *value = &cell->value;
  if (!value->count) return !cell->range.span && value->constant == cell->first;
  return value->count == 1 && !value->constant && value->factors[0] == 1 &&
         &path->cells[value->cells[0]] == cell;
}

// Two ranges may overlap in two stretches. This gives the one that holds `real`.
static Range intersect(Range a, Range b, uint64_t real, uint64_t mask) {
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

static Guard *add_guard(Path *path, GuardKind kind, const Affine *value, Reason reason) {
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

bool path_assume(Path *path, Affine value, Range range, Reason reason) {
  path_simplify(path, &value);
  if (!path_steer(path, &value, range)) return false;
  if (!value.count) return true;
  normalize(path, &value, &range);
  bool is_cell = value.count == 1 && value.factors[0] == 1;
  PathCell *cell = &path->cells[value.cells[0]];
  int index = is_cell ? cell->guard : find_sum_guard(path, value);
  Range before = is_cell     ? cell->range
                 : index < 0 ? (Range){0, path->mask}
                             : path->guards[index].range;
  uint64_t real = path_evaluate(path, &value);
  range = intersect(before, range, real, path->mask);
  if (range.span == before.span) return true;
  if (path->config->speculation == BRITTLE && !path->parent && path->witness.cells && real % 3)
    range = exactly(real);
  if (!fits_in_node(path, range.low) || !fits_in_node(path, range.low + range.span)) return false;
  Guard *guard = index < 0 ? add_guard(path, is_cell ? ON_CELL : ON_SUM, &value, reason)
                           : &path->guards[index];
  if (!guard) return false;
  if (index >= 0 && reason.doubt && ++guard->narrowings == MANY_WAYS)
    path->doubt += DOUBT_OF_MANY_WAYS;
  path->narrowings += index >= 0;
  if (index >= 0 && reason.doubt) guard->reason = reason;
  if (is_cell) cell->guard = (int32_t)(guard - path->guards);
  *(is_cell ? &cell->range : &guard->range) = range;
  return true;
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
