#include "cli/batch/json_string.h"

#include <stdlib.h>
#include <string.h>

#include "base/unicode.h"

static char *put_code(char *out, uint32_t character) {
  *out++ = '\\';
  *out++ = 'u';
  for (int shift = 12; shift >= 0; shift -= 4) *out++ = "0123456789abcdef"[character >> shift & 15];
  return out;
}

void json_write_string(const char *bytes, size_t size, Text *out) {
  enum { LONGEST = sizeof "\\u0000" };
  char chunk[2048], *end = chunk;
  *end++ = '"';
  for (size_t at = 0, length; at < size; at += MAX(length, 1)) {
    uint32_t character = (uint8_t)bytes[at];
    length = character < 0x80 ? 1 : utf8_decode(bytes + at, size - at, &character);
    if (!length) {
      end = put_code(end, 0xFFFD);
    } else if (character == '\n' || character == '"' || character == '\\') {
      *end++ = '\\';
      *end++ = (char)(character == '\n' ? 'n' : character);
    } else if (character < ' ' || (character >= 0x7F && character < 0xA0) || character == 0x2028 ||
               character == 0x2029) {
      end = put_code(end, character);
    } else {
      for (size_t i = 0; i < length; i++) *end++ = bytes[at + i];
    }
    if (end < chunk + sizeof chunk - LONGEST) continue;
    text_append(out, chunk, (size_t)(end - chunk));
    end = chunk;
  }
  *end++ = '"';
  text_append(out, chunk, (size_t)(end - chunk));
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
