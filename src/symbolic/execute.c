#include "symbolic/execute.h"

// A cell that a store has only ever found to be 0 is probably scratch, and a guard on that pays for
// itself: sums lose a term, tests get their answer, and the cell often needs no store at all.
static TracedCell *operand(const Survey *survey, Trace *trace, int32_t offset, Side side) {
  TracedCell *cell = cell_at(trace, offset);
  if (!cell || !cell->value.count || !trace_keeps(trace, cell)) return cell;
  Site *site = site_at(survey, trace->at);
  if (cell->first) note_operand(site, side, cell->first);
  if (cell->first || !is_likely_zero(site, side)) return cell;
  trace_assume(trace, cell->value, exactly(0),
               (Reason){trace->at, 0, (uint8_t)(NO_GUESS_OF_CELL << side)});
  trace_simplify(trace, &cell->value);
  return cell;
}

static bool trace_store(const Survey *survey, Trace *trace, const Node *node) {
  bool adds = node->op == IR_ADD || node->op == IR_MUL;
  TracedCell *cell =
      adds ? operand(survey, trace, node->cell, ITS_CELL) : cell_at(trace, node->cell);
  if (!cell) return false;
  if (!has_source(node)) {
    if (!adds) cell->value.constant = cell->value.count = 0;
    cell->value.constant = (cell->value.constant + node->value) & trace->mask;
    return true;
  }
  const TracedCell *source = operand(survey, trace, node->other, ITS_SOURCE);
  Affine sum = adds ? cell->value : affine_constant(0);
  if (!source || !affine_add(&sum, &source->value, node->value, trace->mask)) return false;
  cell->value = sum;
  return true;
}

// That a long loop makes the same trips as before is a guess, and any other test only a branch.
static Reason reason_for(const Survey *survey, const Node *node) {
  const Site *site = site_of(survey, node);
  bool repeats = node->op == IR_LOOP || node->op == IR_SCAN;
  bool is_doubtful =
      goes_both_ways(site) || (repeats && ((site->flags & TRIPS_VARY) || is_wayward(site)));
  return (Reason){index_in(survey, node), is_doubtful,
                  repeats && !is_doubtful && is_long(site) ? TRIPS_VARY : 0};
}

// Guards the answer to whether a value is `sought`, and stores it. Returns false if the trace ends.
static bool trace_decide(const Survey *survey, Trace *trace, const Node *test, const Affine *value,
                         uint64_t sought, bool *is_equal) {
  *is_equal = trace_evaluate(trace, value) == sought;
  if (!value->count) return true;
  Reason reason = reason_for(survey, test);
  if (reason.doubt && !may_doubt(trace) && !trace_has_guard(trace, value)) return false;
  return trace_assume(trace, *value,
                      *is_equal ? exactly(sought) : outside(exactly(sought), trace->mask), reason);
}

// Near the edge, one that counts only for a cell that is not 0 becomes a guard that it is.
static bool trace_bounds(const Survey *survey, Trace *trace, const Node *check) {
  int64_t at = (int64_t)trace->shift + check->cell;
  const TracedCell *cell = check->other & IF_NONZERO ? cell_at(trace, check->cell) : NULL;
  if (cell && !cell->value.count && !cell->value.constant) return true;
  if (trace_claim(trace, at + check->low, at + check->high)) return true;
  bool is_zero = false;
  return cell && trace_decide(survey, trace, check, &cell->value, 0, &is_zero) && is_zero;
}

static bool read_term(Trace *trace, const Node *node, Affine *term) {
  *term = affine_constant((uint64_t)node->other & trace->mask);
  const TracedCell *cell = node->value ? cell_at(trace, node->cell) : NULL;
  return !node->value || (cell && affine_add(term, &cell->value, node->value, trace->mask));
}

static bool add_product(Trace *trace, const Node *node, const Affine *n) {
  const TracedCell *source = node->op == IR_PRODUCT ? cell_at(trace, node->other) : NULL;
  TracedCell *cell = cell_at(trace, node->cell);
  if (!cell || (!source && node->op == IR_PRODUCT)) return false;
  Affine other = source ? source->value : affine_constant(1), sum = cell->value;
  const Affine *variable = n->count ? n : &other, *constant = n->count ? &other : n;
  if (constant->count || !affine_add(&sum, variable, constant->constant * node->value, trace->mask))
    return false;
  cell->value = sum;
  return true;
}

