#include "cli/settings.h"

#include <stdlib.h>
#include <string.h>

#include "base/unicode.h"
#include "cli/executable.h"
#include "cli/files.h"

enum { MAX_DICTIONARY = 1 << 20 };

bool is_built_in_syntax(const char *value) {
  const char *name;
  for (size_t i = 0; (name = bfc_choice("syntax", i, NULL)); i++) {
    if (strcmp(name, value) == 0) return true;
  }
  return false;
}

bfc_status set_syntax(bfc_options *options, const char *value, double patience, Text *settings,
                      bfc_error *error) {
  if (is_built_in_syntax(value)) {
    note_setting(settings, "syntax", value);
    return bfc_options_set(options, "syntax", value, error);
  }
  Text text = {0};
  bfc_error cause;
  bfc_status status =
      read_text_file(value, (Reading){"dictionary", MAX_DICTIONARY, patience}, &text, &cause);
  if (status) {
    fail(error, status,
         "%.270s (the built-in syntaxes are brainfuck, ook, bpk, ebf, blub and pikalang)",
         cause.message);
  } else if (strlen(text.items) != text.count) {
    status = fail(error, BFC_BAD_USAGE, "%s holds zero bytes; save the dictionary as UTF-8", value);
  } else if ((status = bfc_options_set(options, "dictionary", text.items, &cause))) {
    fail(error, status, "%s: %.200s", value, cause.message);
  } else {
    note_setting(settings, "dictionary", text.items);
  }
  free(text.items);
  return status;
}

const char *syntax_by_name(const char *path) {
  static const char *const EXTENSIONS[][2] = {
      {".b", "brainfuck"}, {".bf", "brainfuck"}, {".ook", "ook"}, {".bpk", "bpk"}, {".ebf", "ebf"}};
  const char *dot = strrchr(path, '.');
  for (size_t i = 0; dot && i < COUNT_OF(EXTENSIONS); i++) {
    if (is_in_any_case(dot, EXTENSIONS[i][0])) return EXTENSIONS[i][1];
  }
  return NULL;
}
