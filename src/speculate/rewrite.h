// From a path to the IR of a trace.
#pragma once

#include "speculate/record.h"
#include "speculate/stores.h"
#include "speculate/traces.h"

// The price of what a new trace stands for, and its own once it is reached.
typedef struct {
  double before, after;
} Forecast;

typedef struct {
  Forecast forecast;  // of the last trace; all 0 for a switch
  Recorder recorder;
  Schedule schedule;
  uint64_t steps;  // that the recorder took for it
} Rewriter;

// Returns NULL if memory ran out. Most of it is room that a short path never touches.
Rewriter *rewriter_new(void);
void rewriter_free(Rewriter *rewriter);

// Records what the machine does next, having come by this exit, and appends a trace that lacks only
// its code. That may be a switch, and for an earlier exit. Returns false if there is no trace to
// make.
bool rewrite(Rewriter *rewriter, Traces *traces, uint32_t exit, const Machine *machine);
