// Follows the program from a head, on the real tape, and makes a path of the way that it goes:
// through branches and short loops, and over long ones by closed forms.
#pragma once

#include "base/thresholds.h"
#include "speculate/ending.h"
#include "symbolic/cycle.h"

enum { PATH_DEPTH = 5 };

typedef struct {
  const Feedback *feedback;
  Prices prices;
  double allowance;        // of work, that this path may cost
  Path paths[PATH_DEPTH];  // the one being recorded, and cycles within cycles
  Cycle cycles[PATH_DEPTH];
  Course course;
  Node marks[2 * TRAILS];    // for each end of a trail that the path changes, a `mark`
  const Cycle *final_cycle;  // follows the path, or NULL
  double price;              // of the same in the unit's own code
} Recorder;

// Continues paths[0], which has been begun and told what it inherits. Returns false if the last
// statement was left half done, so that it must be recorded again with fewer.
bool record(Recorder *recorder, int most_doubt, Course course);
