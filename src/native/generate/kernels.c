// Calls to the kernels in runtime/, which the VM shares.
#include "native/generate/generator.h"

#if HAS_NATIVE_CODE
static void call_function(Generator *self, uintptr_t address) {
  CPU.load_constant(self->unit, CALLEE, address);
  CPU.call(self->unit, direct(CALLEE));
}

// Calls a kernel, moves the pointer to its result and pays for the distance.
static void call_kernel(Generator *self, Operand kernel, int32_t stride) {
  Unit *unit = self->unit;
  move_pointer(self, self->lag);
  CPU.call(unit, kernel);
  CPU.load(unit, QWORD, SPARE, direct(stride > 0 ? RESULT : POINTER));
  CPU.compute(unit, SUB, QWORD, direct(SPARE), stride > 0 ? POINTER : RESULT);
  if (self->width) CPU.shift(unit, QWORD, SPARE, -(int)self->width);
  CPU.load_address(unit, POINTER, memory(RESULT, -in_bytes(self, self->lag)));
  CPU.compute(unit, SUB, QWORD, direct(FUEL), SPARE);
}

static void call_scan(Generator *self, const Node *scan) {
  CPU.load_address(self->unit, ARGUMENT_0, cell_address(self, 0));
  CPU.store_constant(self->unit, QWORD, direct(ARGUMENT_1), in_bytes(self, scan->other));
  CPU.load_constant(self->unit, ARGUMENT_2, scan->value);
  CPU.load(self->unit, QWORD, ARGUMENT_3, direct(FUEL));
  if (self->width) CPU.shift(self->unit, QWORD, ARGUMENT_3, (int)self->width);
  call_kernel(self, MACHINE_FIELD(scan), scan->other);
}

// The arguments of a sweep or a shuttle: the machine, the node, the pointer and the fuel.
static void pass_node(Generator *self, const Node *node) {
  CPU.load(self->unit, QWORD, ARGUMENT_0, direct(MACHINE));
  load_node_address(self, ARGUMENT_1, node);
  CPU.load_address(self->unit, ARGUMENT_2, cell_address(self, 0));
  CPU.load(self->unit, QWORD, ARGUMENT_3, direct(FUEL));
}

// A kernel that leaves fuel has reached the end of the loop.
void generate_detour(Generator *self, const Exit *exit) {
  const Node *node = &self->ir->items[exit->node];
  self->lag = exit->lag;
  if (node->op == IR_SCAN) {
    call_scan(self, node);
  } else {
    pass_node(self, node);
    call_kernel(self, MACHINE_FIELD(sweep), self->ir->items[node->other - 1].cell);
  }
  CPU.jump_back(self->unit, IF_NOT_NEGATIVE, exit->rejoin);
}

Label generate_shift(Generator *self, const Node *scan) {
  Unit *unit = self->unit;
  forget_copies(&self->copier);
  CPU.load_address(unit, ARGUMENT_0, cell_address(self, 0));
  CPU.store_constant(unit, QWORD, direct(ARGUMENT_1), in_bytes(self, scan->other));
  CPU.store_constant(unit, QWORD, direct(ARGUMENT_2), in_bytes(self, shifted_cell(scan)));
  CPU.load(unit, QWORD, ARGUMENT_3, direct(FUEL));
  if (shift_reach(scan)) {
    CPU.load(unit, QWORD, ARGUMENT_4, MACHINE_FIELD(high));
    CPU.compute_constant(unit, SUB, QWORD, direct(ARGUMENT_4), in_bytes(self, shift_reach(scan)));
  } else {
    CPU.store_constant(unit, QWORD, direct(ARGUMENT_4), -1);
  }
  call_function(self, (uintptr_t)SHIFT_KERNELS[self->width]);
  CPU.test(unit, QWORD, RESULT);
  Label failed = CPU.jump(unit, IF_NEGATIVE);
  CPU.compute(unit, SUB, QWORD, direct(FUEL), RESULT);
  exit_if(self, IF_NEGATIVE, STOP_FUEL, (uint32_t)(scan - self->ir->items));
  Label done = CPU.jump(unit, ALWAYS);
  land(unit, failed);
  return done;
}

// Cells off the tape are 0, so the search ends at most one step past the edge.
void generate_skim(Generator *self, const Node *skim) {
  compare_cell(self, skim, 0, 0);
  Label found = CPU.jump(self->unit, IF_EQUAL);
  call_scan(self, skim);
  compare_address(self, 0, skim->other > 0 ? MACHINE_FIELD(high) : MACHINE_FIELD(low));
  Label on_tape = CPU.jump(self->unit, skim->other > 0 ? IF_LESS : IF_NOT_LESS);
  move_pointer(self, -skim->other);
  land(self->unit, on_tape);
  land(self->unit, found);
  forget_copies(&self->copier);
}

void generate_shuttle(Generator *self, const Node *shuttle) {
  compare_cell(self, shuttle, 0, 1);
  forget_copies(&self->copier);
  Label one_trip = CPU.jump(self->unit, IF_NOT_ABOVE);
  pass_node(self, shuttle);
  CPU.load_constant(self->unit, ARGUMENT_4, self->width);
  call_function(self, (uintptr_t)run_shuttle);
  CPU.compute(self->unit, SUB, QWORD, direct(FUEL), RESULT);
  exit_if(self, IF_NEGATIVE, STOP_FUEL, (uint32_t)(shuttle - self->ir->items));
  land(self->unit, one_trip);
}

void generate_row(Generator *self, const Node *row) {
  forget_copies(&self->copier);
  load_node_address(self, ARGUMENT_0, row);
  CPU.load_address(self->unit, ARGUMENT_1, cell_address(self, 0));
  CPU.load(self->unit, QWORD, ARGUMENT_2, direct(COUNT));
  CPU.load_constant(self->unit, ARGUMENT_3, self->width);
  call_function(self, (uintptr_t)run_row);
  CPU.load(self->unit, QWORD, COUNT, direct(RESULT));
}

void generate_march(Generator *self, const Node *march) {
  Unit *unit = self->unit;
  set_lag(self, 0);
  forget_copies(&self->copier);
  CPU.store(unit, QWORD, MACHINE_FIELD(pointer), POINTER);
  CPU.store(unit, QWORD, MACHINE_FIELD(count), COUNT);
  CPU.store(unit, QWORD, MACHINE_FIELD(fuel), FUEL);
  CPU.load(unit, QWORD, ARGUMENT_0, direct(MACHINE));
  load_node_address(self, ARGUMENT_1, march);
  CPU.load_constant(unit, ARGUMENT_2, self->width);
  call_function(self, (uintptr_t)run_march);
  CPU.load(unit, QWORD, POINTER, MACHINE_FIELD(pointer));
  CPU.load(unit, QWORD, FUEL, MACHINE_FIELD(fuel));
}
#endif
