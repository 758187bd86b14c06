// A slow engine that runs the IR itself, and notes at each site what it sees. It takes over
// wherever trace code has no trace yet, so a side exit needs no code of its own.
#pragma once

#include "runtime/machine.h"
#include "symbolic/feedback.h"

enum { WATCHED_LOOPS = 32 };

// A loop that the profiler is in.
typedef struct {
  uint32_t loop, trips;
  bool is_whole;  // it saw the loop begin
} Watch;

typedef struct {
  const Feedback *feedback;
  uint32_t at;          // the next node
  uint64_t steps;       // ever taken
  uint32_t last_loop;   // that was a junction,
  uint64_t last_steps;  // and when
  double nodes, price,
      fuel;             // of the same in the unit's code, lately; the price is that of the rest
  bool is_leaving;      // for the unit's code, so scans are junctions too
  bool is_at_junction;  // but has stopped for something else
  Watch watches[WATCHED_LOOPS];  // a ring of the innermost
  size_t depth;
} Profiler;

// Whenever it is at the test of a loop, this is that loop's.
static inline Watch *profiler_watch(Profiler *profiler) {
  return &profiler->watches[(profiler->depth - 1) % WATCHED_LOOPS];
}

// If the node is a loop, `is_entering` says whether to take this for its first test.
void profiler_start(Profiler *profiler, uint32_t node, bool is_entering);

// With this stop it is at a head or at the test of a loop, where n holds nothing.
enum { STOP_JUNCTION = STOP_NO_MEMORY + 1 };

// An Interpreter that goes on from `at`.
int profiler_run(Profiler *profiler, Machine *machine);
