// From one turn of a loop to all of them. A turn of [->+[->+>+<<]>>[-<<+>>]<<<] that finds [3] to
// be 0 does what is on the left, so n turns do what is on the right:
//
//     [0] -= 1             n = [0],  [0] = 0
//     [2] += [1] + 1       [2] += n * ([1] + 1) + n * (n - 1) / 2
//     [1] += 1             [1] += n
//
// A path has a closed form when each cell that it writes is one of these:
//
//     fixed        unchanged
//     linear       a constant is added on each turn
//     summed       multiples of fixed and linear cells are added: a product, or a triangular sum
//     overwritten  set from fixed and linear cells, and never read: only the last turn counts
//
// and each condition tests one fixed or linear cell. A test of a fixed cell is a guard. A test of a
// linear cell fails after a number of turns that can be computed, and the least of those is the
// count.
#include "opt/closed_form.h"

typedef enum { FIXED, LINEAR, SUMMED, OVERWRITTEN } Motion;

typedef struct {
  const Path *path;
  Motion motions[MAX_STORED];
  Affine steps[MAX_STORED];  // what a turn adds
  int counts[OVERWRITTEN + 1];
} Analysis;

static bool pin_restored_cells(Path *path) {
  for (int i = 0; i < path->store.count; i++) {
    int32_t cell = path->store.cells[i];
    if (path->store.values[i].count || path_find_pin(path, cell) || !path_reads(path, cell))
      continue;
    if (!path_pin(path, cell, path->store.values[i].constant)) return false;
    i = -1;  // the pin may have made an earlier cell constant
  }
  return true;
}

// Whether `cell` is fixed or linear, and then what a turn adds to it.
static bool constant_step(const Analysis *analysis, int32_t cell, uint64_t *step) {
  int index = store_find(&analysis->path->store, cell);
  *step = index < 0 ? 0 : analysis->steps[index].constant;
  return index < 0 || analysis->motions[index] <= LINEAR;
}

// The same for a sum of cells.
static bool growth(const Analysis *analysis, const Affine *value, uint64_t *total) {
  *total = 0;
  for (int i = 0; i < value->count; i++) {
    uint64_t step;
    if (!constant_step(analysis, value->cells[i], &step)) return false;
    *total = (*total + step * value->factors[i]) & analysis->path->mask;
  }
  return true;
}

static bool analyze(Analysis *analysis, const Path *path) {
  const Store *store = &path->store;
  analysis->path = path;
  for (Motion motion = FIXED; motion <= OVERWRITTEN; motion++) analysis->counts[motion] = 0;
  for (int i = 0; i < store->count; i++) {
    Affine *step = &analysis->steps[i];
    *step = store->values[i];
    const Pin *pin = path_find_pin(path, store->cells[i]);
    uint64_t own = affine_factor(step, store->cells[i]);
    if (pin ? step->count || step->constant != pin->value : own > 1) return false;
    if (pin) step->constant = 0;
    affine_add_cell(step, store->cells[i], -own, path->mask);
    Motion motion = step->count ? SUMMED : step->constant ? LINEAR : FIXED;
    analysis->motions[i] = own || pin ? motion : OVERWRITTEN;
    analysis->counts[analysis->motions[i]]++;
  }
  uint64_t unused;
  for (int i = 0; i < store->count; i++) {
    if (!growth(analysis, &analysis->steps[i], &unused)) return false;
  }
  for (const Condition *c = path->conditions; c < path->conditions + path->condition_count; c++) {
    if (c->is_zero || c->value.count != 1 || c->value.factors[0] != 1) return false;
    if (!growth(analysis, &c->value, &unused)) return false;
  }
  return true;
}

// One node past the limit is kept, to show that the leap is too long.
static void emit(Leap *leap, IrOp op, int32_t cell, int32_t other, uint64_t value) {
  if (leap->count > MAX_LEAP_NODES) return;
  leap->nodes[leap->count++] = derive(&leap->loop, op, cell, other, value & leap->ir->mask);
}

// Emits a node whose term is `value` * `factor`, if that fits in one.
static bool emit_term(Leap *leap, IrOp op, const Affine *value, uint64_t factor) {
  int64_t addend = cell_signed(value->constant * factor, leap->ir->config->width);
  if (value->count > 1 || addend != (int32_t)addend) return false;
  emit(leap, op, value->count ? value->cells[0] : leap->loop.cell, (int32_t)addend,
       value->count ? value->factors[0] * factor : 0);
  return true;
}

