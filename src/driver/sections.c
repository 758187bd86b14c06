#include "driver/sections.h"

#include <stdlib.h>

// In fuel.
enum { CALL_COST = 256, COST_PER_NODE = 200, SPEED_OF_OWN_CODE = 4 };

bool sections_begin(Sections *self, const bfc_program *code) {
  self->calls.count = 0;
  self->spent_outside = 0;
  if (!code->has_sections) return true;
  self->config = code->config;
  self->config.preset_tape = true;
  if (self->count) return true;
  size_t count = code->outline.sections.count;
  self->states = calloc(count, sizeof *self->states);
  self->wanted = calloc(count, sizeof *self->wanted);
  if (self->states && self->wanted) return self->count = count, true;
  sections_free(self);
  return false;
}

static void unload(SectionState *state) {
  if (!state->code) return;
  ir_free(&state->code->ir);
  bytecode_free(&state->code->bytecode);
  free(state->code);
  state->code = NULL;
}

// A section can be made part of the program only along with those round it.
static void want_running(Sections *self, const bfc_program *code) {
  for (size_t i = self->calls.count; i-- && !self->wanted[self->calls.items[i].section];) {
    uint32_t section = self->calls.items[i].section;
    self->wanted[section] = true;
    self->wanted_nodes += code->outline.sections.items[section].nodes;
  }
}

static void charge(Sections *self, const bfc_program *code, uint64_t fuel) {
  uint32_t number = LAST(self->calls).section;
  const Section *section = &code->outline.sections.items[number];
  uint64_t work = self->states[number].work += fuel;
  bool is_hot = section->is_in_block || work > (uint64_t)COST_PER_NODE * section->nodes;
  if (is_hot && self->wanted_nodes < MOST_AT_ONCE) want_running(self, code);
  if (self->wanted[number]) self->wasted += fuel;
}

static bool load(Sections *self, const bfc_program *code, uint32_t number) {
  SectionState *state = &self->states[number];
  if (!(state->code = calloc(1, sizeof *state->code))) return false;
  state->code->ir = (Ir){.config = &self->config, .mask = code->ir.mask};
  if (program_compile_section(code, number, &state->code->ir, &state->code->bytecode, NULL))
    return unload(state), false;
  // To compile it for a second run is a waste too.
  if (state->work)
    charge(self, code, (uint64_t)COST_PER_NODE * code->outline.sections.items[number].nodes);
  self->compiled += !state->work;
  return true;
}

bool sections_enter(Sections *self, const bfc_program *code, Machine *machine) {
  uint32_t number = (uint32_t)machine->nodes[machine->node].other;
  if (!number) return true;
  if (!PUSH(self->calls, (Call){number, machine->node, machine->next, machine->nodes}))
    return false;
  if (!self->states[number].code && !load(self, code, number)) return false;
  charge(self, code, CALL_COST);
  machine->next = self->states[number].code->bytecode.code;
  return true;
}

// What is outside every loop runs once, so a long straight program needs little memory.
void sections_leave(Sections *self, const bfc_program *code, Machine *machine) {
  Call call = self->calls.items[--self->calls.count];
  if (!code->outline.sections.items[call.section].is_in_block) unload(&self->states[call.section]);
  machine->node = call.node;
  machine->next = call.next;
  machine->nodes = call.nodes;
}

Stop sections_run(Sections *self, const bfc_program *code, Machine *machine) {
  int64_t fuel = machine->fuel;
  machine->nodes = self->states[LAST(self->calls).section].code->ir.items;
  Stop stop = code->technique->run[code->config.width](machine);
  charge(self, code, (uint64_t)MAX(fuel - machine->fuel, 0));
  return stop;
}

bool sections_are_hot(const Sections *self, const bfc_program *code) {
  uint64_t nodes = code->fits_whole ? code->outline.nodes : self->wanted_nodes;
  return code->has_sections && !self->has_given_up &&
         self->wasted > COST_PER_NODE * nodes + self->spent_outside / SPEED_OF_OWN_CODE;
}

void sections_unload(Sections *self) {
  for (size_t i = 0; i < self->count; i++) unload(&self->states[i]);
  self->wasted = 0;
}

void sections_free(Sections *self) {
  sections_unload(self);
  free(self->states);
  free(self->wanted);
  free(self->calls.items);
  *self = (Sections){0};
}
