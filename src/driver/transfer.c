// The reads, writes and dumps that engines leave to the driver. Unless --io is bytes that is all
// of them, so no engine knows of that option.
#include <inttypes.h>
#include <stdio.h>

#include "driver/run.h"

enum { DUMP_RADIUS = 8, MAX_NUMBER_LENGTH = 100 };
enum { BAD_NUMBER = -100, NUMBER_OUT_OF_RANGE, BAD_UTF8, CHARACTER_OUT_OF_RANGE };

// These return 0, or a negative reason.
static int take_byte(bfc_run *run, uint64_t *value) {
  int byte = input_peek(&run->input, &run->machine, 0);
  if (byte < 0) return byte;
  *value = *run->machine.in++;
  return 0;
}

// A number is taken only once all of it is there, so a wait or an error leaves it as it was.
static int take_number(bfc_run *run, uint64_t *value) {
  const Config *config = &run->program->config;
  int byte = input_peek(&run->input, &run->machine, 0);
  if (byte < 0) return byte;
  bool is_negative = byte == '-', is_too_large = false;
  size_t first = byte == '-' || byte == '+', length = first;
  for (*value = 0; (byte = input_peek(&run->input, &run->machine, length)) >= '0' && byte <= '9';) {
    if (++length > MAX_NUMBER_LENGTH) return BAD_NUMBER;
    is_too_large |= *value > (cell_mask(config->width) - (uint64_t)(byte - '0')) / 10;
    *value = *value * 10 + (uint64_t)(byte - '0');
  }
  if (byte < INPUT_ENDED) return byte;
  if (length == first || !(byte == INPUT_ENDED || is_space(byte))) return BAD_NUMBER;
  if (config->checks_overflow && (is_too_large || (is_negative && *value)))
    return NUMBER_OUT_OF_RANGE;
  if (is_negative) *value = -*value;
  run->machine.in += length;
  run->value_length = (uint8_t)length;
  return 0;
}

// Likewise. It waits only for bytes that could complete it.
static int take_character(bfc_run *run, uint64_t *value) {
  int byte = input_peek(&run->input, &run->machine, 0);
  if (byte < 0) return byte;
  size_t length = byte < 0xC2 || byte > 0xF4 ? 1 : byte < 0xE0 ? 2 : byte < 0xF0 ? 3 : 4;
  for (size_t i = 1; i < length; i++) {
    if ((byte = input_peek(&run->input, &run->machine, i)) < INPUT_ENDED) return byte;
    if (byte < 0 || (byte & 0xC0) != 0x80) return BAD_UTF8;
  }
  uint32_t character;
  if (!utf8_decode((const char *)run->machine.in, length, &character)) return BAD_UTF8;
  if ((*value = character) > cell_mask(run->tape.width)) return CHARACTER_OUT_OF_RANGE;
  run->machine.in += length;
  run->value_length = (uint8_t)length;
  return 0;
}

static bfc_status refuse_character(bfc_run *run, int reason, uint64_t value) {
  uint64_t at = bfc_count(run, BFC_BYTES_READ) + 1;
  if (reason == BAD_UTF8) {
    fail(&run->error, BFC_RUN_ERROR, "the input is not UTF-8 at byte %" PRIu64 " (--io=utf8)", at);
  } else {
    fail(&run->error, BFC_RUN_ERROR,
         "U+%04" PRIX64 ", at byte %" PRIu64
         " of the input, does not fit in a cell; pass --cell=32",
         value, at);
  }
  return run_blame(run);
}

static bfc_status refuse_number(bfc_run *run, int reason) {
  const uint8_t *word = run->machine.in;
  char shown[24] = {0};
  for (size_t i = 0; i + 1 < sizeof shown && word + i < run->machine.in_end && !is_space(word[i]);
       i++)
    shown[i] = (char)(word[i] > ' ' && word[i] < 0x7F ? word[i] : '?');
  fail(&run->error, BFC_RUN_ERROR, "'%s', at byte %" PRIu64 " of the input, %s", shown,
       bfc_count(run, BFC_BYTES_READ) + 1,
       reason == BAD_NUMBER ? "is not a decimal number (--io=numbers)"
                            : "does not fit in a cell (--overflow=error)");
  return run_blame(run);
}

// Endless white space must not keep the driver from the clock.
static int skip_space(bfc_run *run) {
  Machine *machine = &run->machine;
  int byte = input_peek(&run->input, machine, 0);
  while (machine->in != machine->in_end && is_space(*machine->in)) machine->in++;
  return byte < 0 ? byte : machine->in == machine->in_end;
}

