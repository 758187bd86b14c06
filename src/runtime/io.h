// Buffered input and output. Engines take and put bytes through the cursors in their Machine, and
// come here only when one reaches its end.
#pragma once

#include "base/text.h"
#include "runtime/machine.h"

typedef struct {
  Text buffer;
  bfc_reader *reader;
  void *context;
  uint64_t received;
  bool strip_cr;
  bool held_cr;  // a CR that waits to see whether an LF follows
  bool ended;
} Input;

// What input_peek returns in place of a byte.
enum {
  INPUT_ENDED = -1,
  INPUT_WAITING = -2,
  INPUT_FAILED = -3,
  INPUT_NO_MEMORY = -4,
};

void input_reset(Input *input, Machine *machine, bool strip_cr);
bool input_append(Input *input, Machine *machine, const void *data, size_t size);
void input_end(Input *input, Machine *machine);
bool input_put_back(Input *input, Machine *machine, uint8_t byte);

// The byte that is `ahead` past the machine's `in`.
int input_peek(Input *input, Machine *machine, size_t ahead);

typedef struct {
  ARRAY(uint8_t) buffer;  // filled up to the machine's `out`
  bfc_writer *writer;
  void *context;
  uint64_t delivered;  // bytes that have left the buffer
  uint64_t limit;
  uint64_t muted;  // bytes to drop, since they were written before a step back
  bool by_line;
  bool is_refused;  // the writer has failed, and is not called again until this is cleared
} Output;

void output_reset(Output *output, Machine *machine, uint64_t limit);

// Sets the machine's `out_end`; call it after changing any field.
void output_update(const Output *output, Machine *machine);
bfc_status output_put(Output *output, Machine *machine, uint8_t byte, bfc_error *error);
bfc_status output_flush(Output *output, Machine *machine, bfc_error *error);
void output_take_back(Output *output, Machine *machine);  // the last byte, while it is pending
void output_discard(Output *output, Machine *machine);

static inline size_t output_pending(const Output *output, const Machine *machine) {
  return (size_t)(machine->out - output->buffer.items);
}
