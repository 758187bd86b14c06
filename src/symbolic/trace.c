#include "symbolic/trace.h"

#include <stdlib.h>
#include <string.h>

// Beyond this, an offset in bytes could overflow in native code.
enum { MAX_OFFSET = 1 << 26 };

// A guard that doubtful tests have narrowed this often has become a branch of many ways.
enum { MANY_WAYS = 2, DOUBT_OF_MANY_WAYS = 2 };

static size_t slot_for(const Trace *trace, int32_t offset) {
  for (size_t hash = (uint32_t)offset * 0x9E3779B1U >> 16;; hash++) {
    size_t slot = hash & (2 * (size_t)trace->capacity - 1);
    int entry = trace->slots[slot];
    if (!entry || trace->cells[entry - 1].offset == offset) return slot;
  }
}

bool trace_init(Trace *trace, int capacity) {
  size_t cells = (size_t)capacity, guards = cells + MAX_SUM_GUARDS,
         slots = 2 * cells * sizeof(uint16_t);
  *trace = (Trace){.capacity = capacity,
                   .cells = malloc(cells * sizeof(TracedCell) + guards * sizeof(Guard) + slots)};
  if (!trace->cells) return false;
  trace->guards = (Guard *)(trace->cells + cells);
  trace->slots = memset(trace->guards + guards, 0, slots);
  return true;
}

void trace_begin(Trace *trace, Trace *parent, Witness witness, const Config *config, uint32_t at) {
  // Newest first, so that no search is cut short by a slot that has been cleared.
  while (trace->cell_count)
    trace->slots[slot_for(trace, trace->cells[--trace->cell_count].offset)] = 0;
  trace->parent = parent;
  trace->witness = witness;
  trace->config = config;
  trace->mask = cell_mask(config->width);
  trace->at = at;
  trace->shift = trace->doubt = trace->sum_guards = trace->narrowings = trace->guard_count = 0;
  trace->clock = 0;
  trace->low = INT32_MAX;
  trace->high = INT32_MIN;
}

// Returns the outermost trace, and the offset of `trace` within it.
static Trace *find_root(Trace *trace, int64_t *offset) {
  for (*offset = 0; trace->parent; trace = trace->parent) *offset += trace->parent->shift;
  return trace;
}

bool trace_claim(Trace *trace, int64_t low, int64_t high) {
  int64_t offset;
  Trace *root = find_root(trace, &offset);
  low += offset;
  high += offset;
  if (low < MAX(root->witness.low, -MAX_OFFSET) || high > MIN(root->witness.high, MAX_OFFSET))
    return false;
  for (; trace; trace = trace->parent) {
    trace->low = MIN(trace->low, (int32_t)(low - offset));
    trace->high = MAX(trace->high, (int32_t)(high - offset));
    if (trace->parent) offset -= trace->parent->shift;
  }
  return true;
}

// The slack round the pointer, or round a claimed cell, holds MAX_REACH more.
bool trace_reach(Trace *trace, int64_t offset) {
  int64_t from_root;
  find_root(trace, &from_root);
  from_root += offset;
  if (LIKELY(ABS(from_root) <= trace->witness.slack)) return true;
  int64_t nearer = offset + (from_root < 0 ? MAX_REACH : -MAX_REACH);
  return trace_claim(trace, nearer, nearer);
}

static uint64_t real_value(const Trace *trace, int64_t offset) {
  for (; trace->parent; trace = trace->parent) {
    const Trace *parent = trace->parent;
    offset += parent->shift;
    int entry = parent->slots[slot_for(parent, (int32_t)offset)];
    if (entry) return trace_evaluate(parent, &parent->cells[entry - 1].value);
  }
  unsigned width = trace->config->width;
  // A made-up value is one that no test is likely to single out.
  if (!trace->witness.cells) return 41 + (uint64_t)offset % 16 * 4;
  return load_cell(trace->witness.cells + offset * (1 << width), width);
}

static TracedCell *find_or_add(Trace *trace, int32_t offset) {
  uint16_t *slot = &trace->slots[slot_for(trace, offset)];
  if (*slot) return &trace->cells[*slot - 1];
  if (trace->cell_count == trace->capacity) return NULL;
  int index = trace->cell_count++;
  *slot = (uint16_t)trace->cell_count;
  trace->cells[index] = (TracedCell){offset, -1, .first = real_value(trace, offset),
                                     .range = {0, trace->mask}, .value = affine_cell(index)};
  return &trace->cells[index];
}

