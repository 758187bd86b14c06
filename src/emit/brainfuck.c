// The program as plain commands, without counts. Those of extensions stay.
#include <stdlib.h>
#include <string.h>

#include "emit/layouts.h"
#include "emit/translate.h"

enum { LINE_LENGTH = 80 };

static uint32_t times_at(const Translation *program, uint32_t at) {
  const Source *source = program->source;
  return is_command(source->code[at], program->ir->config->extensions) ? source_count_at(source, at)
                                                                       : 0;
}

static bool refuse_size(const Translation *program, uint64_t tail, bfc_error *error) {
  const Source *source = program->source;
  uint64_t commands = 0;
  for (uint32_t at = source->start; at < source->end; at++) {
    commands += times_at(program, at);
    if (commands + (commands + LINE_LENGTH - 1) / LINE_LENGTH + tail <= BFC_MAX_SOURCE) continue;
    fail(error, BFC_LIMIT, "as plain Brainfuck the program passes 1 GiB here, the limit on source");
    return source_locate(source, at, error);
  }
  return false;
}

static void put_commands(const Translation *program, uint32_t line_length, Text *out) {
  const Source *source = program->source;
  uint32_t column = 0;
  for (uint32_t at = source->start; at < source->end; at++) {
    for (uint32_t left = times_at(program, at), size; left; left -= size) {
      char *room = text_extend(out, size = MIN(left, line_length - column));
      if (!room) return;
      memset(room, source->code[at], size);
      if (!(column = (column + size) % line_length)) text_puts(out, "\n");
    }
  }
  if (column) text_puts(out, "\n");
}

// The comments of another syntax could be taken for commands, so they are left out.
static void put_pretty(const Translation *program, Text *out) {
  const Source *source = program->source;
  Text plain = {0};
  if (source->is_translated) put_commands(program, UINT32_MAX, &plain);
  out->failed |= plain.failed;
  Source commands = {.text = plain.items, .code = plain.items, .end = (uint32_t)plain.count};
  if (!plain.failed)
    lay_out_pretty(source->is_translated ? &commands : source, program->ir->config->extensions,
                   out);
  free(plain.items);
}

void translate_to_brainfuck(const Translation *program, Text *out, bfc_error *error) {
  const Source *source = program->source;
  const Config *config = program->ir->config;
  size_t input_size;
  const char *input = source_own_input(source, &input_size);
  if (refuse_size(program, source->has_own_input + input_size, error)) return;
  if (config->layout == LAYOUT_PLAIN) put_commands(program, LINE_LENGTH, out);
  if (config->layout == LAYOUT_MINIFIED) lay_out_minified(source, program->outline, config, out);
  if (config->layout == LAYOUT_PRETTY) put_pretty(program, out);
  // A first line that starts with #! would be skipped.
  if (source->has_own_input) text_puts(out, out->count == 1 && *out->items == '#' ? " !" : "!");
  text_append(out, input, input_size);
}
