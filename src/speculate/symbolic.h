// What the IR's stores, tests and closed forms do to a trace. Each is the one at the trace's `at`.
#pragma once

#include "speculate/sites.h"
#include "speculate/trace.h"

typedef enum {
  GOING,
  ENDED,   // before the statement
  BROKEN,  // in the middle of it
} Progress;

static inline TracedCell *cell_at(Trace *trace, int32_t cell) {
  return trace_cell(trace, (int64_t)trace->shift + cell);
}

// On failure this changes no value.
bool trace_store(const Survey *survey, Trace *trace, const Node *node);

// Guards the answer to whether a value is `sought`, and stores it. Returns false if the trace ends.
bool trace_decide(const Survey *survey, Trace *trace, const Node *test, const Affine *value,
                  uint64_t sought, bool *is_equal);

// No trace may end while n is in use, so a closed form is one statement, from `node` up to `end`.
Progress trace_closed_form(const Survey *survey, Trace *trace, const Node *node, const Node *end);

// Returns false if the trace ends before it.
bool trace_bounds(const Survey *survey, Trace *trace, const Node *check);
