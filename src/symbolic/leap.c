#include "symbolic/leap.h"

static bool is_one(const Affine *value) { return !value->count && value->constant == 1; }

// ---- In the parent's terms ----

static Affine restate(const Trace *trace, const Affine *starts, const Affine *value, bool *fits) {
  Affine sum = affine_constant(value->constant);
  for (int i = 0; i < value->count; i++)
    *fits &= affine_add(&sum, &starts[value->cells[i]], value->factors[i], trace->mask);
  trace_simplify(trace->parent, &sum);
  return sum;
}

static bool pass_guards_up(const Trace *trace, const Affine *starts) {
  bool fits = true;
  for (const Guard *guard = trace->guards; fits && guard < trace->guards + trace->guard_count;
       guard++) {
    Affine value = restate(trace, starts, &guard->value, &fits);
    Affine bound = guard->kind == ON_ORDER ? restate(trace, starts, &guard->bound, &fits) : value;
    fits =
        fits && (guard->kind == ON_ORDER
                     ? trace_assume_order(trace->parent, value, bound, guard->reason)
                     : trace_assume(trace->parent, value, range_of(trace, guard), guard->reason));
  }
  return fits;
}

static uint64_t real_repeats(const Trace *trace, const Bound *bound) {
  uint64_t rate = trace_evaluate(trace, &bound->rate);
  return rate ? trace_evaluate(trace, &bound->room) / rate : 0;
}

// The bound that is the least on the real tape is guarded to be so, and then is the count.
static bool nest(const Cycle *cycle, Affine *starts, int least) {
  const Trace *trace = cycle->trace;
  Trace *parent = trace->parent;
  uint64_t mask = trace->mask;
  Affine counts[MAX_BOUNDS], ends[MAX_CYCLE_CELLS];
  bool fits = true;
  if (least >= cycle->bound_count) return false;
  for (int i = 0; i < cycle->bound_count; i++) {
    Affine rate = restate(trace, starts, &cycle->bounds[i].rate, &fits);
    counts[i] = restate(trace, starts, &cycle->bounds[i].room, &fits);
    if (rate.count || (counts[i].count && !is_one(&rate))) return false;
    if (!counts[i].count) counts[i].constant = real_repeats(trace, &cycle->bounds[i]);
  }
  const Affine *count = &counts[least];
  for (int i = 0; i < trace->cell_count; i++)
    ends[i] = restate(trace, starts, &cycle->steps[i], &fits);
  for (int i = 0; i < trace->cell_count; i++) {
    const Affine *variable = count->count ? count : &ends[i],
                 *constant = count->count ? &ends[i] : count;
    fits &= !constant->count && affine_add(&starts[i], variable, constant->constant, mask);
  }
  for (int i = 0; i < trace->cell_count; i++)
    ends[i] = restate(trace, starts, &trace->cells[i].value, &fits);
  for (int i = 0; i < cycle->bound_count && fits; i++) {
    fits = i == least ||
           trace_assume_order(parent, *count, counts[i], (Reason){.node = trace->at, .doubt = 1});
  }
  for (int i = 0; i < trace->cell_count && fits; i++) {
    trace_cell(parent, (int64_t)parent->shift + trace->cells[i].offset)->value = ends[i];
  }
  return fits;
}

// ---- As code ----

Node term_to_node(const Trace *trace, IrOp op, const Affine *value, int32_t base,
                  const Node *origin) {
  return derive(origin, op, value->count ? base + trace->cells[value->cells[0]].offset : 0,
                (int32_t)cell_signed(value->constant, trace->config->width),
                value->count ? value->factors[0] : 0);
}

int count_to_nodes(const Trace *trace, const Affine *value, int32_t base, const Node *origin,
                   Node *out) {
  out[0] = term_to_node(trace, IR_COUNT, value, base, origin);
  for (int i = 1; i < value->count; i++) {
    out[i] =
        derive(origin, IR_PLUS, base + trace->cells[value->cells[i]].offset, 0, value->factors[i]);
  }
  return MAX(value->count, 1);
}

