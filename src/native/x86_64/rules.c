// Code for the nodes that only speculated code has.
#include "native/x86_64/generator.h"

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
      compute_wide(self, X86_CMP, self->width, direct(COUNT), cell_signed(value, self->width));
    }
  } else {
    x86_load(self->unit, QWORD, RAX,
             direct(node->op == IR_CHECK ? load_copy(self, node->cell) : COUNT));
    if (node->low) compute_wide(self, X86_SUB, QWORD, direct(RAX), node->low);
    compute_wide(self, X86_CMP, self->width, direct(RAX), cell_signed(span, self->width));
    fails = IF_ABOVE;
  }
  exit_if(self, fails, STOP_EXIT, (uint32_t)node->other);
}

static void generate_switch(Generator *self, const Node *node) {
  x86_load(self->unit, BYTE, RDX, cell_address(self, node->cell));
  x86_compute_constant(self->unit, X86_ADD, DWORD, direct(RDX), node->other);
  x86_load(self->unit, DWORD, RAX, direct(RDX));
  x86_shift_left(self->unit, QWORD, RAX, 3);
  x86_compute(self->unit, X86_ADD, QWORD, direct(RAX), EXITS);
  take_exit(self, memory(RAX, 0));
}

static void generate_jump(Generator *self, const Node *node) {
  self->lag += node->cell;
  set_lag(self, 0);
  self->copies.held = 0;
  spend_fuel(self, node);
  x86_load_constant(self->unit, RDX, (uint64_t)node->other);
  take_exit(self, memory(EXITS, node->other * (int32_t)sizeof(void *)));
}

static void generate_row(Generator *self, const Node *row) {
  self->copies.held = 0;
  load_node_address(self, RDI, row);
  x86_load_address(self->unit, RSI, cell_address(self, 0));
  x86_load(self->unit, QWORD, RDX, direct(COUNT));
  x86_load_constant(self->unit, RCX, self->width);
  x86_load_constant(self->unit, RAX, (uintptr_t)run_row);
  x86_call(self->unit, direct(RAX));
  x86_load(self->unit, QWORD, COUNT, direct(RAX));
}

static void generate_march(Generator *self, const Node *march) {
  Unit *unit = self->unit;
  set_lag(self, 0);
  self->copies.held = 0;
  x86_store(unit, QWORD, MACHINE_FIELD(pointer), POINTER);
  x86_store(unit, QWORD, MACHINE_FIELD(count), COUNT);
  x86_store(unit, QWORD, MACHINE_FIELD(fuel), FUEL);
  x86_load(unit, QWORD, RDI, direct(MACHINE));
  load_node_address(self, RSI, march);
  x86_load_constant(unit, RDX, self->width);
  x86_load_constant(unit, RAX, (uintptr_t)run_march);
  x86_call(unit, direct(RAX));
  x86_load(unit, QWORD, POINTER, MACHINE_FIELD(pointer));
  x86_load(unit, QWORD, FUEL, MACHINE_FIELD(fuel));
}

static void generate_fill(Generator *self, const Node *fill) {
  for (int32_t i = 0; i < fill->other; i++) forget_copy(self, fill->cell + i);
  Operand first = cell_address(self, fill->cell);
  int32_t last = in_bytes(self, fill->other) - 4;
  if (last == 4 && (int64_t)fill->value == (int32_t)fill->value) {
    x86_store_constant(self->unit, QWORD, first, (int32_t)fill->value);
    return;
  }
  x86_store_constant(self->unit, DWORD, first, fill_bytes(fill, 0));
  if (last)
    x86_store_constant(self->unit, DWORD, memory(POINTER, first.offset + last),
                       fill_bytes(fill, last));
}

const Node *generate_speculated(Generator *self, const Node *node) {
  switch (node->op) {
    case IR_ROW: generate_row(self, node++); break;
    case IR_FILL: generate_fill(self, node); break;
    case IR_MARCH: generate_march(self, node); return node + 1 + node->cell;
    case IR_SWITCH: generate_switch(self, node); break;
    case IR_JUMP: generate_jump(self, node); break;
    default: generate_check(self, node); break;
  }
  return node + 1;
}
#endif