static bool emit_count(Leap *leap, const Analysis *analysis) {
  const Path *path = analysis->path;
  int limits = 0;
  bool divided = false;
  for (const Condition *c = path->conditions; c < path->conditions + path->condition_count; c++) {
    uint64_t step;
    growth(analysis, &c->value, &step);
    if (!step) continue;
    if (divided || (step % 2 == 0 && limits)) return false;
    // An even step may jump over 0, so it counts just the turns that do not wrap round.
    divided = step % 2 == 0;
    uint64_t sign = cell_signed(step, leap->ir->config->width) < 0 ? 1 : UINT64_MAX;
    Affine size = affine_constant((-step * sign) & path->mask);
    if (!emit_term(leap, limits++ ? IR_LIMIT : IR_COUNT, &c->value,
                   divided ? sign : inverse(-step)) ||
        (divided && !emit_term(leap, IR_DIVIDE, &size, 1))) {
      return false;
    }
  }
  return limits;
}

static void emit_range(Leap *leap, const Path *path) {
  Node within = derive(&leap->loop, IR_WITHIN, 0, 0, 0);
  within.low = path->low;
  within.high = path->high;
  if (path->low <= path->high && leap->count <= MAX_LEAP_NODES) leap->nodes[leap->count++] = within;
}

static bool emit_guards(Leap *leap, const Analysis *analysis) {
  const Path *path = analysis->path;
  for (const Pin *pin = path->pins; pin < path->pins + path->pin_count; pin++) {
    emit(leap, IR_EXPECT, pin->cell, 0, pin->value);
  }
  for (const Condition *c = path->conditions; c < path->conditions + path->condition_count; c++) {
    uint64_t step;
    growth(analysis, &c->value, &step);
    if (!step) emit(leap, IR_EXCLUDE, c->value.cells[0], 0, -c->value.constant);
  }
  emit_range(leap, path);
  // A loop that does not drift lies within one region, which has its own check if it is far.
  return !path->is_far || !(leap->loop.flags & DRIFTS);
}

static void emit_sums(Leap *leap, const Analysis *analysis) {
  const Store *store = &analysis->path->store;
  for (int i = 0; i < store->count; i++) {
    const Affine *step = &analysis->steps[i];
    if (analysis->motions[i] != SUMMED) continue;
    for (int term = 0; term < step->count; term++) {
      emit(leap, IR_PRODUCT, store->cells[i], step->cells[term], step->factors[term]);
    }
    if (step->constant) emit(leap, IR_ACCRUE, store->cells[i], 0, step->constant);
  }
}

// A whole leap with only linear cells needs no register: its count is the counter times `direct`.
static void emit_linear(Leap *leap, const Analysis *analysis, uint64_t direct) {
  const Store *store = &analysis->path->store;
  int32_t counter = leap->loop.cell;
  for (int i = 0; i < store->count; i++) {
    if (analysis->motions[i] != LINEAR || (leap->is_whole && store->cells[i] == counter)) continue;
    uint64_t step = analysis->steps[i].constant;
    emit(leap, direct ? IR_MUL : IR_ACCRUE, store->cells[i], direct ? counter : 0,
         direct ? step * direct : step);
  }
  if (leap->is_whole) emit(leap, IR_SET, counter, 0, 0);
}

// These follow the linear cells, which are by then one step past where the last turn read them.
static void emit_overwrites(Leap *leap, const Analysis *analysis) {
  const Store *store = &analysis->path->store;
  for (int i = 0; i < store->count && leap->count <= MAX_LEAP_NODES; i++) {
    if (analysis->motions[i] != OVERWRITTEN) continue;
    Affine value = store->values[i];
    uint64_t excess;
    growth(analysis, &value, &excess);
    value.constant = (value.constant - excess) & leap->ir->mask;
    leap->count += affine_to_nodes(&value, store->cells[i], &leap->loop, leap->nodes + leap->count);
  }
}

// A step that itself grows by g a turn adds g * (0 + 1 + ... + n-1) on top of n times its first
// size.
static void emit_second_order(Leap *leap, const Analysis *analysis) {
  const Store *store = &analysis->path->store;
  bool paired = false;
  for (int i = 0; i < store->count; i++) {
    uint64_t rise;
    growth(analysis, &analysis->steps[i], &rise);
    if (analysis->motions[i] != SUMMED || !rise) continue;
    if (!paired) emit(leap, IR_PAIRS, 0, 0, 0);
    paired = true;
    emit(leap, IR_ACCRUE, store->cells[i], 0, rise);
  }
}

