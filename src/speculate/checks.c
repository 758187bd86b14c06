#include "speculate/checks.h"

#include "symbolic/repeat.h"

typedef struct {
  const Path *path;
  const Node *nodes;  // the program's
  Traces *traces;
  uint32_t head;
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

void put_checks(const Path *path, const Node *nodes, Traces *traces, uint32_t head) {
  Checker checker = {path, nodes, traces, head}, *self = &checker;
  Reason at_head = {.node = traces->heads.items[head].node};
  if (path->low <= path->high) {
    Node within = derive(&nodes[at_head.node], IR_WITHIN, 0, 0, 0);
    within.low = path->low;
    within.high = path->high;
    put(self, derive(&within, IR_COUNT, 0, 1, 0));
    put(self, within);
    put_check(self, IR_ENSURE, 0, exactly(1), at_head, 0);
  }
  for (int i = 0; i < path->guard_count; i++) put_guard(self, &path->guards[i]);
}
