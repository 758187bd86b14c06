// Fuzzes all that reads text: decoding, every syntax, the parser, warnings, the optimizer and the
// emitters. The first two bytes choose the options.
#include <stdlib.h>
#include <string.h>

#include "bfc.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void choose(bfc_options *options, const char *name, unsigned index) {
  const char *value = bfc_choice(name, index, NULL);
  if (value) bfc_options_set(options, name, value, NULL);
}

static void check_position(const bfc_error *error) {
  if (!error->line || error->caret > strlen(error->excerpt) * 2 + 1) abort();
  for (const char *byte = error->excerpt; *byte; byte++) {
    if ((uint8_t)*byte < ' ') abort();
  }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  static const char *const ENCODINGS[] = {"GBK", "SHIFT_JIS", "UTF-16LE"};
  if (size < 2) return 0;
  unsigned choices = data[0] | data[1] << 8;
  data += 2, size -= 2;
  bfc_options *options = bfc_options_new(NULL);
  bfc_options_set(options, "lint", "yes", NULL);
  if (choices & 1) bfc_options_set(options, "ext", "if,dump,bang", NULL);
  if (choices >> 15) bfc_options_set(options, "tiering", "restless", NULL);
  choose(options, "cell", choices >> 1 & 3);
  choose(options, "tape", choices >> 3 & 7);
  choose(options, "syntax", choices >> 6 & 3);
  if ((choices >> 8 & 7) < 3)
    bfc_options_set(options, "encoding", ENCODINGS[choices >> 8 & 7], NULL);
  // A dictionary, if there is one, ends at the first 0 byte.
  const uint8_t *zero = choices >> 11 & 1 ? memchr(data, 0, size) : NULL;
  if (zero) {
    bfc_options_set(options, "dictionary", (const char *)data, NULL);
    size -= (size_t)(zero + 1 - data);
    data = zero + 1;
  }

  bfc_error error;
  bfc_program *program = bfc_compile(data, size, options, &error);
  if (!program) {
    // Syntaxes with counts clash with some extensions, and macros may expand too far.
    if (error.status != BFC_BAD_SOURCE && (choices >> 6 & 3) < 2) abort();
    if (error.status == BFC_BAD_SOURCE) check_position(&error);
  } else {
    for (size_t i = 0; bfc_warning(program, i, &error); i++) check_position(&error);
    const char *target = bfc_choice("emit", choices >> 12 & 7, NULL);
    // Counts can make plain Brainfuck a gigabyte long.
    if (target && (strcmp(target, "bf") != 0 || (choices >> 6 & 3) < 2))
      free(bfc_emit(program, target, NULL));
  }
  bfc_program_free(program);
  bfc_options_free(options);
  return 0;
}
