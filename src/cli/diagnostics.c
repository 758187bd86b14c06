#include "cli/diagnostics.h"

#include <errno.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MAX_SHOWN = 512 };

bool wants_colour(FILE *stream) {
  const char *no_colour = getenv("NO_COLOR"), *terminal = getenv("TERM");
  return isatty(fileno(stream)) && !(no_colour && *no_colour) &&
         !(terminal && strcmp(terminal, "dumb") == 0);
}

void print_plain(FILE *stream, const char *text) {
  char shown[4 * (MAX_SHOWN + 4)], *out = shown;
  size_t size = strnlen(text, MAX_SHOWN + 4), at = 0;
  for (size_t length; at < MIN(size, MAX_SHOWN); at += length) {
    uint32_t character;
    length = utf8_decode(text + at, size - at, &character);
    if (length && is_printable(character)) {
      out = (char *)memcpy(out, text + at, length) + length;
    } else {
      out += snprintf(out, 5, "\\x%02X", (uint8_t)text[at]);
      length = 1;
    }
  }
  fprintf(stream, "%.*s%s", (int)(out - shown), shown, at < size ? "..." : "");
}

size_t plain_width(const char *text) {
  size_t size = strnlen(text, MAX_SHOWN + 4), at = 0, width = 0;
  for (size_t length; at < MIN(size, MAX_SHOWN); at += length) {
    uint32_t character;
    length = utf8_decode(text + at, size - at, &character);
    bool is_shown = length && is_printable(character);
    width += is_shown ? terminal_width(character) : strlen("\\xFF");
    if (!is_shown) length = 1;
  }
  return width + (at < size ? strlen("...") : 0);
}

void print_diagnostic(FILE *stream, const char *file, const char *kind, const bfc_error *error) {
  bool colour = wants_colour(stream);
  const char *accent = !colour ? "" : kind[0] == 'e' ? "\33[1;31m" : "\33[1;35m";
  const char *plain = colour ? "\33[0m" : "";
  flockfile(stream);
  fputs(colour ? "\33[1m" : "", stream);
  print_plain(stream, file && error->line ? file : "bfc");
  if (error->line) fprintf(stream, ":%u:%u", error->line, error->column);
  fprintf(stream, ": %s%s:%s ", accent, kind, plain);
  print_plain(stream, error->message);
  fputs("\n", stream);
  if (error->line)
    fprintf(stream, "%s\n%*s%s^%s\n", error->excerpt, (int)error->caret, "", accent, plain);
  funlockfile(stream);
}

void print_warnings(const bfc_program *program, const char *file, bool is_given) {
  bfc_error warning;
  for (size_t i = 0; bfc_warning(program, i, &warning); i++) {
    print_diagnostic(stderr, file, "warning", &warning);
  }
  if (!is_given || bfc_own_input(program) < 0) return;
  bfc_locate(program, (size_t)bfc_own_input(program), &warning);
  strcpy(warning.message,  // NOLINT(clang-analyzer-security.insecureAPI.strcpy): it fits
         "the program ends at this '!' and reads the rest of its file, not the input given; if "
         "this is a comment, leave out --ext=bang");
  print_diagnostic(stderr, file, "warning", &warning);
}

bfc_status fail_file(bfc_error *error, const char *verb, const char *path) {
  if (errno == ENOMEM)
    return fail(error, BFC_LIMIT, OUT_OF_MEMORY_TEXT " to %s %.280s", verb, path);
  return fail(error, BFC_BAD_USAGE, "cannot %s %.280s: %s", verb, path, strerror(errno));
}

int report(const char *file, const bfc_error *error) {
  print_diagnostic(stderr, file, "error", error);
  return (int)error->status;
}

int complain(int status, const char *format, ...) {
  bfc_error error = {0};
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(error.message, sizeof error.message, format, arguments);
  va_end(arguments);
  print_diagnostic(stderr, NULL, status ? "error" : "warning", &error);
  return status;
}
