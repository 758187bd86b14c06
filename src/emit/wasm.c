// A module that stands alone under WASI: the program's settings, the runtime of prelude.wat, and
// the program. Its memory holds a machine, room for calls, the texts, two buffers, and then the
// tape.
#include <stdlib.h>
#include <string.h>

#include "base/licence.h"
#include "emit/skeleton.h"
#include "emit/translate.h"
#include "wasm/assemble.h"
#include "wasm/writer.h"

enum { SCRATCH = 512, FIRST_TEXT = 768, BUFFER_SIZE = 1 << 16, SLICE = 1 << 18, PAGE = 1 << 16 };
_Static_assert(sizeof(Machine) <= SCRATCH, "the machine comes first");

static const char PRELUDE[] = {
#include "prelude.wat.bytes"
    0};

static const char *const MESSAGES[][2] = {
    {"CANNOT_WRITE", ": error: cannot write standard output\n"},
    {"DISK_IS_FULL", ": error: cannot write standard output: No space left on device\n"},
    {"CANNOT_READ", ": error: cannot read standard input\n"},
    {"OUT_OF_TIME", ": error: the time limit was reached\n"},
    {"OUT_OF_CPU_TIME", ": error: the CPU time limit was reached\n"},
    {"NO_CLOCK", ": error: this host has no clock to keep the time limit by\n"},
    {"TOO_MUCH_OUTPUT", ": error: the output limit was reached\n"},
    {"OUT_OF_MEMORY", ": error: out of memory for the tape\n"},
    {"TAPE_TOO_LONG", ": error: the tape outgrew the memory limit\n"},
    {"OFF_THE_TAPE", ": error: this cell is off the end of the tape\n"},
    {"READ_AT_END", ": error: read at the end of input (--eof=error)\n"},
    {"NOT_A_NUMBER", ": error: the input is not a decimal number (--io=numbers)\n"},
    {"NUMBER_TOO_LARGE", ": error: the number does not fit in a cell (--overflow=error)\n"},
    {"OVERFLOW", ": error: this would take the cell out of its range (--overflow=error)\n"},
    {"KEEPS_READING", ": warning: the program keeps reading at the end of input; see --eof\n"},
    {"POINTER", "pointer "},
    {"CELLS_FROM", ", cells from "},
};

static void define(Text *text, const char *name, size_t value) {
  text_printf(text, "(global $%s i32 (i32.const %zu))\n", name, value);
}

static void define_wide(Text *text, const char *name, uint64_t value) {
  text_printf(text, "(global $%s i64 (i64.const %" PRId64 "))\n", name, (int64_t)value);
}

// Users' text goes only into the data.
static void define_text(Text *text, const char *name, Text *data, const char *bytes, size_t size) {
  define(text, name, data->count);
  text_append(data, bytes, size);
  text_append(data, "", 1);
}

static uint64_t in_nanoseconds(double seconds) {
  return seconds ? (uint64_t)(MIN(seconds, 1e9) * 1e9) : UINT64_MAX;
}

static void define_options(const Config *config, Text *text) {
  define(text, "WIDTH", config->width);
  define_wide(text, "MASK", cell_mask(config->width));
  define(text, "STRIP_CR", config->strip_cr);
  define(text, "HAS_NUMBERS", config->io == IO_NUMBERS);
  define(text, "CHECKS_OVERFLOW", config->checks_overflow);
  define(text, "EOF_FAILS", config->eof == EOF_ERROR);
  define(text, "EOF_STORES", config->eof != EOF_UNCHANGED);
  define_wide(text, "EOF_VALUE", config->eof == EOF_MINUS_ONE ? UINT64_MAX : 0);
  define(text, "WRAPS", config->tape == TAPE_WRAP);
  define(text, "CLAMPS", config->tape == TAPE_CLAMP);
  define_wide(text, "LEFT_EDGE", config->tape == TAPE_GROW ? (uint64_t)INT64_MIN : 0);
  define_wide(text, "RIGHT_EDGE",
              (uint64_t)(tape_is_sized(config->tape) ? config->tape_size : INT64_MAX));
  define_wide(text, "TIMEOUT", in_nanoseconds(config->limits.seconds));
  define_wide(text, "CPU_TIME", in_nanoseconds(config->limits.cpu_seconds));
  define_wide(text, "MAX_CELLS", MAX(config->limits.memory >> config->width, 1));
  define_wide(text, "MAX_OUTPUT", config->limits.output);
}

static void define_memory(const Translation *program, Text *text, Text *data) {
  const Source *source = program->source;
  size_t input_size;
  const char *input = source_own_input(source, &input_size);
  text_append(data, (char[FIRST_TEXT]){0}, FIRST_TEXT);
  for (size_t i = 0; i < COUNT_OF(MESSAGES); i++) {
    define_text(text, MESSAGES[i][0], data, MESSAGES[i][1], strlen(MESSAGES[i][1]));
  }
  define_text(text, "RUNTIME_LICENCE", data, LICENCE, strlen(LICENCE));
  define_text(text, "NAME", data, program->name, strlen(program->name));
  define_text(text, "OWN_INPUT", data, input, input_size);
  define(text, "OWN_INPUT_SIZE", input_size);
  define(text, "HAS_OWN_INPUT", source->has_own_input);
  Skeleton skeleton = skeleton_make(program->ir, source, text);
  define_text(text, "SOURCE", data, skeleton.commands.items, skeleton.commands.count);
  define(text, "SOURCE_SIZE", skeleton.commands.count);
  define_text(text, "PLACES", data, skeleton.places.items, skeleton.places.count);
  skeleton_free(&skeleton);
  text->failed |= data->failed;

  size_t buffers = (data->count / PAGE + 1) * PAGE, heap = buffers + 2 * (size_t)BUFFER_SIZE;
  define(text, "LOW", offsetof(Machine, low));
  define(text, "HIGH", offsetof(Machine, high));
  define(text, "SCRATCH", SCRATCH);
  define(text, "IN", buffers);
  define(text, "OUT", buffers + BUFFER_SIZE);
  define(text, "BUFFER_SIZE", BUFFER_SIZE);
  define(text, "HEAP", heap);
  define(text, "BIAS", BIAS);
  define(text, "SLICE", SLICE);
  define_wide(text, "SLACK", SLICE + UNPAID_REACH);
  text_printf(text, "(memory (export \"memory\") %zu)\n", heap / PAGE);
}

void translate_to_wasm(const Translation *program, Text *out, bfc_error *error) {
  if (refuse_deep_nesting(program, error)) return;
  Text text = {0}, data = {0};
  define_options(program->ir->config, &text);
  define_memory(program, &text, &data);
  text_puts(&text, PRELUDE);
  Ir part = translated_part(program->ir);
  write_wasm_parts(&part, program->source, false, &text);
  out->failed |= text.failed;
  if (!out->failed) wasm_assemble(text.items, &data, out);
  free(text.items);
  free(data.items);
}
