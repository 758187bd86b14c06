// The program as plain commands, without comments or counts. Those of extensions stay.
#include <string.h>

#include "emit/translate.h"

enum { LINE_LENGTH = 80 };

static uint32_t times_at(const Translation *program, uint32_t at) {
  const Source *source = program->source;
  return is_command(source->code[at], program->ir->config->extensions) ? source_count_at(source, at)
                                                                       : 0;
}

static uint64_t with_line_ends(uint64_t commands) {
  return commands + (commands + LINE_LENGTH - 1) / LINE_LENGTH;
}

void translate_to_brainfuck(const Translation *program, Text *out, bfc_error *error) {
  const Source *source = program->source;
  size_t input_size;
  const char *input = source_own_input(source, &input_size);
  uint64_t commands = 0, tail = source->has_own_input + input_size;
  for (uint32_t at = source->start; at < source->end; at++) {
    if (with_line_ends(commands += times_at(program, at)) + tail <= BFC_MAX_SOURCE) continue;
    fail(error, BFC_LIMIT, "as plain Brainfuck the program passes 1 GiB here, the limit on source");
    source_locate(source, at, error);
    return;
  }
  char *next = text_extend(out, (size_t)with_line_ends(commands));
  for (uint32_t at = source->start, column = 0; next && at < source->end; at++) {
    for (uint32_t left = times_at(program, at), size; left; left -= size) {
      size = MIN(left, LINE_LENGTH - column);
      next = (char *)memset(next, source->code[at], size) + size;
      column = (column + size) % LINE_LENGTH;
      commands -= size;
      if (!column || !commands) *next++ = '\n';
    }
  }
  if (source->has_own_input) text_puts(out, "!");
  text_append(out, input, input_size);
}
