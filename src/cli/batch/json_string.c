#include "cli/batch/json_string.h"

#include <stdlib.h>
#include <string.h>

#include "base/unicode.h"

void json_write_string(const char *bytes, size_t size, Text *out) {
  text_puts(out, "\"");
  size_t written = 0;
  for (size_t at = 0, length; at < size; at += MAX(length, 1)) {
    uint32_t character;
    length = utf8_decode(bytes + at, size - at, &character);
    bool is_quoted = length && (character == '\n' || character == '"' || character == '\\');
    bool is_coded = !length || character < ' ' || (character >= 0x7F && character < 0xA0) ||
                    character == 0x2028 || character == 0x2029;
    if (!is_quoted && !is_coded) continue;
    text_append(out, bytes + written, at - written);
    written = at + MAX(length, 1);
    if (is_quoted) {
      text_append(out, (char[]){'\\', (char)(character == '\n' ? 'n' : character)}, 2);
    } else {
      text_printf(out, "\\u%04x", length ? character : 0xFFFD);
    }
  }
  if (size) text_append(out, bytes + written, size - written);
  text_puts(out, "\"");
}

void json_read_string(const char *quote, Text *out) {
  for (const char *at = quote + 1;;) {
    size_t plain = strcspn(at, "\"\\");
    text_append(out, at, plain);
    at += plain;
    if (*at != '\\' || !at[1]) return;
    if (at[1] == 'u' && strnlen(at, 6) == 6) {
      text_put_utf8(out, (uint32_t)strtoul((char[]){at[2], at[3], at[4], at[5], 0}, NULL, 16));
      at += 6;
    } else {
      text_append(out, at[1] == 'n' ? "\n" : at + 1, 1);
      at += 2;
    }
  }
}
