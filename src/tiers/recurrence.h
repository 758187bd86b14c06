// A run that comes back to a state repeats itself for ever, so it can skip to its limit on steps.
// Most random programs that meet their limit do so. As in Brent's method, each snapshot waits
// longer than the last.
#pragma once

#include "runtime/tape.h"

enum { MAX_SNAPSHOT_BYTES = 4096 };

// The state at a `]`. It lasts only until the next stop, which may move the buffers.
typedef struct {
  uint32_t loop;  // or 0 if there is none
  int64_t pointer;
  uint64_t value;
  uint64_t steps_left, reads_at_end;
  const uint8_t *in, *out;
  uint64_t due;  // the steps that are left when the next is to be taken; 0 for never
  uint8_t cells[MAX_SNAPSHOT_BYTES];
} Snapshot;

// Forgets the last, and plans the first.
void snapshot_begin(Snapshot *snapshot, const Tape *tape, const Steps *steps);

void snapshot_take(Snapshot *snapshot, uint32_t loop, const Tape *tape, int64_t pointer,
                   const Machine *machine);

// At the snapshot's `]`: if the state is the same, skips as many whole periods as there is room
// for.
void skip_periods(Snapshot *snapshot, const Tape *tape, int64_t pointer, Machine *machine);
