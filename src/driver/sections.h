// A long program is cut into sections (front/outline.h), and its own code only calls them. Each is
// compiled when the run first reaches it, and runs on the VM.
//
// A call goes through the driver, and hides one side of it from the other's optimizer. So once
// sections have used more time than it would take to compile them together, the run does that, and
// starts again (restart.c).
#pragma once

#include "api/program.h"

typedef struct {
  Ir ir;
  Bytecode bytecode;
} SectionCode;

typedef struct {
  SectionCode *code;  // NULL while it is not compiled
  uint64_t work;      // in fuel
} SectionState;

// A section that is running, and the machine's registers for whatever called it.
typedef struct {
  uint32_t section, node;
  const uint8_t *next;
  const Node *nodes;
} Call;

// All zeros is a valid start. It lasts as long as the run keeps its program.
typedef struct {
  Config config;
  size_t count;
  SectionState *states;
  bool *wanted;  // for the next restart to compile together
  ARRAY(Call) calls;
  uint64_t wanted_nodes, compiled;
  uint64_t wasted, spent_outside;  // fuel, in wanted sections and in the program's own code
  bool has_given_up;
} Sections;

// Both return false if memory ran out. The second is for the `call` node that the machine is at.
bool sections_begin(Sections *sections, const bfc_program *code);
bool sections_enter(Sections *sections, const bfc_program *code, Machine *machine);
void sections_leave(Sections *sections, const bfc_program *code, Machine *machine);

// An Interpreter, for while there are `calls`.
Stop sections_run(Sections *sections, const bfc_program *code, Machine *machine);

bool sections_are_hot(const Sections *sections, const bfc_program *code);

// The first keeps what is known of the sections, and the second leaves all zeros.
void sections_unload(Sections *sections);
void sections_free(Sections *sections);
