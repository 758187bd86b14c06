// The ways between native code and the runtime.
#include "native/x86_64/generator.h"

#if HAS_NATIVE_CODE
// The System V ABI has us keep six registers. A seventh keeps the stack aligned for calls.
static const Register SAVED[] = {RBX, RBP, R12, R13, R14, R15, RCX};

void resume_here(const Generator *self, Exit *exit) {
  exit->resume = here(self->unit);
  exit->copies = self->copies;
  exit->lag = self->lag;
}

// There is always room for one exit, which is overwritten if memory runs out.
Exit *exit_if(Generator *self, Condition condition, int stop, uint32_t node) {
  Exit exit = {{x86_jump(self->unit, condition)}, .stop = stop, .node = node};
  resume_here(self, &exit);
  if (!PUSH(self->exits, exit)) self->unit->failed = true;
  return &LAST(self->exits);
}

void spend_fuel(Generator *self, const Node *node) {
  compute_wide(self, X86_SUB, QWORD, direct(FUEL), (int64_t)node->value);
  uint32_t index = (uint32_t)(node->op == IR_REPEAT ? node->other : node - self->ir->items);
  exit_if(self, IF_NEGATIVE, STOP_FUEL, index);
}

// An Enter, and then the code that leaves with the stop in RAX, its node in RDX and `next` in RCX.
void generate_doorway(Generator *self) {
  Unit *unit = self->unit;
  for (size_t i = 0; i < COUNT_OF(SAVED); i++) x86_push(unit, SAVED[i]);
  x86_load(unit, QWORD, MACHINE, direct(RDI));
  x86_load(unit, QWORD, PIECES, direct(RSI));
  x86_load(unit, QWORD, POINTER, MACHINE_FIELD(pointer));
  x86_load(unit, QWORD, FUEL, MACHINE_FIELD(fuel));
  x86_load(unit, QWORD, COUNT, MACHINE_FIELD(count));
  x86_jump_through(unit, MACHINE_FIELD(next));

  self->dead_end = here(unit);
  x86_load_constant(unit, RAX, STOP_EXIT);
  self->leave = here(unit);
  x86_store(unit, QWORD, MACHINE_FIELD(pointer), POINTER);
  x86_store(unit, QWORD, MACHINE_FIELD(fuel), FUEL);
  x86_store(unit, QWORD, MACHINE_FIELD(count), COUNT);
  x86_store(unit, QWORD, MACHINE_FIELD(next), RCX);
  x86_store(unit, DWORD, MACHINE_FIELD(node), RDX);
  for (size_t i = COUNT_OF(SAVED); i--;) x86_pop(unit, SAVED[i]);
  x86_return(unit);
}

void take_exit(Generator *self, Operand entry) {
  x86_load(self->unit, QWORD, RAX, entry);
  x86_test(self->unit, QWORD, RAX);
  x86_jump_back(self->unit, IF_EQUAL, self->dead_end);
  x86_jump_through(self->unit, direct(RAX));
}

static void generate_exit(Generator *self, const Exit *exit) {
  Unit *unit = self->unit;
  for (int i = 0; i < 2 && exit->jumps[i]; i++) x86_land(unit, exit->jumps[i]);
  if (exit->stop == STOP_EXIT) {
    x86_load_constant(unit, RDX, exit->node);
    take_exit(self, memory(EXITS, (int32_t)(exit->node * sizeof(void *))));
    return;
  }
  if (exit->has_detour) generate_detour(self, exit);
  move_pointer(self, exit->lag);
  if (exit->stop == STOP_GUARD) {
    x86_link(unit, x86_load_label(unit, RAX), exit->rejoin);
    x86_store(unit, QWORD, MACHINE_FIELD(rejoin), RAX);
  }
  x86_load_constant(unit, RAX, (uint64_t)exit->stop);
  x86_load_constant(unit, RDX, exit->node);
  Label next = x86_load_label(unit, RCX);
  x86_jump_back(unit, ALWAYS, self->leave);
  bool is_ready = !exit->copies.held && !exit->lag;
  Label door = is_ready ? exit->resume : here(unit);
  x86_link(unit, next, door);
  if (exit->stop == STOP_FUEL && self->ir->items[exit->node].op == IR_LOOP) {
    unit->failed |= !PUSH(unit->doors, (Doorstep){exit->node, door});
  }
  if (is_ready) return;
  self->copies.held = 0;
  self->lag = 0;
  set_lag(self, exit->lag);
  restore_copies(self, &exit->copies);
  x86_jump_back(unit, ALWAYS, exit->resume);
}

void generate_exits(Generator *self) {
  for (size_t i = 0; i < self->exits.count; i++) generate_exit(self, &self->exits.items[i]);
}
#endif
