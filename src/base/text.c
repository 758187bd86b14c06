#include "base/text.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

char *text_extend(Text *text, size_t size) {
  if (text->failed || !RESERVE(*text, text->count + size + 1)) {
    text->failed = true;
    return NULL;
  }
  text->count += size;
  text->items[text->count] = 0;
  return text->items + text->count - size;
}

void text_append(Text *text, const void *data, size_t size) {
  char *room = text_extend(text, size);
  if (room && size) memcpy(room, data, size);
}

void text_puts(Text *text, const char *string) { text_append(text, string, strlen(string)); }

void text_printf(Text *text, const char *format, ...) {
  char line[256];
  va_list arguments;
  va_start(arguments, format);
  size_t size = (size_t)vsnprintf(line, sizeof line, format, arguments);
  va_end(arguments);
  if (size < sizeof line) {
    text_append(text, line, size);
    return;
  }
  char *room = text_extend(text, size);
  va_start(arguments, format);
  if (room) vsnprintf(room, size + 1, format, arguments);
  va_end(arguments);
}

char *text_finish(Text *text, bfc_error *error) {
  if (text_extend(text, 0)) return text->items;
  free(text->items);
  fail_out_of_memory(error);
  return NULL;
}

size_t utf8_decode(const char *bytes, size_t available, uint32_t *character) {
  static const uint32_t SMALLEST[] = {0, 0, 0x80, 0x800, 0x10000};
  uint32_t value = *character = (uint8_t)bytes[0];
  if (value < 0x80) return 1;
  size_t length = value >= 0xF0 ? 4 : value >= 0xE0 ? 3 : 2;
  if (value < 0xC0 || value > 0xF4 || length > available) return 0;
  value &= 0x7FU >> length;
  for (size_t i = 1; i < length; i++) {
    if ((bytes[i] & 0xC0) != 0x80) return 0;
    value = value << 6 | (bytes[i] & 0x3F);
  }
  if (value < SMALLEST[length] || value > 0x10FFFF || value >> 11 == 0xD800 >> 11) return 0;
  *character = value;
  return length;
}

bool utf8_is_valid(const char *bytes, size_t size) {
  uint32_t character;
  for (size_t at = 0, length; at < size; at += length) {
    length = utf8_decode(bytes + at, size - at, &character);
    if (!length) return false;
  }
  return true;
}

void text_put_utf8(Text *text, uint32_t character) {
  static const uint8_t LEAD[] = {0, 0, 0xC0, 0xE0, 0xF0};
  size_t length = character < 0x80 ? 1 : character < 0x800 ? 2 : character < 0x10000 ? 3 : 4;
  char *bytes = text_extend(text, length);
  if (!bytes) return;
  for (size_t i = length - 1; i > 0; i--, character >>= 6) {
    bytes[i] = (char)(0x80 | (character & 0x3F));
  }
  bytes[0] = (char)(LEAD[length] | character);
}
