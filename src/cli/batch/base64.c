#include "cli/batch/base64.h"

#include <string.h>

static const char BASE64[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

void base64_encode(const Text *bytes, Text *out) {
  char *group = text_extend(out, (bytes->count + 2) / 3 * 4);
  for (size_t at = 0; group && at < bytes->count; at += 3, group += 4) {
    size_t size = MIN(bytes->count - at, 3);
    uint32_t bits = 0;
    for (size_t i = 0; i < 3; i++)
      bits = bits << 8 | (i < size ? (uint8_t)bytes->items[at + i] : 0);
    for (size_t i = 0; i < 4; i++)
      group[i] = (char)(i <= size ? BASE64[bits >> (18 - 6 * i) & 63] : '=');
  }
}

bool base64_decode(const char *text, size_t size, Text *out) {
  while (size && text[size - 1] == '=') size--;
  uint32_t bits = 0;
  for (size_t i = 0; i < size; i++) {
    const char *digit = memchr(BASE64, text[i], sizeof BASE64 - 1);
    if (!digit) return false;
    bits = bits << 6 | (uint32_t)(digit - BASE64);
    if (i % 4) text_append(out, &(uint8_t){(uint8_t)(bits >> (6 - 2 * (i % 4)))}, 1);
  }
  return size % 4 != 1;
}