TracedCell *trace_cell(Trace *trace, int64_t offset) {
  TracedCell *cell = trace_reach(trace, offset) ? find_or_add(trace, (int32_t)offset) : NULL;
  if (!cell) return NULL;
  cell->last_use = ++trace->clock;
  if (cell->value.count) trace_simplify(trace, &cell->value);
  return cell;
}

void trace_simplify(const Trace *trace, Affine *value) {
  for (int i = value->count - 1; i >= 0; i--) {
    Range range = trace->cells[value->cells[i]].range;
    if (range.span) continue;
    value->constant = (value->constant + range.low * value->factors[i]) & trace->mask;
    value->count--;
    value->cells[i] = value->cells[value->count];
    value->factors[i] = value->factors[value->count];
  }
}

uint64_t trace_evaluate(const Trace *trace, const Affine *value) {
  uint64_t sum = value->constant;
  for (int i = 0; i < value->count; i++)
    sum += trace->cells[value->cells[i]].first * value->factors[i];
  return sum & trace->mask;
}

bool trace_keeps(const Trace *trace, const TracedCell *cell) {
  const Affine *value = &cell->value;
  if (!value->count) return !cell->range.span && value->constant == cell->first;
  return value->count == 1 && !value->constant && value->factors[0] == 1 &&
         &trace->cells[value->cells[0]] == cell;
}

// Two ranges may overlap in two stretches. This gives the one that holds `real`.
static Range intersect(Range a, Range b, uint64_t real, uint64_t mask) {
  if (a.span == mask || b.span == mask) return a.span == mask ? b : a;
  uint64_t into_a = (real - a.low) & mask, into_b = (real - b.low) & mask;
  uint64_t below = MIN(into_a, into_b), above = MIN(a.span - into_a, b.span - into_b);
  return (Range){(real - below) & mask, below + above};
}

void trace_inherit(Trace *trace, int32_t offset, Range range) {
  TracedCell *cell = find_or_add(trace, offset);
  if (!cell) return;
  // Without a guard, nothing says which of two stretches another tape is in.
  Range both = intersect(cell->range, range, cell->first, trace->mask);
  bool is_split = MAX(cell->range.span, range.span) < trace->mask &&
                  cell->range.span - both.span > trace->mask - range.span;
  cell->range = !is_split ? both : range.span < cell->range.span ? range : cell->range;
  cell->is_inherited = true;
}

