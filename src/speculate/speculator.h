// The third tier. docs/speculation.md has a worked example.
//
// A unit's run is in one of three places: the unit's own code, rules (rules.h), or the stepper
// between them (stepper.h). An exit that the stepper has served often enough (learner.h) is
// recorded as a trace (record.h) and becomes a rule (rewrite.h). An account (account.h) decides
// when that is worth the work.
#pragma once

#include "speculate/learner.h"

typedef enum { IN_UNIT, IN_STEPPER, IN_RULES, AT_EXIT } Whereabouts;

typedef struct {
  Learner learner;
  Stepper stepper;
  Whereabouts place;
  uint32_t exit;  // for AT_EXIT
  bool is_on_trial;
  double price_of_fuel;             // by recent samples
  uint64_t fuel_in_rules;           // and not yet settled
  uint64_t fuel;                    // that the unit's own code has used since the last sample
  uint64_t due;                     // and at which the next is taken
  uint64_t sample_end, steps_paid;  // in the stepper's steps
} Speculator;

// Without a tracer it only runs the unit's own code.
void speculator_init(Speculator *speculator, Backend *backend, Tracer *tracer);
void speculator_free(Speculator *speculator);

// Readies it for the unit's start. It keeps what it has learned.
void speculator_enter(Speculator *speculator);

// An Interpreter.
Stop speculator_run(Speculator *speculator, Machine *machine);

// What its rules have cost, as heat.
uint64_t speculator_investment(const Speculator *speculator);
