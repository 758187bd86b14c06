// The frame of a translation: its language, its settings and its runtime.
#include "emit/translate.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "base/licence.h"
#include "emit/skeleton.h"
#include "emit/statements.h"

// The build turns each file into a list of its bytes.
static const char C_PRELUDE[] = {
#include "prelude.h.bytes"
    0};
static const char JS_PRELUDE[] = {
#include "prelude.js.bytes"
    0};

static void define_number(const Language *language, const char *name, uint64_t value, Text *out) {
  text_printf(out, "%s%s%s%" PRIu64 "%s", language->constant[0], name, language->assign,
              MIN(value, (uint64_t)1 << 53), language->constant[1]);
}

static void define_string(const Language *language, const char *name, const char *bytes,
                          size_t size, Text *out) {
  text_printf(out, language->has_pointers ? "static const char %s[] = " : "const %s = ", name);
  write_string(language, bytes, size, out);
  text_puts(out, ";\n");
}

static uint64_t milliseconds(double seconds) {
  return seconds ? (uint64_t)MAX(MIN(seconds, 1e9) * 1e3, 1) : 0;
}

static void write_settings(const Language *language, const Translation *program, Text *out) {
  const Config *config = program->ir->config;
  const Source *source = program->source;
  size_t input_size;
  const char *input = source_own_input(source, &input_size);
  text_puts(out, "// A Brainfuck program, translated by bfc " BFC_VERSION ".\n");
  text_puts(out, "// The licence is that of bfc's runtime below, and not of the program.\n");
  if (language->has_pointers) text_puts(out, "#ifdef __GNUC__\n__attribute__((used))\n#endif\n");
  define_string(language, "RUNTIME_LICENCE", LICENCE, strlen(LICENCE), out);
  define_number(language, "CELL_BITS", 8U << config->width, out);
  define_number(language, "EOF_MODE", config->eof, out);
  define_number(language, "TAPE_MODE", config->tape, out);
  define_number(language, "TAPE_SIZE", (uint64_t)config->tape_size, out);
  define_number(language, "STRIP_CR", config->strip_cr, out);
  define_number(language, "TIMEOUT_MS", milliseconds(config->limits.seconds), out);
  define_number(language, "CPU_TIME_MS", milliseconds(config->limits.cpu_seconds), out);
  define_number(language, "MAX_MEMORY", config->limits.memory, out);
  define_number(language, "MAX_OUTPUT", config->limits.output, out);
  define_number(language, "UNPAID_REACH", UNPAID_REACH, out);
  define_number(language, "HAS_NUMBERS", config->io == IO_NUMBERS, out);
  define_number(language, "CHECKS_OVERFLOW", config->checks_overflow, out);
  define_number(language, "HAS_OWN_INPUT", source->has_own_input, out);
  define_string(language, "OWN_INPUT", input, input_size, out);
  define_string(language, "NAME", program->name, strlen(program->name), out);
  Skeleton skeleton = skeleton_make(program->ir, source, out);
  define_string(language, "SOURCE", skeleton.commands.items, skeleton.commands.count, out);
  define_string(language, "PLACES", skeleton.places.items, skeleton.places.count, out);
  skeleton_free(&skeleton);
}

bool refuse_deep_nesting(const Translation *program, bfc_error *error) {
  const Node *node = ir_find_deeper(program->ir, MAX_CALLED_NESTING);
  if (!node) return false;
  fail(error, BFC_LIMIT, "blocks nested more than 20,000 deep can be run, but not translated");
  source_locate(program->source, node->position, error);
  return true;
}

static void translate(const Language *language, const Translation *program, Text *out,
                      bfc_error *error) {
  if (refuse_deep_nesting(program, error)) return;
  write_settings(language, program, out);
  text_printf(out, "\n%s\n", language->prelude);
  Ir part = translated_part(program->ir);
  write_parts(language, &part, program->source, out);
  text_puts(out, language->ending);
}

void translate_to_c(const Translation *program, Text *out, bfc_error *error) {
  static const Language C = {
      .constant = {"#define ", "\n"},
      .assign = " ",
      .prelude = C_PRELUDE,
      .ending = "\nint main(void) {\n  part_0(run_checked(start()));\n  flush();\n  return 0;\n}\n",
      .suffix = "u",
      .has_pointers = true,
      .declare = {"PART Cell *", "(Cell *p);\n"},
      .define = {"PART Cell *", "(Cell *p) {\n  int64_t fuel = saved_fuel;\n  Word n = saved_n;\n"},
      .pay = {"PAY(", ");"},
      .call = {"CALL(", ");"},
  };
  translate(&C, program, out, error);
}

void translate_to_js(const Translation *program, Text *out, bfc_error *error) {
  unsigned width = program->ir->config->width;
  Language js = {
      .constant = {"const ", ";\n"},
      .assign = " = ",
      .prelude = JS_PRELUDE,
      .ending = "\nrun_if_script(); // The last line of the program.\n",
      .suffix = width == 3 ? "n" : "",
      .multiply = width == 2 ? "Math.imul" : NULL,
      .has_hex_escapes = true,
      .define = {"function ", "(p) {\n  let fuel = saved_fuel, n = saved_n;\n"},
      .pay = {"if ((fuel -= ", ") < 0) p = refuel(p), fuel = SLICE;"},
      .call = {"saved_fuel = fuel, saved_n = n, p = ", "(p), fuel = saved_fuel, n = saved_n;"},
  };
  translate(&js, program, out, error);
}
