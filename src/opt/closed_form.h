// From a path through a loop to straight code that takes that path as many times as it would be
// taken in a row: a leap. Where the path's conditions fail the count is 0, and nothing changes.
#pragma once

#include "opt/paths.h"

enum { MAX_LEAP_NODES = 48 };

typedef struct {
  const Ir *ir;
  Node loop;  // gives the source span, the counter's cell and whether the loop drifts
  Node nodes[MAX_LEAP_NODES + MAX_TERMS + 1];
  int count;
  bool is_whole;          // it has no guards and finishes the loop, so no fallback is needed
  bool needs_entry_test;  // it is whole, but only right if the loop is entered
} Leap;

// Both fill in the rest of a leap whose `ir` and `loop` are set, or return false.

// For a path that repeats. Pins more cells of it if that makes it do so.
bool leap_over_path(Leap *leap, Path *path);

// For a cycle in which `steady` repeats until a timer runs out and `reset` then winds it up again.
bool leap_over_cycle(Leap *leap, const Path *steady, const Path *reset, bool reset_first);
