#include "symbolic/repeat.h"

static bool is_one(const Affine *value) { return !value->count && value->constant == 1; }

// ---- In the parent's terms ----

static Affine restate(const Path *path, const Affine *starts, const Affine *value, bool *fits) {
  Affine sum = affine_constant(value->constant);
  for (int i = 0; i < value->count; i++)
    *fits &= affine_add(&sum, &starts[value->cells[i]], value->factors[i], path->mask);
  path_simplify(path->parent, &sum);
  return sum;
}

static bool pass_guards_up(const Path *path, const Affine *starts) {
  bool fits = true;
  for (const Guard *guard = path->guards; fits && guard < path->guards + path->guard_count;
       guard++) {
    Affine value = restate(path, starts, &guard->value, &fits);
    Affine bound = guard->kind == ON_ORDER ? restate(path, starts, &guard->bound, &fits) : value;
    fits = fits && (guard->kind == ON_ORDER
                        ? path_assume_order(path->parent, value, bound, guard->reason)
                        : path_assume(path->parent, value, range_of(path, guard), guard->reason));
  }
  return fits;
}

static uint64_t real_repeats(const Path *path, const Bound *bound) {
  uint64_t rate = path_evaluate(path, &bound->rate);
  return rate ? path_evaluate(path, &bound->room) / rate : 0;
}

// The bound that is the least on the real tape is guarded to be so, and then is the count.
static bool nest(const Cycle *cycle, Affine *starts, int least) {
  const Path *path = cycle->path;
  Path *parent = path->parent;
  uint64_t mask = path->mask;
  Affine counts[MAX_BOUNDS], ends[MAX_CYCLE_CELLS];
  bool fits = true;
  if (least >= cycle->bound_count) return false;
  for (int i = 0; i < cycle->bound_count; i++) {
    Affine rate = restate(path, starts, &cycle->bounds[i].rate, &fits);
    counts[i] = restate(path, starts, &cycle->bounds[i].room, &fits);
    if (rate.count || (counts[i].count && !is_one(&rate))) return false;
    if (!counts[i].count) counts[i].constant = real_repeats(path, &cycle->bounds[i]);
  }
  const Affine *count = &counts[least];
  for (int i = 0; i < path->cell_count; i++)
    ends[i] = restate(path, starts, &cycle->steps[i], &fits);
  for (int i = 0; i < path->cell_count; i++) {
    const Affine *variable = count->count ? count : &ends[i],
                 *constant = count->count ? &ends[i] : count;
    fits &= !constant->count && affine_add(&starts[i], variable, constant->constant, mask);
  }
  for (int i = 0; i < path->cell_count; i++)
    ends[i] = restate(path, starts, &path->cells[i].value, &fits);
  for (int i = 0; i < cycle->bound_count && fits; i++) {
    fits = i == least ||
           path_assume_order(parent, *count, counts[i], (Reason){.node = path->at, .doubt = 1});
  }
  for (int i = 0; i < path->cell_count && fits; i++) {
    path_cell(parent, (int64_t)parent->shift + path->cells[i].offset)->value = ends[i];
  }
  return fits;
}

// ---- As code ----

Node term_to_node(const Path *path, IrOp op, const Affine *value, int32_t base,
                  const Node *origin) {
  return derive(origin, op, value->count ? base + path->cells[value->cells[0]].offset : 0,
                (int32_t)cell_signed(value->constant, path->config->width),
                value->count ? value->factors[0] : 0);
}

int count_to_nodes(const Path *path, const Affine *value, int32_t base, const Node *origin,
                   Node *out) {
  out[0] = term_to_node(path, IR_COUNT, value, base, origin);
  for (int i = 1; i < value->count; i++) {
    out[i] =
        derive(origin, IR_PLUS, base + path->cells[value->cells[i]].offset, 0, value->factors[i]);
  }
  return MAX(value->count, 1);
}

