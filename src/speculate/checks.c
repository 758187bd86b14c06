#include "speculate/checks.h"

#include <string.h>

#include "symbolic/repeat.h"

typedef struct {
  CheckList *list;
  const Path *path;
  const Node *nodes, *origin;  // the program's, and the head's
  Traces *traces;
  uint32_t head;
  int row_nodes;
} Checker;

static void put(Checker *self, Node node) { ir_append(&self->traces->ir, node); }

static void put_check(Checker *self, IrOp op, int32_t cell, Range range, Reason reason, int doubt) {
  unsigned width = self->path->config->width;
  SideExit exit = {
      self->head, (uint32_t)self->traces->traces.count,   (uint32_t)self->traces->ir.count,
      reason,     (uint8_t)MIN(doubt + 1, UINT8_MAX / 2), 0,
      0};
  Node check =
      derive(&self->nodes[reason.node], op, cell, (int32_t)traces_add_exit(self->traces, exit), 0);
  check.low = (int32_t)cell_signed(range.low, width);
  check.high = (int32_t)cell_signed(range.low + range.span, width);
  put(self, check);
}

static void put_count_of_one(Checker *self) { put(self, derive(self->origin, IR_COUNT, 0, 1, 0)); }

static void put_guard(Checker *self, const Guard *guard) {
  const Path *path = self->path;
  const Node *origin = &self->nodes[guard->reason.node];
  if (guard->kind == ON_CELL) {
    put_check(self, IR_CHECK, path->cells[guard->value.cells[0]].offset, range_of(path, guard),
              guard->reason, guard->doubt);
    return;
  }
  Node nodes[MAX_TERMS];
  int count = count_to_nodes(path, &guard->value, 0, origin, nodes);
  for (int i = 0; i < count; i++) put(self, nodes[i]);
  // a <= b if min(a, b) - a is 0.
  if (guard->kind == ON_ORDER) put(self, term_to_node(path, IR_LIMIT, &guard->bound, 0, origin));
  for (int i = 0; guard->kind == ON_ORDER && i < count; i++)
    put(self, derive(origin, IR_PLUS, nodes[i].cell, 0, -nodes[i].value & path->mask));
  put_check(self, IR_ENSURE, 0,
            guard->kind == ON_ORDER ? exactly(guard->value.constant) : guard->range, guard->reason,
            guard->doubt);
}

static bool is_sure(const Guard *guard) { return guard->kind == ON_CELL && !guard->reason.doubt; }

static int count_bits(const Node *blank) { return __builtin_popcountll(blank->value); }

// Takes the cells of the list from `first` on that fit in one `blank`.
static Node take_blank(const Checker *self, const Pending *first, const Pending *end) {
  Node blank = derive(self->origin, IR_BLANK, first->offset, 0, 0);
  for (; first < end && first->offset - blank.cell < BLANK_BYTES >> self->path->config->width;
       first++) {
    blank.value |= (uint64_t)1 << (first->offset - blank.cell);
  }
  return blank;
}

// Cells that are guarded to be 0 in a regular pattern are tested a record at a time.
static void gather_blanks(Checker *self) {
  const Path *path = self->path;
  CheckList *list = self->list;
  Pending *first = list->cells, *end = first;
  for (int i = 0; i < path->guard_count; i++) {
    const PathCell *cell = &path->cells[path->guards[i].value.cells[0]];
    if (is_sure(&path->guards[i]) && !cell->range.span && !cell->first)
      *end++ = (Pending){cell->offset, i};
  }
  if (end - first < MIN_ROW) return;
  sort_by_offset(first, (size_t)(end - first));
  while (first < end) {
    Node blank = take_blank(self, first, end);
    Pending *after = first + count_bits(&blank);
    int32_t length = 1, stride = after < end ? after->offset - blank.cell : 0;
    for (; after < end && after->offset == blank.cell + length * stride &&
           take_blank(self, after, end).value == blank.value;
         length++) {
      after += count_bits(&blank);
    }
    if (after - first >= MIN_ROW) {
      list->rows[self->row_nodes++] = derive(self->origin, IR_ROW, 0, stride, (uint64_t)length);
      list->rows[self->row_nodes++] = blank;
      for (const Pending *each = first; each < after; each++) list->is_in_row[each->index] = true;
    }
    first = after;
  }
}

// So are the cells that a walk of steady length has passed. Returns the reason for the last row.
static Reason gather_passed(Checker *self) {
  const Path *path = self->path;
  CheckList *list = self->list;
  Reason reason = {.node = (uint32_t)(self->origin - self->nodes)};
  Pending *first = list->cells, *end = first;
  for (int i = 0; i < path->guard_count; i++) {
    const PathCell *cell = &path->cells[path->guards[i].value.cells[0]];
    bool is_nonzero = cell->range.low == 1 && cell->range.span == path->mask - 1;
    if (is_sure(&path->guards[i]) && is_nonzero) *end++ = (Pending){cell->offset, i};
  }
  while (end - first >= MIN_ROW) {
    int32_t length = 2, stride = first[1].offset - first->offset;
    while (first + length < end && first[length].offset - first[length - 1].offset == stride)
      length++;
    if (length >= MIN_ROW) {
      list->rows[self->row_nodes++] = derive(self->origin, IR_ROW, 0, stride, (uint64_t)length);
      list->rows[self->row_nodes++] = derive(self->origin, IR_EXCLUDE, first->offset, 0, 0);
      for (int i = 0; i < length; i++) list->is_in_row[first[i].index] = true;
      reason = path->guards[first[length - 1].index].reason;
    }
    first += length >= MIN_ROW ? length : 1;
  }
  return reason;
}

// Rows go last, since they fail least, and a trace that follows them must test them again.
void put_checks(CheckList *list, const Path *path, const Node *nodes, Traces *traces,
                uint32_t head) {
  Checker checker = {list, path, nodes, &nodes[traces->heads.items[head].node], traces, head, 0},
          *self = &checker;
  if (path->low <= path->high) {
    Node within = derive(self->origin, IR_WITHIN, 0, 0, 0);
    within.low = path->low;
    within.high = path->high;
    put_count_of_one(self);
    put(self, within);
    put_check(self, IR_ENSURE, 0, exactly(1),
              (Reason){.node = (uint32_t)(self->origin - self->nodes)}, 0);
  }
  memset(list->is_in_row, false, (size_t)path->guard_count);
  gather_blanks(self);
  Reason reason = gather_passed(self);
  for (int i = 0; i < path->guard_count; i++) {
    if (!list->is_in_row[i]) put_guard(self, &path->guards[i]);
  }
  if (!self->row_nodes) return;
  put_count_of_one(self);
  for (int i = 0; i < self->row_nodes; i++) put(self, list->rows[i]);
  put_check(self, IR_ENSURE, 0, exactly(1), reason, path->doubt);
}