static bfc_status serve_end_of_input(bfc_run *run, int64_t index) {
  EofMode mode = run->program->config.eof;
  if (mode == EOF_ERROR) {
    run->machine.reads_at_end++;
    fail(&run->error, BFC_RUN_ERROR, "read at the end of input (--eof=error)");
    return run_blame(run);
  }
  read_past_input(&run->machine, tape_address(&run->tape, index), mode, run->tape.width);
  run->machine.is_past_input = run->input.ended;
  return BFC_OK;
}

static bfc_status serve_read(bfc_run *run, int64_t index) {
  IoMode io = run->program->config.io;
  bool may_wait = run->machine.in_end - run->machine.in <= MAX_NUMBER_LENGTH;
  if (!run->input.ended && may_wait && run_flush(run)) return run->error.status;
  uint64_t value = 0;
  int result = io == IO_NUMBERS ? skip_space(run)
                                : (io == IO_UTF8 ? take_character : take_byte)(run, &value);
  if (result > 0) return NOT_YET;
  if (io == IO_NUMBERS && !result) result = take_number(run, &value);
  switch (result) {
    case 0: store_cell(tape_address(&run->tape, index), run->tape.width, value); return BFC_OK;
    case INPUT_ENDED: return serve_end_of_input(run, index);
    case INPUT_WAITING: return BFC_NEEDS_INPUT;
    case INPUT_FAILED: return fail(&run->error, BFC_BAD_USAGE, "the input could not be read");
    case INPUT_NO_MEMORY: return fail_out_of_memory(&run->error);
    case BAD_UTF8:
    case CHARACTER_OUT_OF_RANGE: return refuse_character(run, result, value);
    default: return refuse_number(run, result);
  }
}

uint8_t spell_value(const Config *config, uint64_t value, char text[static MAX_SPELLING]) {
  if (config->io == IO_NUMBERS) return (uint8_t)sprintf(text, "%" PRIu64 "\n", value);
  if (config->io == IO_UTF8) return (uint8_t)encode_utf8((uint32_t)value, text);
  *text = (char)value;
  return 1;
}

// After a step back from a failure the write is done again, but what got through is not repeated.
static bfc_status serve_write(bfc_run *run, uint64_t value) {
  const Config *config = &run->program->config;
  if (config->io == IO_UTF8 && !is_scalar_value(value)) {
    fail(&run->error, BFC_RUN_ERROR, "%" PRIu64 " is not a Unicode scalar value (--io=utf8)",
         value);
    return run_blame(run);
  }
  char text[MAX_SPELLING] = {0};
  run->value_length = spell_value(config, value, text);
  for (uint8_t i = 0; i < run->value_length; i++) {
    if (!output_put(&run->output, &run->machine, (uint8_t)text[i], &run->error)) continue;
    run->output.muted = i;
    return run->error.status;
  }
  return BFC_OK;
}

static bfc_status serve_dump(bfc_run *run, int64_t pointer) {
  const Config *config = &run->program->config;
  if (!run->dump_writer) return BFC_OK;
  int64_t first = pointer - DUMP_RADIUS, last = pointer + DUMP_RADIUS;
  if (config->tape != TAPE_GROW) first = MAX(first, 0);
  if (tape_is_sized(config->tape)) last = MIN(last, config->tape_size - 1);
  char line[512], *end = line;
  end += sprintf(end, "pointer %" PRId64 ", cells from %" PRId64 ":", pointer, first);
  for (int64_t i = first; i <= last; i++) {
    end += sprintf(end, i == pointer ? " [%" PRIu64 "]" : " %" PRIu64, tape_read(&run->tape, i));
  }
  *end++ = '\n';
  if (run_flush(run)) return run->error.status;
  if (!run->dump_writer(run->dump_context, line, (size_t)(end - line))) return BFC_OK;
  return fail(&run->error, BFC_BAD_USAGE, "a dump of the tape could not be written");
}

bfc_status run_transfer(bfc_run *run, Stop stop) {
  int64_t index = run->pointer + (run_node(run) ? run_node(run)->cell : 0);
  if (stop == STOP_READ) return serve_read(run, index);
  if (stop == STOP_YIELD) return serve_dump(run, index);
  return serve_write(run, tape_read(&run->tape, index));
}
