#include "symbolic/bulk_walk.h"

enum { MAX_GAP = 4 };

typedef struct {
  BulkWalk *bulk_walk;
  const Path *path;
  bool is_fresh[MAX_CYCLE_CELLS];
  bool fits;
} Analysis;

// A cell that is guarded to hold a constant, and keeps it, counts as written.
static bool is_written(const Path *path, const PathCell *cell) {
  return !cell->value.count || !path_keeps(path, cell);
}

// Returns how many strides the second cell is ahead of the first, or 0 if it is in another column.
static int32_t strides_between(const Path *path, const PathCell *from, const PathCell *to) {
  int32_t distance = to->offset - from->offset;
  return distance % path->shift ? 0 : distance / path->shift;
}

// The nearest written cell of the same column: ahead for a direction of 1, and behind for -1. An
// earlier turn has written this cell as one ahead of it, and a later turn will as one behind.
static const PathCell *find_writer(const Path *path, const PathCell *cell, int direction,
                                   int32_t *strides) {
  const PathCell *nearest = NULL;
  int64_t size = ABS(path->shift), forwards = path->shift < 0 ? -direction : direction;
  for (const PathCell *other = path->cells; other < path->cells + path->cell_count; other++) {
    // Most fail these tests, and a division is slow.
    int64_t distance = ((int64_t)other->offset - cell->offset) * forwards;
    if (distance < size || (nearest && distance > *strides * size) || !is_written(path, other))
      continue;
    int32_t between = strides_between(path, cell, other) * direction;
    if (!between) continue;
    nearest = other;
    *strides = between;
  }
  return nearest;
}

static Node *add_part(Analysis *self, IrOp op, int32_t cell, int32_t other, uint64_t value) {
  BulkWalk *bulk_walk = self->bulk_walk;
  self->fits &= bulk_walk->part_count < MAX_BULK_WALK_NODES;
  bulk_walk->part_count += self->fits;
  Node *part = &bulk_walk->parts[MAX(bulk_walk->part_count - 1, 0)];
  *part = (Node){.op = (uint8_t)op, .cell = cell, .other = other, .value = value};
  return part;
}

static bool is_only_term(const Affine *value, int index) {
  return value->count == 1 && value->cells[0] == index && value->factors[0] == 1;
}

static bool is_in_values(const Path *path, int index) {
  for (int i = 0; i < path->cell_count; i++) {
    if (is_written(path, &path->cells[i]) && affine_factor(&path->cells[i].value, index))
      return true;
  }
  return false;
}

static void find_fresh(Analysis *self, const bool *is_read) {
  const Path *path = self->path;
  for (int i = 0; i < path->cell_count; i++) {
    const PathCell *cell = &path->cells[i];
    int32_t strides;
    self->is_fresh[i] = is_read[i] && !find_writer(path, cell, 1, &strides);
    if (!self->is_fresh[i] || cell->range.span == path->mask) continue;
    Node *test = add_part(self, IR_PASSES, cell->offset, 0, 0);
    test->low = (int32_t)cell_signed(cell->range.low, path->config->width);
    test->high = (int32_t)cell_signed(cell->range.low + cell->range.span, path->config->width);
  }
}

// The turn before must have written the cell: from itself, or with a constant that passes for it.
static void find_carried(Analysis *self, const bool *is_read, Affine *steps, bool *is_carried) {
  const Path *path = self->path;
  for (int i = 0; i < path->cell_count; i++) {
    const PathCell *cell = &path->cells[i];
    steps[i] = affine_constant(0);
    is_carried[i] = false;
    if (!is_read[i] || self->is_fresh[i]) continue;
    int32_t strides = 0;
    const Affine *handed = &find_writer(path, cell, 1, &strides)->value;
    is_carried[i] = is_only_term(handed, i);
    if (is_carried[i]) steps[i].constant = handed->constant;
    self->fits &=
        strides == 1 &&
        (is_carried[i] || (!handed->count && is_in(cell->range, handed->constant, path->mask) &&
                           !is_in_values(path, i)));
    add_part(self, is_carried[i] ? IR_ADD : IR_SET, cell->offset, 0, handed->constant);
  }
}