// There is one register, so there is one division: the bounds that need any share the largest,
// which can only make the closed form shorter. Only the first room may be a sum. Returns 0 if that
// will not do.
static int count_repeats(const Cycle *cycle, int32_t base, const Node *origin, Node *out) {
  const Path *path = cycle->path;
  const Bound *first = cycle->bounds, *end = first + cycle->bound_count;
  Affine divisor = affine_constant(1);
  if (first == end) {
    *out = derive(origin, IR_COUNT, 0, -1, 0);
    return 1;
  }
  for (const Bound *bound = first; bound < end; bound++) {
    const Affine *rate = &bound->rate;
    if (!fits_in_node(path, bound->room.constant) || !fits_in_node(path, rate->constant)) return 0;
    if (first->room.count <= 1 && (bound->room.count > 1 || !is_one(rate))) first = bound;
    if (is_one(rate) || affine_equal(rate, &divisor)) continue;
    if (rate->count > 1 || divisor.count || (rate->count && !is_one(&divisor))) return 0;
    if (rate->count || rate->constant > divisor.constant) divisor = *rate;
  }
  int count = count_to_nodes(path, &first->room, base, origin, out);
  for (int is_divided = true; is_divided >= 0; is_divided--) {
    for (const Bound *bound = cycle->bounds; bound < end; bound++) {
      if (bound == first || is_one(&bound->rate) == is_divided) continue;
      if (bound->room.count > 1) return 0;
      out[count++] = term_to_node(path, IR_LIMIT, &bound->room, base, origin);
    }
    if (is_divided && !is_one(&divisor))
      out[count++] = term_to_node(path, IR_DIVIDE, &divisor, base, origin);
  }
  return count;
}

void put_repeats(const Cycle *cycle, const Node *origin, Ir *out) {
  const Path *path = cycle->path;
  int32_t base = path->parent->shift;
  Node nodes[MAX_TERMS + MAX_BOUNDS];
  int count = count_repeats(cycle, base, origin, nodes);
  for (int i = 0; i < count; i++) ir_append(out, nodes[i]);
  if (path->shift) {
    if (base) ir_append(out, derive(origin, IR_MOVE, base, 0, 0));
    ir_append(out, ir_add_walk(out, &cycle->bulk_walk, origin));
    return;
  }
  for (int i = 0; i < path->cell_count; i++) {
    const Affine *step = &cycle->steps[i];
    int32_t cell = base + path->cells[i].offset;
    for (int term = 0; term < step->count; term++) {
      ir_append(out, derive(origin, IR_PRODUCT, cell, base + path->cells[step->cells[term]].offset,
                            step->factors[term]));
    }
    if (step->constant) ir_append(out, derive(origin, IR_ACCRUE, cell, 0, step->constant));
  }
}

Outcome cycle_apply(const Cycle *cycle, uint64_t *repeats) {
  const Path *path = cycle->path;
  if (cycle->is_second_order) return NOT_APPLIED;
  Affine starts[MAX_CYCLE_CELLS];
  for (int i = 0; i < path->cell_count; i++) {
    const PathCell *cell =
        path_cell(path->parent, (int64_t)path->parent->shift + path->cells[i].offset);
    if (!cell) return NOT_APPLIED;
    starts[i] = cell->value;
  }
  int least = 0;
  for (int i = 1; i < cycle->bound_count; i++) {
    if (real_repeats(path, &cycle->bounds[i]) < real_repeats(path, &cycle->bounds[least]))
      least = i;
  }
  *repeats =
      !cycle->bound_count ? 0 : MIN(real_repeats(path, &cycle->bounds[least]), UINT32_MAX) + 1;
  if (!pass_guards_up(path, starts)) return NOT_APPLIED;
  if (!path->shift && nest(cycle, starts, least)) return NESTED;
  Node nodes[MAX_TERMS + MAX_BOUNDS];
  return !path->parent->parent && count_repeats(cycle, 0, &(Node){0}, nodes) ? FINAL : NOT_APPLIED;
}
