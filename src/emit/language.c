#include "emit/language.h"

#include <string.h>

enum { STRING_LINE = 96 };

void write_string(const Language *language, const char *bytes, size_t size, Text *out) {
  size_t line_start = out->count;
  text_puts(out, "\"");
  for (size_t i = 0; i < size; i++) {
    uint8_t byte = (uint8_t)bytes[i];
    if (out->count - line_start >= STRING_LINE) {
      text_puts(out, language->has_hex_escapes ? "\\\n" : "\"\n\"");
      line_start = out->count;
    }
    // `?` could start a trigraph, and `/` end a script element.
    if (byte >= ' ' && byte < 0x7F && !strchr("\"\\?/", byte)) {
      text_append(out, &byte, 1);
    } else if (byte == '\n') {
      text_puts(out, "\\n");
    } else {
      text_printf(out, language->has_hex_escapes ? "\\x%02X" : "\\%03o", byte);
    }
  }
  text_puts(out, "\"");
}
