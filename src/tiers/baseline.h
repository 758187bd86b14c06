// The first tier: an interpreter of the source as it stands. It needs no compiling, is exact on
// every tape, can start at any command, and counts both steps and the heat of each loop.
#pragma once

#include "front/outline.h"
#include "runtime/tape.h"

typedef struct {
  uint64_t heat;       // since the loop was last compiled
  uint64_t threshold;  // of heat, at which the interpreter stops; beyond its own `hot_loop`
  uint64_t since;      // the interpreter's `work` when the current turn began
  uint32_t unit;       // that has its code, counted from 1; or 0
  uint32_t entry;      // its node there, or 0 if the unit is its own
} LoopCounters;

// The turn of a loop that has so far only added and moved.
typedef struct {
  uint32_t loop;  // or 0
  int64_t pointer;
  uint64_t value, steps_left;  // when it began
} PlainTurn;

typedef struct {
  const Source *source;
  const Outline *outline;
  const Config *config;
  uint64_t hot_loop;
  bool folds_loops;
  bool is_final;                 // it runs all the rest, and so never stops for a hot loop
  ARRAY(LoopCounters) counters;  // by block
  ARRAY(bool) has_run;           // likewise

  uint32_t position;
  uint32_t block, next_block;  // the innermost that is open, and the first that is still to open
  uint32_t barred;             // a loop whose unit has just left at its start, or 0
  uint32_t undecodable;        // the last loop that repeat_turns could not take, or 0
  PlainTurn turn;
  uint64_t work;  // all heat so far
  uint64_t work_at_arrival;
} Baseline;

// Goes on at a position, of which nothing else is known.
void baseline_arrive(Baseline *baseline, uint32_t position);

// Goes on after the loop that it is in, which other code has finished.
void baseline_leave_loop(Baseline *baseline);

// On STOP_HOT a turn of `block` is about to begin, and that loop has a unit or deserves one. On any
// other stop but STOP_END, the command at `position` has not run.
Stop baseline_run(Baseline *baseline, Tape *tape, int64_t *pointer, Machine *machine);
