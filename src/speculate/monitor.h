// Decides when code is hot enough for a head or a trace, and keeps the traces within their budget.
#pragma once

#include "speculate/backend.h"
#include "speculate/budget.h"
#include "speculate/profiler.h"
#include "speculate/rewrite.h"

enum { MAX_REFUTED = 16 };

// What the speculators of a run's units share.
typedef struct {
  Budget budget;
  Rewriter *rewriter;
  size_t bytes;  // of all traces and their code
  uint64_t times_forgotten;
} Tracer;

void tracer_free(Tracer *tracer);

typedef struct {
  Backend *backend;
  Tracer *tracer;
  bool is_on;  // false without the pass, and once memory has run out

  // Made when the unit first gets hot.
  Feedback feedback;
  Traces traces;

  size_t bytes;  // its part of the tracer's
  double spent;  // on its traces

  uint64_t exits_served, refuted_count;
  Reason refuted[MAX_REFUTED];  // the first guesses that were dropped
} Monitor;

static inline bool is_thrifty(const Monitor *monitor) {
  return monitor->backend->ir->config->speculation == THRIFTY;
}

// Returns false if memory ran out.
bool monitor_prepare(Monitor *monitor);
void monitor_free(Monitor *monitor);

// For an exit that leads nowhere. Returns the exit to go on by, or 0 to step from its head.
uint32_t monitor_serve_exit(Monitor *monitor, uint32_t exit, Machine *machine);

// Returns the exit that leads to a trace from this node, or 0.
uint32_t monitor_find_trace(const Monitor *monitor, uint32_t node, const Machine *machine);

// Has the unit's code stop at the loops that have traces.
void monitor_set_traps(Monitor *monitor);

// Returns the exit of a head that the profiler can hand over to, or 0.
uint32_t monitor_find_head(Monitor *monitor, Profiler *profiler, const Machine *machine);
