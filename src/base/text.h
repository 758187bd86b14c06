// A growable string. A failed allocation is remembered, so that writers check once, at the end.
#pragma once

#include "base/util.h"

typedef struct {
  char *items;  // once allocated, always followed by a 0 byte
  size_t count;
  size_t capacity;
  bool failed;
} Text;

// Lengthens the text by `size` bytes and returns them, unset, or NULL.
char *text_extend(Text *text, size_t size);
void text_append(Text *text, const void *data, size_t size);
void text_puts(Text *text, const char *string);
PRINTF_LIKE(2) void text_printf(Text *text, const char *format, ...);

// Hands the string over to the caller, or frees it and returns NULL if any write failed.
char *text_finish(Text *text, bfc_error *error);
