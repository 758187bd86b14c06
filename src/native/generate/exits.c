// The ways between native code and the runtime.
#include "native/generate/generator.h"

#if HAS_NATIVE_CODE
void resume_here(const Generator *self, Exit *exit) {
  exit->resume = here(self->fragment);
  exit->cached = self->cache.cached;
  exit->lag = self->lag;
}

// There is always room for one exit, which is overwritten if memory runs out.
Exit *exit_if(Generator *self, Condition condition, int stop, uint32_t node) {
  Exit exit = {{CPU.jump(self->fragment, condition)}, .stop = stop, .node = node};
  resume_here(self, &exit);
  if (!PUSH(self->exits, exit)) self->fragment->failed = true;
  return &LAST(self->exits);
}

// A trap is read from the loop's node, so that no code is ever patched.
void spend_fuel(Generator *self, const Node *node) {
  const Node *loop = node->op == IR_REPEAT ? &self->ir->items[node->other] : NULL;
  if (loop && can_trap(self->ir, loop)) {
    load_node_address(self, SPARE, loop);
    CPU.compute_from(self->fragment, SUB, QWORD, FUEL, memory(SPARE, offsetof(Node, value)));
  }
  compute_wide(self, SUB, QWORD, direct(FUEL),
               node->op == IR_JUMP ? node->low : (int64_t)node->value);
  uint32_t index = (uint32_t)(node->op == IR_REPEAT ? node->other : node - self->ir->items);
  exit_if(self, IF_NEGATIVE, STOP_FUEL, index);
}

// An Enter, and then the code that leaves with the stop in RESULT, its node in SPARE and `next` in
// ARGUMENT_3.
void generate_prologue(Generator *self) {
  Fragment *fragment = self->fragment;
  CPU.enter(fragment);
  CPU.load(fragment, QWORD, MACHINE, direct(ARGUMENT_0));
  CPU.load(fragment, QWORD, PIECES, direct(ARGUMENT_1));
  CPU.load(fragment, QWORD, POINTER, MACHINE_FIELD(pointer));
  CPU.load(fragment, QWORD, FUEL, MACHINE_FIELD(fuel));
  CPU.load(fragment, QWORD, COUNT, MACHINE_FIELD(count));
  CPU.jump_through(fragment, MACHINE_FIELD(next));

  self->dead_end = here(fragment);
  CPU.load_constant(fragment, RESULT, STOP_EXIT);
  self->leave = here(fragment);
  CPU.store(fragment, QWORD, MACHINE_FIELD(pointer), POINTER);
  CPU.store(fragment, QWORD, MACHINE_FIELD(fuel), FUEL);
  CPU.store(fragment, QWORD, MACHINE_FIELD(count), COUNT);
  CPU.store(fragment, QWORD, MACHINE_FIELD(next), ARGUMENT_3);
  CPU.store(fragment, DWORD, MACHINE_FIELD(node), SPARE);
  CPU.leave(fragment);
}

void take_exit(Generator *self, Operand entry) {
  CPU.load(self->fragment, QWORD, RESULT, entry);
  CPU.test(self->fragment, QWORD, RESULT);
  CPU.jump_back(self->fragment, IF_EQUAL, self->dead_end);
  CPU.jump_through(self->fragment, direct(RESULT));
}

static void generate_exit(Generator *self, const Exit *exit) {
  Fragment *fragment = self->fragment;
  for (int i = 0; i < 2 && exit->jumps[i]; i++) land(fragment, exit->jumps[i]);
  if (exit->stop == STOP_EXIT) {
    CPU.load_constant(fragment, SPARE, exit->node);
    take_exit(self, memory(EXITS, (int32_t)(exit->node * sizeof(void *))));
    return;
  }
  if (exit->has_detour) generate_detour(self, exit);
  const Node *range = exit->stop == STOP_BOUNDS ? &self->ir->items[exit->node] : NULL;
  if (range && (range->other & IF_NONZERO)) {
    self->lag = exit->lag;
    CPU.compute_constant(fragment, COMPARE, self->width, cell_address(self, range->cell), 0);
    CPU.jump_back(fragment, IF_EQUAL, exit->resume);
  }
  move_pointer(self, exit->lag);
  CPU.load_constant(fragment, RESULT, (uint64_t)exit->stop);
  CPU.load_constant(fragment, SPARE, exit->node);
  Label next = CPU.load_label(fragment, ARGUMENT_3);
  CPU.jump_back(fragment, ALWAYS, self->leave);
  bool is_ready = !exit->cached.held && !exit->lag;
  Label entry = is_ready ? exit->resume : here(fragment);
  CPU.link(fragment, next, entry);
  const Node *spender = exit->stop == STOP_FUEL ? &self->ir->items[exit->node] : NULL;
  if (spender && (spender->op == IR_LOOP || is_entry_scan(spender))) {
    fragment->failed |= !PUSH(fragment->entries, (EntryOffset){exit->node, entry});
  }
  if (is_ready) return;
  evict_all(&self->cache);
  self->lag = 0;
  set_lag(self, exit->lag);
  restore_cache(&self->cache, &exit->cached);
  CPU.jump_back(fragment, ALWAYS, exit->resume);
}

void generate_exits(Generator *self) {
  for (size_t i = 0; i < self->exits.count; i++) generate_exit(self, &self->exits.items[i]);
}
#endif
