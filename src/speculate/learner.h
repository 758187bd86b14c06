// Decides when code is hot enough for an anchor or a rule, and keeps the rules within their budget.
#pragma once

#include "speculate/account.h"
#include "speculate/backend.h"
#include "speculate/rewrite.h"
#include "speculate/stepper.h"

enum { MAX_REFUTED = 16 };

// What the speculators of a run's units share.
typedef struct {
  Account account;
  Rewriter *rewriter;
  size_t bytes;  // of all rules and their code
  uint64_t times_forgotten;
} Tracer;

void tracer_free(Tracer *tracer);

typedef struct {
  Backend *backend;
  Tracer *tracer;
  bool is_on;  // false without the pass, and once memory has run out

  // Made when the unit first gets hot.
  Survey survey;
  Rules rules;

  size_t bytes;  // its part of the tracer's
  double spent;  // on its rules

  uint64_t exits_served, refuted_count;
  Reason refuted[MAX_REFUTED];  // the first guesses that were dropped
} Learner;

static inline bool is_thrifty(const Learner *learner) {
  return learner->backend->ir->config->speculation == THRIFTY;
}

// Returns false if memory ran out.
bool learner_prepare(Learner *learner);
void learner_free(Learner *learner);

// For an exit that leads nowhere. Returns the exit to go on by, or 0 to step from its anchor.
uint32_t learner_serve_exit(Learner *learner, uint32_t exit, Machine *machine);

// Returns the exit of an anchor that the stepper can hand over to, or 0.
uint32_t learner_find_anchor(Learner *learner, Stepper *stepper, const Machine *machine);
