#include "tiers/recurrence.h"

#include <string.h>

enum { FIRST_WAIT = 8 };

static size_t committed_bytes(const Tape *tape) {
  return (size_t)(tape->high - tape->low) << tape->width;
}

static void plan(Snapshot *self, const Steps *steps, uint64_t wait) {
  self->due = steps->left - MIN(steps->left, wait);
}

void snapshot_begin(Snapshot *self, const Tape *tape, const Steps *steps) {
  self->loop = 0;
  self->due = 0;
  if (has_limit(steps) && committed_bytes(tape) <= MAX_SNAPSHOT_BYTES)
    plan(self, steps, FIRST_WAIT);
}

void snapshot_take(Snapshot *self, uint32_t loop, const Tape *tape, int64_t pointer,
                   const Machine *machine) {
  self->loop = loop;
  self->pointer = pointer;
  self->value = tape_read(tape, pointer);
  self->steps_left = machine->steps.left;
  self->reads_at_end = machine->reads_at_end;
  self->in = machine->in;
  self->out = machine->out;
  memcpy(self->cells, tape_address(tape, tape->low), committed_bytes(tape));
  plan(self, &machine->steps, steps_taken(&machine->steps));
}

void skip_periods(Snapshot *self, const Tape *tape, int64_t pointer, Machine *machine) {
  if (pointer != self->pointer || tape_read(tape, pointer) != self->value) return;
  self->loop = 0;
  if (machine->in != self->in ||
      memcmp(self->cells, tape_address(tape, tape->low), committed_bytes(tape)) != 0)
    return;
  uint64_t each = self->steps_left - machine->steps.left, periods = machine->steps.left / each;
  size_t written = machine->out == self->out ? 0 : (size_t)(machine->out - self->out);
  if (written) periods = MIN(periods, (size_t)(machine->out_end - machine->out) / written);
  machine->steps.left -= periods * each;
  machine->reads_at_end += periods * (machine->reads_at_end - self->reads_at_end);
  for (size_t left = (size_t)periods * written, size; left; left -= size) {
    size = MIN(left, (size_t)(machine->out - self->out));
    machine->out = (uint8_t *)memcpy(machine->out, self->out, size) + size;
  }
}
