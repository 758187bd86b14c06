#include "symbolic/march.h"

enum { MAX_GAP = 4 };

typedef struct {
  March *march;
  const Trace *trace;
  bool is_fresh[MAX_CYCLE_CELLS];
  bool fits;
} Analysis;

// A cell that is guarded to hold a constant, and keeps it, counts as written.
static bool is_written(const Trace *trace, const TracedCell *cell) {
  return !cell->value.count || !trace_keeps(trace, cell);
}

// Returns how many strides the second cell is ahead of the first, or 0 if it is in another column.
static int32_t strides_between(const Trace *trace, const TracedCell *from, const TracedCell *to) {
  int32_t distance = to->offset - from->offset;
  return distance % trace->shift ? 0 : distance / trace->shift;
}

// The nearest written cell of the same column: ahead for a direction of 1, and behind for -1. An
// earlier turn has written this cell as one ahead of it, and a later turn will as one behind.
static const TracedCell *find_writer(const Trace *trace, const TracedCell *cell, int direction,
                                     int32_t *strides) {
  const TracedCell *nearest = NULL;
  for (const TracedCell *other = trace->cells; other < trace->cells + trace->cell_count; other++) {
    int32_t between = strides_between(trace, cell, other) * direction;
    if (between <= 0 || (nearest && between > *strides) || !is_written(trace, other)) continue;
    nearest = other;
    *strides = between;
  }
  return nearest;
}

static Node *add_part(Analysis *self, IrOp op, int32_t cell, int32_t other, uint64_t value) {
  March *march = self->march;
  self->fits &= march->part_count < MAX_MARCH_NODES;
  march->part_count += self->fits;
  Node *part = &march->parts[MAX(march->part_count - 1, 0)];
  *part = (Node){.op = (uint8_t)op, .cell = cell, .other = other, .value = value};
  return part;
}

static bool is_only_term(const Affine *value, int index) {
  return value->count == 1 && value->cells[0] == index && value->factors[0] == 1;
}

static bool is_in_values(const Trace *trace, int index) {
  for (int i = 0; i < trace->cell_count; i++) {
    if (is_written(trace, &trace->cells[i]) && affine_factor(&trace->cells[i].value, index))
      return true;
  }
  return false;
}

static void find_fresh(Analysis *self, const bool *is_read) {
  const Trace *trace = self->trace;
  for (int i = 0; i < trace->cell_count; i++) {
    const TracedCell *cell = &trace->cells[i];
    int32_t strides;
    self->is_fresh[i] = is_read[i] && !find_writer(trace, cell, 1, &strides);
    if (!self->is_fresh[i] || cell->range.span == trace->mask) continue;
    Node *test = add_part(self, IR_PASSES, cell->offset, 0, 0);
    test->low = (int32_t)cell_signed(cell->range.low, trace->config->width);
    test->high = (int32_t)cell_signed(cell->range.low + cell->range.span, trace->config->width);
  }
}

// The turn before must have written the cell: from itself, or with a constant that passes for it.
static void find_carried(Analysis *self, const bool *is_read, Affine *steps, bool *is_carried) {
  const Trace *trace = self->trace;
  for (int i = 0; i < trace->cell_count; i++) {
    const TracedCell *cell = &trace->cells[i];
    steps[i] = affine_constant(0);
    is_carried[i] = false;
    if (!is_read[i] || self->is_fresh[i]) continue;
    int32_t strides = 0;
    const Affine *handed = &find_writer(trace, cell, 1, &strides)->value;
    is_carried[i] = is_only_term(handed, i);
    if (is_carried[i]) steps[i].constant = handed->constant;
    self->fits &=
        strides == 1 &&
        (is_carried[i] || (!handed->count && is_in(cell->range, handed->constant, trace->mask) &&
                           !is_in_values(trace, i)));
    add_part(self, is_carried[i] ? IR_ADD : IR_SET, cell->offset, 0, handed->constant);
  }
}

