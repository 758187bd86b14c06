// Every message goes through here.
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/cli.h"

bool wants_colour(FILE *stream) {
  const char *no_colour = getenv("NO_COLOR"), *terminal = getenv("TERM");
  return isatty(fileno(stream)) && !(no_colour && *no_colour) &&
         !(terminal && strcmp(terminal, "dumb") == 0);
}

void print_plain(FILE *stream, const char *text) {
  while (*text) {
    size_t length = 0;
    while ((uint8_t)text[length] >= ' ' && text[length] != 0x7F) length++;
    fwrite(text, 1, length, stream);
    text += length;
    if (*text) fprintf(stream, "\\x%02X", *text++);
  }
}

void print_diagnostic(FILE *stream, const char *file, const char *kind, const bfc_error *error) {
  bool colour = wants_colour(stream);
  const char *accent = !colour ? "" : kind[0] == 'e' ? "\33[1;31m" : "\33[1;35m";
  const char *plain = colour ? "\33[0m" : "";
  fputs(colour ? "\33[1m" : "", stream);
  print_plain(stream, file && error->line ? file : "bfc");
  if (error->line) fprintf(stream, ":%u:%u", error->line, error->column);
  fprintf(stream, ": %s%s:%s ", accent, kind, plain);
  print_plain(stream, error->message);
  fputs("\n", stream);
  if (error->line)
    fprintf(stream, "%s\n%*s%s^%s\n", error->excerpt, (int)error->caret, "", accent, plain);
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
