// The ways between native code and the runtime.
#include "native/generate/generator.h"

#if HAS_NATIVE_CODE
void resume_here(const Generator *self, Exit *exit) {
  exit->resume = here(self->unit);
  exit->copies = self->copier.copies;
  exit->lag = self->lag;
}

// There is always room for one exit, which is overwritten if memory runs out.
Exit *exit_if(Generator *self, Condition condition, int stop, uint32_t node) {
  Exit exit = {{CPU.jump(self->unit, condition)}, .stop = stop, .node = node};
  resume_here(self, &exit);
  if (!PUSH(self->exits, exit)) self->unit->failed = true;
  return &LAST(self->exits);
}

void spend_fuel(Generator *self, const Node *node) {
  compute_wide(self, SUB, QWORD, direct(FUEL), (int64_t)node->value);
  uint32_t index = (uint32_t)(node->op == IR_REPEAT ? node->other : node - self->ir->items);
  exit_if(self, IF_NEGATIVE, STOP_FUEL, index);
}

// An Enter, and then the code that leaves with the stop in RESULT, its node in SPARE and `next` in
// ARGUMENT_3.
void generate_doorway(Generator *self) {
  Unit *unit = self->unit;
  CPU.enter(unit);
  CPU.load(unit, QWORD, MACHINE, direct(ARGUMENT_0));
  CPU.load(unit, QWORD, PIECES, direct(ARGUMENT_1));
  CPU.load(unit, QWORD, POINTER, MACHINE_FIELD(pointer));
  CPU.load(unit, QWORD, FUEL, MACHINE_FIELD(fuel));
  CPU.load(unit, QWORD, COUNT, MACHINE_FIELD(count));
  CPU.jump_through(unit, MACHINE_FIELD(next));

  self->dead_end = here(unit);
  CPU.load_constant(unit, RESULT, STOP_EXIT);
  self->leave = here(unit);
  CPU.store(unit, QWORD, MACHINE_FIELD(pointer), POINTER);
  CPU.store(unit, QWORD, MACHINE_FIELD(fuel), FUEL);
  CPU.store(unit, QWORD, MACHINE_FIELD(count), COUNT);
  CPU.store(unit, QWORD, MACHINE_FIELD(next), ARGUMENT_3);
  CPU.store(unit, DWORD, MACHINE_FIELD(node), SPARE);
  CPU.leave(unit);
}

void take_exit(Generator *self, Operand entry) {
  CPU.load(self->unit, QWORD, RESULT, entry);
  CPU.test(self->unit, QWORD, RESULT);
  CPU.jump_back(self->unit, IF_EQUAL, self->dead_end);
  CPU.jump_through(self->unit, direct(RESULT));
}

static void generate_exit(Generator *self, const Exit *exit) {
  Unit *unit = self->unit;
  for (int i = 0; i < 2 && exit->jumps[i]; i++) land(unit, exit->jumps[i]);
  if (exit->stop == STOP_EXIT) {
    CPU.load_constant(unit, SPARE, exit->node);
    take_exit(self, memory(EXITS, (int32_t)(exit->node * sizeof(void *))));
    return;
  }
  if (exit->has_detour) generate_detour(self, exit);
  const Node *range = exit->stop == STOP_GUARD ? &self->ir->items[exit->node] : NULL;
  if (range && range->op == IR_FENCE && (range->other & IF_NONZERO)) {
    self->lag = exit->lag;
    CPU.compute_constant(unit, COMPARE, self->width, cell_address(self, range->cell), 0);
    CPU.jump_back(unit, IF_EQUAL, exit->resume);
  }
  move_pointer(self, exit->lag);
  if (range && range->op == IR_GUARD) {
    CPU.link(unit, CPU.load_label(unit, RESULT), exit->rejoin);
    CPU.store(unit, QWORD, MACHINE_FIELD(rejoin), RESULT);
  }
  CPU.load_constant(unit, RESULT, (uint64_t)exit->stop);
  CPU.load_constant(unit, SPARE, exit->node);
  Label next = CPU.load_label(unit, ARGUMENT_3);
  CPU.jump_back(unit, ALWAYS, self->leave);
  bool is_ready = !exit->copies.held && !exit->lag;
  Label door = is_ready ? exit->resume : here(unit);
  CPU.link(unit, next, door);
  if (exit->stop == STOP_FUEL && self->ir->items[exit->node].op == IR_LOOP) {
    unit->failed |= !PUSH(unit->doors, (Doorstep){exit->node, door});
  }
  if (is_ready) return;
  forget_copies(&self->copier);
  self->lag = 0;
  set_lag(self, exit->lag);
  restore_copies(&self->copier, &exit->copies);
  CPU.jump_back(unit, ALWAYS, exit->resume);
}

void generate_exits(Generator *self) {
  for (size_t i = 0; i < self->exits.count; i++) generate_exit(self, &self->exits.items[i]);
}
#endif