// There is one register, so there is one division: the bounds that need any share the largest,
// which can only make the leap shorter. Only the first room may be a sum. Returns 0 if that will
// not do.
static int count_repeats(const Cycle *cycle, int32_t base, const Node *origin, Node *out) {
  const Trace *trace = cycle->trace;
  const Bound *first = cycle->bounds, *end = first + cycle->bound_count;
  Affine divisor = affine_constant(1);
  if (first == end) {
    *out = derive(origin, IR_COUNT, 0, -1, 0);
    return 1;
  }
  for (const Bound *bound = first; bound < end; bound++) {
    const Affine *rate = &bound->rate;
    if (!fits_in_node(trace, bound->room.constant) || !fits_in_node(trace, rate->constant))
      return 0;
    if (first->room.count <= 1 && (bound->room.count > 1 || !is_one(rate))) first = bound;
    if (is_one(rate) || affine_equal(rate, &divisor)) continue;
    if (rate->count > 1 || divisor.count || (rate->count && !is_one(&divisor))) return 0;
    if (rate->count || rate->constant > divisor.constant) divisor = *rate;
  }
  int count = count_to_nodes(trace, &first->room, base, origin, out);
  for (int is_divided = true; is_divided >= 0; is_divided--) {
    for (const Bound *bound = cycle->bounds; bound < end; bound++) {
      if (bound == first || is_one(&bound->rate) == is_divided) continue;
      if (bound->room.count > 1) return 0;
      out[count++] = term_to_node(trace, IR_LIMIT, &bound->room, base, origin);
    }
    if (is_divided && !is_one(&divisor))
      out[count++] = term_to_node(trace, IR_DIVIDE, &divisor, base, origin);
  }
  return count;
}

int cycle_to_nodes(const Cycle *cycle, const Node *origin, Node *out) {
  const Trace *trace = cycle->trace;
  int32_t base = trace->parent->shift;
  int count = count_repeats(cycle, base, origin, out);
  if (trace->shift) {
    if (base) out[count++] = derive(origin, IR_MOVE, base, 0, 0);
    return count + march_to_nodes(&cycle->march, trace->shift, origin, out + count);
  }
  for (int i = 0; i < trace->cell_count; i++) {
    const Affine *step = &cycle->steps[i];
    int32_t cell = base + trace->cells[i].offset;
    for (int term = 0; term < step->count; term++) {
      out[count++] = derive(origin, IR_PRODUCT, cell, base + trace->cells[step->cells[term]].offset,
                            step->factors[term]);
    }
    if (step->constant) out[count++] = derive(origin, IR_ACCRUE, cell, 0, step->constant);
  }
  return count;
}

Landing cycle_apply(const Cycle *cycle, uint64_t *repeats) {
  const Trace *trace = cycle->trace;
  if (cycle->is_second_order) return NO_LEAP;
  Affine starts[MAX_CYCLE_CELLS];
  for (int i = 0; i < trace->cell_count; i++) {
    const TracedCell *cell =
        trace_cell(trace->parent, (int64_t)trace->parent->shift + trace->cells[i].offset);
    if (!cell) return NO_LEAP;
    starts[i] = cell->value;
  }
  int least = 0;
  for (int i = 1; i < cycle->bound_count; i++) {
    if (real_repeats(trace, &cycle->bounds[i]) < real_repeats(trace, &cycle->bounds[least]))
      least = i;
  }
  *repeats =
      !cycle->bound_count ? 0 : MIN(real_repeats(trace, &cycle->bounds[least]), UINT32_MAX) + 1;
  if (!pass_guards_up(trace, starts)) return NO_LEAP;
  if (!trace->shift && nest(cycle, starts, least)) return NESTED;
  Node nodes[MAX_TERMS + MAX_BOUNDS];
  return !trace->parent->parent && count_repeats(cycle, 0, &(Node){0}, nodes) ? FINAL : NO_LEAP;
}