// Laying a constant where a test has found it changes nothing. Returns the turns before that.
static int32_t turns_that_matter(const Analysis *self, const PathCell *cell) {
  const Path *path = self->path;
  for (int i = 0; i < path->cell_count; i++) {
    const PathCell *tested = &path->cells[i];
    int32_t strides = strides_between(path, cell, tested);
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
  const Path *path = self->path;
  for (const PathCell *cell = path->cells; cell < path->cells + path->cell_count; cell++) {
    const Affine *value = &cell->value;
    int32_t strides = 0;
    if (!is_written(path, cell) || (op == IR_SHIFTS) != !!value->count) continue;
    if (find_writer(path, cell, -1, &strides)) {
      self->fits &= strides == 1;
    } else if (value->count) {
      const PathCell *source = &path->cells[value->cells[0]];
      self->fits &= is_only_term(value, value->cells[0]) && self->is_fresh[value->cells[0]] &&
                    (source == cell || strides_between(path, cell, source));
      add_part(self, op, cell->offset, source->offset, value->constant);
    } else if (turns_that_matter(self, cell)) {
      add_part(self, op, cell->offset, turns_that_matter(self, cell), value->constant);
    }
  }
}

// Neighbouring cells then follow each other, and the kernel can take them together.
static void sort_parts(BulkWalk *bulk_walk) {
  for (Node *next = bulk_walk->parts; next < bulk_walk->parts + bulk_walk->part_count; next++) {
    Node part = *next, *at = next;
    for (; at > bulk_walk->parts && at[-1].op == part.op && at[-1].cell > part.cell; at--)
      *at = at[-1];
    *at = part;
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
static void fill_gaps(Path *path) {
  for (int i = 0; i < path->cell_count && path->cell_count < MAX_CYCLE_CELLS; i++) {
    PathCell *cell = &path->cells[i];
    int32_t strides = 0;
    path_simplify(path, &cell->value);
    if (cell->value.count || !find_writer(path, cell, -1, &strides) || strides == 1 ||
        strides > MAX_GAP)
      continue;
    PathCell *next = path_cell(path, (int64_t)cell->offset - path->shift);
    if (next && next->first == cell->value.constant)
      path_assume(path, next->value, exactly(next->first), (Reason){.node = path->at});
    if (next) path_simplify(path, &next->value);
  }
}

// A cell that each turn sets to a constant for the next will hold it from then on.
static void pin_handed_constants(Path *path) {
  for (PathCell *cell = path->cells; cell < path->cells + path->cell_count; cell++) {
    int32_t strides = 0;
    const PathCell *writer = cell->guard < 0 ? NULL : find_writer(path, cell, 1, &strides);
    if (writer && strides == 1 && !writer->value.count && writer->value.constant == cell->first)
      path_assume_cell(path, cell, exactly(cell->first), (Reason){.node = path->at});
  }
}

void bulk_walk_add_guards(Path *path) {
  pin_handed_constants(path);
  fill_gaps(path);
}

bool bulk_walk_analyze(BulkWalk *bulk_walk, Path *path, const bool *is_read, Affine *steps,
                       bool *is_carried) {
  Analysis analysis = {bulk_walk, path, .fits = true};
  bulk_walk->part_count = 0;
  bulk_walk->low = MIN(MIN(path->shift, 0), path->low);
  bulk_walk->high = MAX(MAX(path->shift, 0), path->high);
  for (int i = 0; i < path->cell_count; i++) {
    bulk_walk->low = MIN(bulk_walk->low, path->cells[i].offset);
    bulk_walk->high = MAX(bulk_walk->high, path->cells[i].offset);
  }
  bulk_walk->is_far = path->low <= path->high || bulk_walk->high - bulk_walk->low > 2 * MAX_STRIDE;
  find_fresh(&analysis, is_read);
  find_carried(&analysis, is_read, steps, is_carried);
  find_left_behind(&analysis, IR_SHIFTS);
  find_left_behind(&analysis, IR_LAYS);
  sort_parts(bulk_walk);
  for (const Guard *guard = path->guards; guard < path->guards + path->guard_count; guard++) {
    if (guard->kind != ON_CELL) analysis.fits &= are_all_carried(&guard->value, is_carried);
    if (guard->kind == ON_ORDER) analysis.fits &= are_all_carried(&guard->bound, is_carried);
  }
  return analysis.fits;
}

// Neighbouring cells go a word at a time, and a carried one costs nothing until the end.
double bulk_walk_words(const BulkWalk *bulk_walk, int32_t stride, unsigned width) {
  double words = 0;
  const Node *first = NULL;  // of those in the last word
  for (const Node *part = bulk_walk->parts; part < bulk_walk->parts + bulk_walk->part_count;
       part++) {
    if (is_affine(part) || (part->op == IR_LAYS && part->other != INT32_MAX)) continue;
    if (first && first->op == part->op && part->cell - first->cell < 8 >> width) continue;
    first = part;
    words += ABS(stride) == 1 ? 0.25 : 1;
  }
  return words;
}

int bulk_walk_to_nodes(const BulkWalk *bulk_walk, int32_t stride, const Node *origin, Node *out) {
  *out = derive(origin, IR_BULK_WALK, bulk_walk->part_count, stride, 0);
  out->flags = bulk_walk->is_far ? IS_FAR : 0;
  out->length = bulk_walk->saving;
  out->low = bulk_walk->low;
  out->high = bulk_walk->high;
  for (int i = 0; i < bulk_walk->part_count; i++) out[i + 1] = bulk_walk->parts[i];
  return bulk_walk->part_count + 1;
}
