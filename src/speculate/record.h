// Follows the program from an anchor, on the real tape, and makes a trace of the way that it goes:
// through branches and short loops, and over long ones by leaps.
#pragma once

#include "base/thresholds.h"
#include "speculate/ending.h"
#include "symbolic/cycle.h"

enum { TRACE_DEPTH = 5 };

typedef struct {
  const Survey *survey;
  Prices prices;
  Trace traces[TRACE_DEPTH];  // the one being recorded, and cycles within cycles
  Cycle cycles[TRACE_DEPTH];
  Course course;
  const Cycle *final_leap;  // follows the trace, or NULL
  double work;              // the nodes that the program's own code runs for the same
} Recorder;

// Continues traces[0], which has been begun and told what it inherits. Returns false if the last
// statement was left half done, so that it must be recorded again with fewer.
bool record(Recorder *recorder, uint64_t most_statements, int most_doubt, bool is_bold);
