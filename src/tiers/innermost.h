// What the baseline interpreter does for a loop that holds no other, without compiling it.
#pragma once

#include "front/outline.h"
#include "runtime/tape.h"

typedef struct {
  const Source *source;
  const Config *config;
  const Block *block;
  Tape *tape;
} Innermost;

// Takes a pointer that has moved back onto a tape that wraps or clamps.
static inline int64_t past_edge(const Config *config, int64_t at) {
  int64_t size = config->tape_size;
  if (config->tape != TAPE_WRAP) return config->tape == TAPE_CLAMP ? MAX(at, 0) : at;
  if (at < -size || at >= 2 * size) at %= size;
  return at < 0 ? at + size : at >= size ? at - size : at;
}

// Both start at a turn, and end after the `]` of another.

// A turn that only adds and moves, and ends where it began, does the same each time, at an edge
// too. Given what one has added to the loop's cell and the steps that it took, this does as one all
// the turns that are left, or that the limit allows.
void fold_turns(Innermost loop, int64_t pointer, uint64_t added, uint64_t each, Steps *steps);

// Decodes a short turn of any kind, and repeats it while it needs nothing from the driver. One that
// stays in place may recur, so it ends while `steps_spared` are left. Returns false if the loop is
// not one that it can decode.
bool repeat_turns(Innermost loop, int64_t *pointer, Machine *machine, uint64_t steps_spared);
