// The loops that travel: rounds of unrolled turns, and then a kernel if the loop has one.
#include "wasm/writer.h"

void put_marks(Writer *self, const Node *node) {
  bool retraces = node->op == IR_SCAN && (node->flags & RETRACES);
  if (retraces) {
    PUT_FIELD(self, mark);
    PUT(self, "local.set $at ");
  }
  if ((node->flags & MARKS) || (node->op == IR_LOOP && (node->flags & FORGETS))) {
    PUT(self, "global.get $machine ");
    if (node->flags & MARKS) {
      put_address(self, -stride_of(self->ir->items, node));
    } else {
      PUT(self, "i32.const 0 ");
    }
    PUT(self, "i32.store offset=%zu\n", offsetof(Machine, mark));
  }
  if (!retraces) return;
  PUT(self,
      "local.get $at if local.get $at i32.const %d i32.sub local.tee $at local.get $p local.get "
      "$at local.get $p i32.%s_u select local.set $p end\n",
      BIAS, node->other > 0 ? "gt" : "lt");
}

// Goes to the cell that a kernel has returned, and pays for the distance.
static void put_arrival(Writer *self, int32_t stride) {
  PUT(self,
      "i32.const %d i32.sub local.set $at local.get $fuel local.get $%s local.get $%s i32.sub "
      "i32.const %u i32.shr_u i32.sub local.set $fuel local.get $at local.set $p\n",
      BIAS, stride > 0 ? "at" : "p", stride > 0 ? "p" : "at", self->width);
}

static void put_scan_kernel(Writer *self, const Node *scan) {
  put_address(self, 0);
  PUT(self, "i32.const %d i64.const %" PRId64 " local.get $fuel i32.const %u i32.shl call $scan ",
      scan->other * (1 << self->width), (int64_t)scan->value, self->width);
  put_arrival(self, scan->other);
}

static void put_stop_if_spent(Writer *self, const Node *node) {
  PUT(self, "local.get $fuel i32.const 0 i32.lt_s if ");
  put_refuelling(self, node, node + 1);
  PUT(self, "end ");
}

static void put_shift(Writer *self, const Node *scan) {
  put_address(self, 0);
  PUT(self,
      "i32.const %d i32.const %d local.get $fuel call $shift local.tee $at i32.const 0 i32.ge_s if "
      "local.get $fuel local.get $at i32.sub local.set $fuel ",
      scan->other * (1 << self->width), shifted_cell(scan) * (1 << self->width));
  put_stop_if_spent(self, scan);
  PUT(self, "br $done end\n");
}

void put_travel(Writer *self, const Node *node) {
  bool is_scan = node->op == IR_SCAN, shifts = is_scan && (node->flags & SHIFTS) && self->is_linked;
  bool has_kernel = is_scan || ((node->flags & SWEEPS) && self->is_linked);
  const Node *move = is_scan ? node : &self->ir->items[node->other - 1];
  int32_t stride = stride_of(self->ir->items, node);
  uint64_t sought = is_scan ? node->value : 0;
  PUT(self, self->is_linked ? "block $done " : "block $done loop $again ");
  if (shifts) put_shift(self, node);
  put_test(self, 0, sought, true);
  PUT(self, "br_if $done i32.const %d local.set $at loop $round\n",
      (is_scan ? scalar_steps(node, self->width) : SCALAR_STEPS) / ROUND);
  for (int turn = 0; turn < ROUND; turn++) {
    for (const Node *store = node + 1; store < move; store++) put_arithmetic(self, store);
    put_move(self, stride);
    put_test(self, 0, sought, true);
    PUT(self, "br_if $done\n");
  }
  if (has_kernel) {
    PUT(self, "local.get $at i32.const 1 i32.sub local.tee $at br_if $round end\n");
  } else {
    put_payment(self, ROUND * move[1].value);
    PUT(self, "i32.eqz br_if $round end\n");
  }
  if (is_scan) {
    put_scan_kernel(self, node);
  } else if (has_kernel) {
    PUT(self, "i32.const %u ", index_of(self, node));
    put_address(self, 0);
    PUT(self, "local.get $fuel call $sweep ");
    put_arrival(self, stride);
  }
  if (has_kernel) PUT(self, "local.get $fuel i32.const 0 i32.ge_s br_if $done ");
  put_refuelling(self, node, node);
  PUT(self, self->is_linked ? "end\n" : "br $again end end\n");
  if (shifts) allow_resume(self, node + 1);
}

// Cells off the tape are 0, so the search ends at most one step past the edge.
void put_skim(Writer *self, const Node *skim) {
  put_test(self, 0, 0, false);
  PUT(self, "if ");
  put_scan_kernel(self, skim);
  put_is_claimed(self, 0, 0);
  PUT(self, "i32.eqz if ");
  put_move(self, -skim->other);
  PUT(self, "end end\n");
}

void put_shuttle(Writer *self, const Node *shuttle) {
  if (!self->is_linked) return;
  put_cell(self, 0);
  PUT(self, "%s.const 1 %s.gt_u if local.get $fuel i32.const %u ", self->type, self->type,
      index_of(self, shuttle));
  put_address(self, 0);
  PUT(self, "local.get $fuel call $shuttle i32.sub local.set $fuel ");
  put_stop_if_spent(self, shuttle);
  PUT(self, "end\n");
  allow_resume(self, shuttle + 1);
}
