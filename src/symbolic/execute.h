// Symbolic execution: what each statement of linked IR does to a trace.
#pragma once

#include "symbolic/sites.h"
#include "symbolic/trace.h"

typedef enum {
  GOING,
  ENDED,   // before the statement
  BROKEN,  // in the middle of it
} Progress;

static inline TracedCell *cell_at(Trace *trace, int32_t cell) {
  return trace_cell(trace, (int64_t)trace->shift + cell);
}

// Does the statement at the trace's `at`: a store, a move, a check, a whole closed form, or one
// test of a block or a scan, which goes the witness's way. It ends at any other.
Progress trace_execute(const Survey *survey, Trace *trace);

// Returns the end of the closed form that starts with this `count`. No trace may end while n is in
// use, so that is one statement.
const Node *end_of_closed_form(const Ir *ir, const Node *count);