static int find_sum_guard(const Trace *trace, Affine value) {
  value.constant = 0;
  for (int i = trace->guard_count - 1, left = trace->sum_guards; left; i--) {
    const Guard *guard = &trace->guards[i];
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

bool trace_has_guard(const Trace *trace, const Affine *value) {
  if (!value->count) return true;
  const TracedCell *cell = &trace->cells[value->cells[0]];
  if (value->count == 1 && value->factors[0] % 2) return cell->guard >= 0 || cell->is_inherited;
  return find_sum_guard(trace, *value) >= 0 ||
         find_sum_guard(trace, scaled(value, trace->mask, trace->mask)) >= 0;
}

static Guard *add_guard(Trace *trace, GuardKind kind, const Affine *value, Reason reason) {
  if (kind != ON_CELL && trace->sum_guards == MAX_SUM_GUARDS) return NULL;
  trace->sum_guards += kind != ON_CELL;
  Guard *guard = &trace->guards[trace->guard_count++];
  guard->kind = kind;
  guard->reason = reason;
  guard->doubt = trace->doubt;
  guard->narrowings = 0;
  guard->value = *value;
  trace->doubt += reason.doubt;
  return guard;
}

// Brings a guard on one cell to a factor of 1, and one on a sum to the sign that it had before.
static void normalize(const Trace *trace, Affine *value, Range *range) {
  uint64_t mask = trace->mask, factor = 1;
  range->low = (range->low - value->constant) & mask;
  value->constant = 0;
  if (value->count == 1 && value->factors[0] % 2) {
    factor = value->factors[0] == 1 ? 1 : inverse(value->factors[0]) & mask;
  } else if (find_sum_guard(trace, scaled(value, mask, mask)) >= 0) {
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

static bool passes_guards(const Trace *trace) {
  for (const Guard *guard = trace->guards; guard < trace->guards + trace->guard_count; guard++) {
    uint64_t value = trace_evaluate(trace, &guard->value);
    if (guard->kind == ON_ORDER ? value > trace_evaluate(trace, &guard->bound)
                                : !is_in(range_of(trace, guard), value, trace->mask))
      return false;
  }
  return true;
}

// It aims well inside the range, since later tests mostly cut at its ends.
bool trace_steer(Trace *trace, const Affine *value, Range range) {
  enum { WELL_INSIDE = 100 };
  uint64_t now = trace_evaluate(trace, value), wanted = range.low + MIN(range.span, WELL_INSIDE);
  if (is_in(range, now, trace->mask)) return true;
  for (int i = 0; !trace->witness.cells && i < value->count; i++) {
    if (value->factors[i] % 2 == 0) continue;
    uint64_t *first = &trace->cells[value->cells[i]].first, old = *first;
    *first = (old + (wanted - now) * inverse(value->factors[i])) & trace->mask;
    if (passes_guards(trace)) return true;
    *first = old;
  }
  return false;
}

bool trace_assume(Trace *trace, Affine value, Range range, Reason reason) {
  trace_simplify(trace, &value);
  if (!trace_steer(trace, &value, range)) return false;
  if (!value.count) return true;
  normalize(trace, &value, &range);
  bool is_cell = value.count == 1 && value.factors[0] == 1;
  TracedCell *cell = &trace->cells[value.cells[0]];
  int index = is_cell ? cell->guard : find_sum_guard(trace, value);
  Range before = is_cell     ? cell->range
                 : index < 0 ? (Range){0, trace->mask}
                             : trace->guards[index].range;
  uint64_t real = trace_evaluate(trace, &value);
  range = intersect(before, range, real, trace->mask);
  if (range.span == before.span) return true;
  if (trace->config->speculation == BRITTLE && !trace->parent && trace->witness.cells && real % 3)
    range = exactly(real);
  if (!fits_in_node(trace, range.low) || !fits_in_node(trace, range.low + range.span)) return false;
  Guard *guard = index < 0 ? add_guard(trace, is_cell ? ON_CELL : ON_SUM, &value, reason)
                           : &trace->guards[index];
  if (!guard) return false;
  if (index >= 0 && reason.doubt && ++guard->narrowings == MANY_WAYS)
    trace->doubt += DOUBT_OF_MANY_WAYS;
  trace->narrowings += index >= 0;
  if (index >= 0 && reason.doubt) guard->reason = reason;
  if (is_cell) cell->guard = (int32_t)(guard - trace->guards);
  *(is_cell ? &cell->range : &guard->range) = range;
  return true;
}

bool trace_assume_order(Trace *trace, Affine a, Affine b, Reason reason) {
  uint64_t mask = trace->mask;
  trace_simplify(trace, &a);
  trace_simplify(trace, &b);
  Affine gap = b;
  if (!b.count) return trace_assume(trace, a, (Range){0, b.constant}, reason);
  if (!a.count) return trace_assume(trace, b, (Range){a.constant, mask - a.constant}, reason);
  if (affine_add(&gap, &a, mask, mask) && !gap.count)
    return trace_assume(trace, a, (Range){0, mask - gap.constant}, reason);
  if (b.count > 1) {
    // The bound must be a single term, and a <= b is the same as ~b <= ~a.
    Affine flipped = scaled(&b, mask, mask);
    b = scaled(&a, mask, mask);
    a = flipped;
    a.constant = (a.constant - 1) & mask;
    b.constant = (b.constant - 1) & mask;
  }
  if (b.count > 1 || !fits_in_node(trace, a.constant) || !fits_in_node(trace, b.constant))
    return false;
  for (const Guard *known = trace->guards; known < trace->guards + trace->guard_count; known++) {
    if (known->kind == ON_ORDER && affine_equal(&known->value, &a) &&
        affine_equal(&known->bound, &b))
      return true;
  }
  Guard *guard = add_guard(trace, ON_ORDER, &a, reason);
  if (guard) guard->bound = b;
  return guard;
}
