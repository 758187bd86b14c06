// The second tier: a unit is the optimized code of one loop with all that it holds, or of the whole
// program. It assumes nothing of the tape at its start.
#pragma once

#include "api/program.h"
#include "speculate/speculator.h"

typedef struct {
  uint32_t block;
  Ir ir;
  Backend backend;
  Speculator speculator;  // the third tier, which also runs the second
  bool is_incomplete;     // it has come to a block that it left out
} Unit;

// What a run asks of all its units.
typedef struct {
  int32_t spare_cells;  // as in Ir
  bool is_counted;      // then they stay bytecode, and have no traces
} Demands;

// Returns NULL if memory ran out.
Unit *unit_compile(const bfc_program *program, const Parsing *how, uint32_t block, Demands demands,
                   Tracer *tracer);
void unit_free(Unit *unit);

bool unit_has(const Unit *unit, IrOp op);

// Readies the machine for the start, or for a loop that is not a walk. Returns false if memory ran
// out.
bool unit_enter(Unit *unit, uint32_t node, Machine *machine);

// An Interpreter.
Stop unit_run(Unit *unit, Machine *machine);
