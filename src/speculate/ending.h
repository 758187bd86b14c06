// Where a path should end. A longer one saves more each time, but is tied to one way among more,
// and each of those needs a trace.
#pragma once

#include "symbolic/feedback.h"
#include "symbolic/path.h"

typedef struct {
  bool is_bold;  // it ends for doubt alone: see rewrite.c
  bool is_side_trace;
  uint64_t statements, most_statements;
  uint64_t steps;      // the statements, and those of the cycles that were tried
  bool has_gone_back;  // with its last statement
  uint32_t unrolled_loop;
  int narrowings_before;  // that loop
} Course;

// Whether to leave this test of a loop or a scan to another trace, which every way here can share.
bool ends_before(Course *course, const Feedback *feedback, const Path *path, const Node *test,
                 const Affine *tested);

// The side traces of a head would each record the same long tail. Ticks lie at fixed places, so
// those that end at one share what follows.
bool ends_at_tick(const Course *course);

// Notes the outcome of a loop's test. `was_open` says that the path did not know it already.
void note_loop_test(Course *course, Site *site, bool was_open, bool is_done);
