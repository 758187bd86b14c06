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
