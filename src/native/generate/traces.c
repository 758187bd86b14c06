// Code for the nodes that only trace code has.
#include "native/generate/generator.h"

#if HAS_NATIVE_CODE
// A test for one value or for all but one is a comparison. Any other takes a subtraction first.
static void generate_check(Generator *self, const Node *node) {
  uint64_t mask = self->ir->mask, span = (uint64_t)((int64_t)node->high - node->low) & mask;
  Condition fails = span ? IF_EQUAL : IF_NOT_EQUAL;
  if (!span || span == mask - 1) {
    uint64_t value = (uint64_t)((int64_t)node->low - !!span) & mask;
    if (node->op == IR_CHECK) {
      compare_cell(self, node, node->cell, value);
    } else {
      compute_wide(self, COMPARE, self->width, direct(COUNT), cell_signed(value, self->width));
    }
  } else {
    CPU.load(self->fragment, QWORD, RESULT,
             direct(node->op == IR_CHECK ? load_cached(self, node->cell) : COUNT));
    if (node->low) compute_wide(self, SUB, QWORD, direct(RESULT), node->low);
    compute_wide(self, COMPARE, self->width, direct(RESULT), cell_signed(span, self->width));
    fails = IF_ABOVE;
  }
  exit_if(self, fails, STOP_EXIT, (uint32_t)node->other);
}

static void generate_switch(Generator *self, const Node *node) {
  CPU.load(self->fragment, BYTE, SPARE, cell_address(self, node->cell));
  CPU.compute_constant(self->fragment, ADD, DWORD, direct(SPARE), node->other);
  CPU.load(self->fragment, DWORD, RESULT, direct(SPARE));
  CPU.shift(self->fragment, QWORD, RESULT, 3);
  CPU.compute(self->fragment, ADD, QWORD, direct(RESULT), EXITS);
  take_exit(self, memory(RESULT, 0));
}

static void generate_jump(Generator *self, const Node *node) {
  self->lag += node->cell;
  set_lag(self, 0);
  evict_all(&self->cache);
  CPU.compute_constant(self->fragment, ADD, QWORD, MACHINE_FIELD(saved), node->high);
  spend_fuel(self, node);
  CPU.load_constant(self->fragment, SPARE, (uint64_t)node->other);
  take_exit(self, memory(EXITS, node->other * (int32_t)sizeof(void *)));
}

void generate_trace_node(Generator *self, const Node *node) {
  switch (node->op) {
    case IR_SWITCH: generate_switch(self, node); break;
    case IR_JUMP: generate_jump(self, node); break;
    default: generate_check(self, node); break;
  }
}
#endif
