// The tape. Cells are numbered from the starting cell, so the memory can move as it grows.
//
//     | blank slack | committed cells: low ... high | blank slack |
//
// Committed cells count against the memory limit. The slack is what optimized code may reach before
// its fuel runs out (see opt/fuel.c); its pages cost nothing until they are touched.
#pragma once

#include "runtime/machine.h"

enum {
  MAX_SLICE = 1 << 18,  // the most fuel that an engine gets at a time
  TAPE_SLACK = MAX_SLICE + UNPAID_REACH + MAX_REACH + 8 * MAX_STRIDE,
};

typedef struct {
  uint8_t *memory;
  int64_t first, end;  // the cells that `memory` holds
  int64_t low, high;   // the committed cells are low to high - 1
  int64_t stray;       // no cell further than this from the committed ones has been written
  unsigned width;
} Tape;

typedef enum { COMMITTED, OFF_THE_TAPE, OVER_THE_LIMIT, OUT_OF_MEMORY } Commit;

// Makes the tape blank, with cell 0 committed. Returns false if memory ran out.
bool tape_reset(Tape *tape, unsigned width);
void tape_free(Tape *tape);

// Commits the cells `from` to `to`, and those between them and the cells committed so far.
Commit tape_commit(Tape *tape, const Config *config, uint64_t memory_limit, int64_t from,
                   int64_t to);

// Any cell may be read; those that the memory does not hold are 0.
uint64_t tape_read(const Tape *tape, int64_t index);

// By integers, since a pointer that has moved off a bounded tape may be outside the memory.
static inline uint8_t *tape_address(const Tape *tape, int64_t index) {
  uintptr_t address = (uintptr_t)tape->memory + ((uintptr_t)(index - tape->first) << tape->width);
  return (uint8_t *)address;  // NOLINT(performance-no-int-to-ptr)
}

static inline int64_t tape_index(const Tape *tape, const uint8_t *address) {
  return tape->first + ((intptr_t)((uintptr_t)address - (uintptr_t)tape->memory) >> tape->width);
}
