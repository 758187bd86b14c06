// Moves a run between the baseline interpreter and units: up when a loop is hot, and down, at that
// place, when a unit can go no further. docs/architecture.md follows a loop through them.
//
// All of it belongs to one run, and lasts as long as that keeps its program.
#pragma once

#include "tiers/baseline.h"
#include "tiers/copies.h"
#include "tiers/unit.h"

// Counted code may overdraw its allowance by one scan and one toll before it notices. So the last
// steps before the limit are always the baseline interpreter's.
enum { STEPS_OF_A_SCAN = 2 * (MAX_SLICE + UNPAID_REACH) };

// For --stats.
typedef struct {
  uint64_t baseline_fuel, unit_fuel;
  uint64_t entries, deopts, compiled;
  double compile_seconds;
} TierCounts;

typedef struct {
  const bfc_program *program;
  Baseline baseline;
  ARRAY(Unit *) units;
  Unit *running;          // NULL in the baseline interpreter
  uint32_t displacement;  // in the source, of the running copy of its loop
  Copies copies;
  Tracer tracer;
  uint64_t heat_spent;  // on compiling
  uint64_t nodes_compiled;
  uint64_t fuel_since_entry;
  Demands demands;
  TierCounts counts;
} Tiers;

// Goes to the program's start. All zeros is a valid Tiers, and so is one that has been cleared.
// Returns false if memory ran out.
bool tiers_reset(Tiers *tiers, const bfc_program *program, bool is_counted, Machine *machine);

// Forgets the program. The first keeps memory for the next.
void tiers_clear(Tiers *tiers);
void tiers_free(Tiers *tiers);

// Runs until a stop that the driver must serve. A unit needs the pointer's cell to be committed
// whenever the machine has got new fuel.
Stop tiers_run(Tiers *tiers, Tape *tape, int64_t *pointer, Machine *machine);

// The place in the source of the running unit's node that stopped.
static inline uint32_t tiers_position(const Tiers *tiers, const Machine *machine) {
  return machine->nodes[machine->node].position + tiers->displacement;
}

// Leaves the running unit for the baseline interpreter, at the node that stopped.
void tiers_deoptimize(Tiers *tiers, Tape *tape, int64_t *pointer, const Machine *machine);
