#include "runtime/io.h"

#include <inttypes.h>
#include <string.h>

enum { CHUNK = 1 << 16 };

static void set_cursors(const Input *input, Machine *machine) {
  machine->in = (const uint8_t *)input->buffer.items;
  machine->in_end = input->buffer.count ? machine->in + input->buffer.count : machine->in;
}

void input_reset(Input *input, Machine *machine, bool strip_cr) {
  Text buffer = {input->buffer.items, 0, input->buffer.capacity, false};
  *input = (Input){buffer, input->reader, input->context, .strip_cr = strip_cr};
  set_cursors(input, machine);
}

// Drops what has been taken and makes room for `size` bytes after a byte of headroom, which a held
// CR or a byte put back can use.
static char *make_room(Input *input, Machine *machine, size_t size) {
  Text *buffer = &input->buffer;
  size_t taken = (size_t)(machine->in - (const uint8_t *)buffer->items);
  // Moving the rest only when it is the smaller half keeps many small feeds linear.
  if (taken && taken >= buffer->count / 2) {
    buffer->count -= taken;
    memmove(buffer->items, buffer->items + taken, buffer->count);
    taken = 0;
  }
  bool reserved = RESERVE(*buffer, buffer->count + size + 1);
  set_cursors(input, machine);
  if (taken) machine->in += taken;
  return reserved ? buffer->items + buffer->count + 1 : NULL;
}

// Takes `size` bytes into the buffer. `data` may be the room that make_room gave.
static void accept(Input *input, Machine *machine, const char *data, size_t size) {
  char *start = input->buffer.items + input->buffer.count, *end = start;
  if (!input->strip_cr) end = (char *)memmove(start, data, size) + size;
  for (size_t i = 0; input->strip_cr && i < size; i++) {
    char byte = data[i];
    if (input->held_cr && byte != '\n') *end++ = '\r';
    input->held_cr = byte == '\r';
    if (!input->held_cr) *end++ = byte;
  }
  input->buffer.count += (size_t)(end - start);
  input->received += (size_t)(end - start);
  machine->in_end = (const uint8_t *)end;
}

bool input_append(Input *input, Machine *machine, const void *data, size_t size) {
  if (!size) return true;
  if (!make_room(input, machine, size)) return false;
  accept(input, machine, data, size);
  return true;
}

static void release_cr(Input *input, Machine *machine) {
  if (!input->held_cr) return;
  input->held_cr = input->strip_cr = false;
  accept(input, machine, "\r", 1);  // into the room that it had when it came
  input->strip_cr = true;
}

void input_end(Input *input, Machine *machine) {
  input->ended = true;
  release_cr(input, machine);
}

int input_peek(Input *input, Machine *machine, size_t ahead) {
  while ((size_t)(machine->in_end - machine->in) <= ahead) {
    if (input->ended) return INPUT_ENDED;
    if (!input->reader) return INPUT_WAITING;
    char *room = make_room(input, machine, CHUNK);
    if (!room) return INPUT_NO_MEMORY;
    ptrdiff_t size = input->reader(input->context, room, CHUNK);
    if (size == BFC_IO_WAIT) return INPUT_WAITING;
    if (size == BFC_IO_END_ONCE) {
      if (!input->held_cr) return INPUT_ENDED;
      release_cr(input, machine);
      continue;
    }
    if (size < 0 || size > CHUNK) return INPUT_FAILED;
    accept(input, machine, room, (size_t)size);
    if (!size) input_end(input, machine);
  }
  return machine->in[ahead];
}

bool input_put_back(Input *input, Machine *machine, uint8_t byte) {
  Text *buffer = &input->buffer;
  if (machine->in == (const uint8_t *)buffer->items) {
    if (!make_room(input, machine, 1)) return false;
    memmove(buffer->items + 1, buffer->items, buffer->count++);
    machine->in++;
    machine->in_end++;
  }
  machine->in--;
  buffer->items[machine->in - (const uint8_t *)buffer->items] = (char)byte;
  return true;
}

void output_update(const Output *output, Machine *machine) {
  size_t pending = output_pending(output, machine);
  uint64_t written = output->delivered + pending;
  uint64_t allowed = output->limit > written ? output->limit - written : 0;
  // With no room, every byte comes to output_put, which can look at it.
  if (output->by_line || output->muted) allowed = 0;
  size_t room = (size_t)MIN(output->buffer.capacity - pending, allowed);
  machine->out_end = room ? machine->out + room : machine->out;
}

void output_discard(Output *output, Machine *machine) {
  output->delivered += output_pending(output, machine);
  machine->out = output->buffer.items;
  output_update(output, machine);
}

void output_reset(Output *output, Machine *machine, uint64_t limit) {
  output->delivered = output->muted = 0;
  output->limit = limit;
  output->is_refused = false;
  machine->out = output->buffer.items;
  output_update(output, machine);
}

bfc_status output_flush(Output *output, Machine *machine, bfc_error *error) {
  size_t size = output_pending(output, machine);
  if (!output->writer || !size) return BFC_OK;
  if (output->is_refused || output->writer(output->context, output->buffer.items, size)) {
    output->is_refused = true;
    return fail(error, BFC_BAD_USAGE, "the output could not be written");
  }
  output_discard(output, machine);
  return BFC_OK;
}

void output_take_back(Output *output, Machine *machine) {
  machine->out--;
  output_update(output, machine);
}

static bfc_status make_output_room(Output *output, Machine *machine, bfc_error *error) {
  size_t pending = output_pending(output, machine);
  if (pending < output->buffer.capacity) return BFC_OK;
  if (output->writer && pending) return output_flush(output, machine, error);
  if (!RESERVE(output->buffer, pending + (output->writer ? CHUNK : 256))) {
    return fail_out_of_memory(error);
  }
  machine->out = output->buffer.items + pending;
  return BFC_OK;
}

bfc_status output_put(Output *output, Machine *machine, uint8_t byte, bfc_error *error) {
  if (output->muted) {
    output->muted--;
    return BFC_OK;
  }
  if (output->delivered + output_pending(output, machine) >= output->limit) {
    return fail(error, BFC_LIMIT,
                "the output limit of %" PRIu64 " bytes was reached (--max-output)", output->limit);
  }
  bfc_status status = make_output_room(output, machine, error);
  if (status) return status;
  *machine->out++ = byte;
  output_update(output, machine);
  if (output->by_line && byte == '\n') status = output_flush(output, machine, error);
  if (status) output_take_back(output, machine);
  return status;
}
