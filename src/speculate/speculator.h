// The third tier. docs/speculation.md has a worked example.
//
// A unit's run is in one of three places: the unit's own code, traces (traces.h), or the profiler
// between them (profiler.h). An exit that the profiler has served often enough (monitor.h) is
// recorded as a path (record.h) and becomes a trace (rewrite.h). A budget (budget.h) decides
// when that is worth the work. While it is not, such an exit leads back to the unit's own code,
// and a trap at a loop that has traces leads into them again.
#pragma once

#include "speculate/monitor.h"

typedef enum { IN_UNIT, IN_PROFILER, IN_TRACES, AT_EXIT } Whereabouts;

typedef enum {
  PLAIN,     // the unit's own code alone
  LEARNING,  // traces, and the profiler where there are none
  MIXED,     // traces, and the unit's own code where there are none
} Mode;

typedef struct {
  Monitor monitor;
  Profiler profiler;
  Whereabouts place;
  uint32_t exit;  // for AT_EXIT
  Mode mode;
  unsigned reviews;
  double price_of_fuel;             // by recent samples
  uint64_t fuel_in_traces;          // and not yet settled
  uint64_t fuel;                    // that the unit's own code has used since the last sample
  uint64_t due;                     // and at which the next is taken
  double gap;                       // the work that is expected until then
  uint64_t sample_end, steps_paid;  // in the profiler's steps
} Speculator;

// Without a tracer it only runs the unit's own code.
void speculator_init(Speculator *speculator, Backend *backend, Tracer *tracer);
void speculator_free(Speculator *speculator);

// Readies it for the unit's start, or for a loop. It keeps what it has learned.
void speculator_enter(Speculator *speculator, uint32_t node);

// An Interpreter.
Stop speculator_run(Speculator *speculator, Machine *machine);

// What its traces have cost, as heat.
uint64_t speculator_investment(const Speculator *speculator);