static bool emit_guarded_effects(Leap *leap, const Analysis *analysis) {
  if (!emit_guards(leap, analysis)) return false;
  bool overwrites = analysis->counts[OVERWRITTEN];
  leap->is_whole = leap->count == 1;
  leap->needs_entry_test = overwrites;
  uint64_t direct = leap->is_whole && !analysis->counts[SUMMED] ? leap->nodes[0].value : 0;
  if (direct) leap->count = 0;
  if (overwrites && !leap->is_whole) emit(leap, IR_WHEN, 0, 0, 0);
  emit_sums(leap, analysis);
  emit_linear(leap, analysis, direct);
  emit_overwrites(leap, analysis);
  emit_second_order(leap, analysis);
  if (overwrites && !leap->is_whole) emit(leap, IR_END, 0, 0, 0);
  return leap->count <= MAX_LEAP_NODES;
}

bool leap_over_path(Leap *leap, Path *path) {
  Analysis analysis;
  leap->count = 0;
  return pin_restored_cells(path) && analyze(&analysis, path) && emit_count(leap, &analysis) &&
         emit_guarded_effects(leap, &analysis);
}

// Removes the test of the counter: a cycle's count is chosen so that this test always passes.
static bool drop_counter_test(Path *path, int32_t counter) {
  Affine tested = affine_cell(counter);
  for (int i = 0; i < path->condition_count; i++) {
    if (!affine_equal(&path->conditions[i].value, &tested)) continue;
    path->conditions[i] = path->conditions[--path->condition_count];
    return true;
  }
  return false;
}

// Turns a steady path into the path that repeats it until its one timer runs out.
static bool run_down_timer(Path *path, const Path *reset, int32_t counter) {
  Analysis analysis;
  if (!analyze(&analysis, path) || analysis.counts[SUMMED]) return false;
  Affine turns = affine_constant(0);
  for (int i = path->condition_count - 1; i >= 0; i--) {
    const Affine *tested = &path->conditions[i].value;
    uint64_t step;
    growth(&analysis, tested, &step);
    if (!step) continue;
    if (turns.count || step % 2 == 0 || tested->cells[0] == counter) return false;
    affine_add(&turns, tested, inverse(-step), path->mask);
    path->conditions[i] = path->conditions[--path->condition_count];
  }
  for (int i = 0; i < path->store.count; i++) {
    Affine *value = &path->store.values[i];
    int32_t cell = path->store.cells[i];
    if (analysis.motions[i] == LINEAR) {
      *value = affine_cell(cell);
      affine_add(value, &turns, analysis.steps[i].constant, path->mask);
    } else if (analysis.motions[i] == OVERWRITTEN) {
      // There may be no turns at all, so this store must make no difference to the cycle.
      Affine theirs = store_read(&reset->store, cell);
      if (value->count || !affine_equal(value, &theirs) || path_reads(reset, cell)) return false;
    }
  }
  return turns.count;
}

// A cycle of p turns moves the counter p closer to 0, and p is the same each time, so there are
// counter / p whole cycles. If p wraps round to 0 the quotient is 0 too, which is safe.
bool leap_over_cycle(Leap *leap, const Path *steady, const Path *reset, bool reset_first) {
  int32_t counter = leap->loop.cell;
  Affine after_steady = store_read(&steady->store, counter);
  Affine after_reset = store_read(&reset->store, counter);
  uint64_t step = after_steady.constant, mask = steady->mask;
  if (!affine_equal(&after_steady, &after_reset) || (step != 1 && step != mask)) return false;

  Path halves[2] = {*steady, *reset}, *cycle = &halves[reset_first];
  Analysis analysis;
  if (!drop_counter_test(&halves[0], counter) || !drop_counter_test(&halves[1], counter) ||
      !run_down_timer(&halves[0], reset, counter) || !path_append(cycle, &halves[!reset_first]) ||
      !pin_restored_cells(cycle) || !analyze(&analysis, cycle)) {
    return false;
  }
  uint64_t change;
  for (int i = 0; i < cycle->condition_count; i++) {
    if (!growth(&analysis, &cycle->conditions[i].value, &change) || change) return false;
  }
  int index = store_find(&cycle->store, counter);
  Affine period = analysis.steps[index], left = affine_cell(counter);
  if (analysis.motions[index] != LINEAR && analysis.motions[index] != SUMMED) return false;
  leap->count = 0;
  return growth(&analysis, &period, &change) && !change &&
         emit_term(leap, IR_COUNT, &left, -step) && emit_term(leap, IR_DIVIDE, &period, step) &&
         emit_guarded_effects(leap, &analysis);
}