// Laying a constant where a test has found it changes nothing. Returns the turns before that.
static int32_t turns_that_matter(const Analysis *self, const TracedCell *cell) {
  const Trace *trace = self->trace;
  for (int i = 0; i < trace->cell_count; i++) {
    const TracedCell *tested = &trace->cells[i];
    int32_t strides = strides_between(trace, cell, tested);
    bool is_ahead = strides > 0 || tested == cell;
    if (self->is_fresh[i] && is_ahead && !tested->range.span &&
        tested->first == cell->value.constant)
      return strides;
  }
  return INT32_MAX;
}

// What no later turn overwrites must be a constant, or a fresh cell of its own column, so that the
// columns can be done one by one. What is overwritten must be so by the very next turn.
static void find_left_behind(Analysis *self, IrOp op) {
  const Trace *trace = self->trace;
  for (const TracedCell *cell = trace->cells; cell < trace->cells + trace->cell_count; cell++) {
    const Affine *value = &cell->value;
    int32_t strides = 0;
    if (!is_written(trace, cell) || (op == IR_SHIFTS) != !!value->count) continue;
    if (find_writer(trace, cell, -1, &strides)) {
      self->fits &= strides == 1;
    } else if (value->count) {
      const TracedCell *source = &trace->cells[value->cells[0]];
      self->fits &= is_only_term(value, value->cells[0]) && self->is_fresh[value->cells[0]] &&
                    (source == cell || strides_between(trace, cell, source));
      add_part(self, op, cell->offset, source->offset, value->constant);
    } else if (turns_that_matter(self, cell)) {
      add_part(self, op, cell->offset, turns_that_matter(self, cell), value->constant);
    }
  }
}

static bool are_all_carried(const Affine *value, const bool *is_carried) {
  for (int i = 0; i < value->count; i++) {
    if (!is_carried[value->cells[i]]) return false;
  }
  return true;
}

// A constant that is stored, and overwritten some turns later, lies in the cells between meanwhile.
// Guarding that they hold it makes them carried like any other.
void march_fill_gaps(Trace *trace) {
  for (int i = 0; i < trace->cell_count && trace->cell_count < MAX_CYCLE_CELLS; i++) {
    TracedCell *cell = &trace->cells[i];
    int32_t strides = 0;
    trace_simplify(trace, &cell->value);
    if (cell->value.count || !find_writer(trace, cell, -1, &strides) || strides == 1 ||
        strides > MAX_GAP)
      continue;
    TracedCell *next = trace_cell(trace, (int64_t)cell->offset - trace->shift);
    if (next && next->first == cell->value.constant)
      trace_assume(trace, next->value, exactly(next->first), (Reason){.node = trace->at});
    if (next) trace_simplify(trace, &next->value);
  }
}

bool march_analyze(March *march, Trace *trace, const bool *is_read, Affine *steps,
                   bool *is_carried) {
  Analysis analysis = {march, trace, .fits = true};
  march->part_count = 0;
  march->low = MIN(MIN(trace->shift, 0), trace->low);
  march->high = MAX(MAX(trace->shift, 0), trace->high);
  for (int i = 0; i < trace->cell_count; i++) {
    march->low = MIN(march->low, trace->cells[i].offset);
    march->high = MAX(march->high, trace->cells[i].offset);
  }
  march->is_far = trace->low <= trace->high || march->high - march->low > 2 * MAX_STRIDE;
  find_fresh(&analysis, is_read);
  find_carried(&analysis, is_read, steps, is_carried);
  find_left_behind(&analysis, IR_SHIFTS);
  find_left_behind(&analysis, IR_LAYS);
  for (const Guard *guard = trace->guards; guard < trace->guards + trace->guard_count; guard++) {
    if (guard->kind != ON_CELL) analysis.fits &= are_all_carried(&guard->value, is_carried);
    if (guard->kind == ON_ORDER) analysis.fits &= are_all_carried(&guard->bound, is_carried);
  }
  return analysis.fits;
}

int march_to_nodes(const March *march, int32_t stride, const Node *origin, Node *out) {
  *out = derive(origin, IR_MARCH, march->part_count, stride, 0);
  out->flags = march->is_far ? IS_FAR : 0;
  out->length = march->saving;
  out->low = march->low;
  out->high = march->high;
  for (int i = 0; i < march->part_count; i++) out[i + 1] = march->parts[i];
  return march->part_count + 1;
}
