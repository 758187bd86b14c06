// The optimizer that runs during the run. docs/speculation.md has a worked example.
//
// A run is in one of three places: the program's own code, rules (rules.h), or the stepper between
// them (stepper.h). An exit that the stepper has served often enough (learner.h) is recorded as a
// trace (record.h) and becomes a rule (rewrite.h). An account (account.h) decides when that is
// worth the time. All of it belongs to one run, so threads share nothing that changes.
#pragma once

#include "speculate/learner.h"

typedef enum { IN_PROGRAM, IN_STEPPER, IN_RULES, AT_EXIT } Whereabouts;

typedef struct {
  Learner learner;
  Stepper stepper;
  Whereabouts place;
  uint32_t exit;           // for AT_EXIT
  bool is_at_guard;        // the stepper has stopped at one
  int seeks;               // short runs of the program, in search of a place to take over
  int64_t unclocked_fuel;  // used by the program's own code, and not yet credited
  double saving_per_fuel;  // of recent rules
} Speculator;

// Readies the speculator for a run from the start. It keeps what it has learned, so its back end
// must be the same as before, unless it has been freed.
void speculator_reset(Speculator *speculator, Backend backend, bool is_on);

// An Interpreter.
Stop speculator_run(Speculator *speculator, Machine *machine);

// Leaves it all zeros.
void speculator_free(Speculator *speculator);
