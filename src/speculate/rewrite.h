// From a trace to the IR of a rule.
#pragma once

#include "speculate/checks.h"
#include "speculate/record.h"

// The price of what a new rule stands for, and its own once it is reached.
typedef struct {
  double before, after;
} Forecast;

typedef struct {
  Forecast forecast;  // of the last rule; all 0 for a switch
  Recorder recorder;
  CheckList checks;
  Schedule schedule;
  uint64_t steps;  // that the recorder took for it
} Rewriter;

// Returns NULL if memory ran out. Most of it is room that a short trace never touches.
Rewriter *rewriter_new(void);
void rewriter_free(Rewriter *rewriter);

// Records what the machine does next, having come by this exit, and appends a rule that lacks only
// its code. That may be a switch, and for an earlier exit. Returns false if there is no rule to
// make.
bool rewrite(Rewriter *rewriter, Rules *rules, uint32_t exit, const Machine *machine);