// Does a node that changes n. A minimum becomes a guard on which term is the less.
static bool change_count(const Survey *survey, Trace *trace, const Node *node, Affine *n) {
  Affine term;
  if (node->op == IR_COUNT) return read_term(trace, node, n);
  if (!n->count && !n->constant) return true;
  if (node->op == IR_WITHIN)
    return trace_claim(trace, (int64_t)trace->shift + node->low,
                       (int64_t)trace->shift + node->high);
  if (node->op == IR_PAIRS) {
    n->constant = (n->constant >> 1) * ((n->constant - 1) | 1) & trace->mask;
    return !n->count;
  }
  if (node->op == IR_EXPECT || node->op == IR_EXCLUDE) {
    const TracedCell *cell = cell_at(trace, node->cell);
    bool is_equal;
    if (!cell || !trace_decide(survey, trace, node, &cell->value, node->value, &is_equal))
      return false;
    if (is_equal != (node->op == IR_EXPECT)) *n = affine_constant(0);
    return true;
  }
  if (!read_term(trace, node, &term)) return false;
  if (node->op == IR_DIVIDE) {
    if (term.count || (n->count && term.constant > 1)) return false;
    if (term.constant != 1) *n = affine_constant(term.constant ? n->constant / term.constant : 0);
    return true;
  }
  Reason reason = reason_for(survey, node);
  if (reason.doubt && (n->count || term.count) && !may_doubt(trace)) return false;
  bool stays = trace_evaluate(trace, n) <= trace_evaluate(trace, &term);
  if (!trace_assume_order(trace, stays ? *n : term, stays ? term : *n, reason)) return false;
  if (!stays) *n = term;
  return true;
}

static Progress trace_closed_form(const Survey *survey, Trace *trace, const Node *node,
                                  const Node *end) {
  Affine n = affine_constant(0);
  bool has_stored = false, is_zero = false, fits = true;
  for (; node < end && !is_zero; node++) {
    trace_simplify(trace, &n);
    if (node->op == IR_WHEN) {
      fits = trace_decide(survey, trace, node, &n, 0, &is_zero);
    } else if (writes_cell(node)) {
      fits = is_affine(node) ? trace_store(survey, trace, node) : add_product(trace, node, &n);
      has_stored |= fits;
    } else if (node->op != IR_END && node->op != IR_TICK) {
      fits = change_count(survey, trace, node, &n);
    }
    if (!fits) return has_stored ? BROKEN : ENDED;
  }
  trace->at = index_in(survey, end);
  return GOING;
}

static bool uses_count(const Node *node) { return has_effect(node, READS_COUNT); }

const Node *end_of_closed_form(const Ir *ir, const Node *count) {
  const Node *end = count + 1;
  for (const Node *node = end; node < ir->items + ir->count; node++) {
    if (node->op == IR_WHEN) return ir->items + node->other + 1;
    if (uses_count(node)) end = node + 1;
    if (!uses_count(node) && !is_affine(node) && node->op != IR_TICK) break;
  }
  return end;
}

static bool trace_test(const Survey *survey, Trace *trace, const Node *test) {
  const TracedCell *cell = cell_at(trace, test->cell);
  bool is_scan = test->op == IR_SCAN, is_done;
  if (!cell || (is_scan && !trace_reach(trace, (int64_t)trace->shift + test->other)) ||
      !trace_decide(survey, trace, test, &cell->value, is_scan ? test->value : 0, &is_done))
    return false;
  if (is_scan && !is_done) {
    trace->shift += test->other;
  } else {
    trace->at = (is_done && !is_scan ? (uint32_t)test->other : trace->at) + 1;
  }
  return true;
}

Progress trace_execute(const Survey *survey, Trace *trace) {
  const Node *node = &survey->ir->items[trace->at];
  int64_t shift = trace->shift;
  bool goes_on = true;
  switch (node->op) {
    case IR_LOOP:
    case IR_IF:
    case IR_SCAN: return trace_test(survey, trace, node) ? GOING : ENDED;
    case IR_REPEAT: trace->at = (uint32_t)node->other; return GOING;
    case IR_COUNT:
      return trace_closed_form(survey, trace, node, end_of_closed_form(survey->ir, node));
    case IR_MOVE:
      if ((goes_on = trace_reach(trace, shift + node->cell))) trace->shift += node->cell;
      break;
    case IR_BOUNDS: goes_on = trace_bounds(survey, trace, node); break;
    case IR_REGION: goes_on = trace_claim(trace, shift + node->low, shift + node->high); break;
    case IR_SHUTTLE:
    case IR_END:
    case IR_REJOIN:
    case IR_TICK: break;
    default: goes_on = is_affine(node) && trace_store(survey, trace, node);
  }
  trace->at += goes_on;
  return goes_on ? GOING : ENDED;
}
