// Calls to the kernels in runtime/, which the VM shares.
#include "native/generate/generator.h"

#if HAS_NATIVE_CODE
static void call_function(Generator *self, uintptr_t address) {
  CPU.load_constant(self->fragment, CALLEE, address);
  CPU.call(self->fragment, direct(CALLEE));
}

// Calls the scan kernel, moves the pointer to its result and pays for the distance. If fuel is
// left, the scan is over.
void generate_detour(Generator *self, const Exit *exit) {
  Fragment *fragment = self->fragment;
  const Node *scan = &self->ir->items[exit->node];
  self->lag = exit->lag;
  CPU.load_address(fragment, ARGUMENT_0, cell_address(self, 0));
  CPU.store_constant(fragment, QWORD, direct(ARGUMENT_1), in_bytes(self, scan->other));
  CPU.load_constant(fragment, ARGUMENT_2, scan->value);
  CPU.load(fragment, QWORD, ARGUMENT_3, direct(FUEL));
  if (self->width) CPU.shift(fragment, QWORD, ARGUMENT_3, (int)self->width);
  move_pointer(self, self->lag);
  CPU.call(fragment, MACHINE_FIELD(scan));
  CPU.load(fragment, QWORD, SPARE, direct(scan->other > 0 ? RESULT : POINTER));
  CPU.compute(fragment, SUB, QWORD, direct(SPARE), scan->other > 0 ? POINTER : RESULT);
  if (self->width) CPU.shift(fragment, QWORD, SPARE, -(int)self->width);
  CPU.load_address(fragment, POINTER, memory(RESULT, -in_bytes(self, self->lag)));
  CPU.compute(fragment, SUB, QWORD, direct(FUEL), SPARE);
  CPU.jump_back(fragment, IF_NOT_NEGATIVE, exit->rejoin);
}

void generate_bulk_walk(Generator *self, const Node *bulk_walk) {
  Fragment *fragment = self->fragment;
  set_lag(self, 0);
  evict_all(&self->cache);
  CPU.store(fragment, QWORD, MACHINE_FIELD(pointer), POINTER);
  CPU.store(fragment, QWORD, MACHINE_FIELD(count), COUNT);
  CPU.store(fragment, QWORD, MACHINE_FIELD(fuel), FUEL);
  CPU.load(fragment, QWORD, ARGUMENT_0, direct(MACHINE));
  CPU.load_constant(fragment, ARGUMENT_1, (uintptr_t)bulk_walk->walk);
  CPU.load_constant(fragment, ARGUMENT_2, self->width);
  call_function(self, (uintptr_t)run_bulk_walk);
  CPU.load(fragment, QWORD, POINTER, MACHINE_FIELD(pointer));
  CPU.load(fragment, QWORD, COUNT, MACHINE_FIELD(count));
  CPU.load(fragment, QWORD, FUEL, MACHINE_FIELD(fuel));
}
#endif
