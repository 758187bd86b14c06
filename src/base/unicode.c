#include "base/unicode.h"

#include <string.h>

bool is_scalar_value(uint64_t value) { return value <= 0x10FFFF && value >> 11 != 0xD800 >> 11; }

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
  if (value < SMALLEST[length] || !is_scalar_value(value)) return 0;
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

size_t encode_utf8(uint32_t character, char bytes[static 4]) {
  static const uint8_t LEAD[] = {0, 0, 0xC0, 0xE0, 0xF0};
  size_t length = character < 0x80 ? 1 : character < 0x800 ? 2 : character < 0x10000 ? 3 : 4;
  for (size_t i = length - 1; i > 0; i--, character >>= 6)
    bytes[i] = (char)(0x80 | (character & 0x3F));
  bytes[0] = (char)(LEAD[length] | character);
  return length;
}

void text_put_utf8(Text *text, uint32_t character) {
  char bytes[4];
  text_append(text, bytes, encode_utf8(character, bytes));
}

bool is_printable(uint32_t c) {
  return c >= ' ' && !(c >= 0x7F && c < 0xA0) && !(c >= 0x2028 && c <= 0x202E) &&
         !(c >= 0x2066 && c <= 0x2069);
}

// Not wcwidth, which depends on a locale that a library may not set.
uint32_t terminal_width(uint32_t c) {
  static const uint32_t WIDE[][2] = {{0x1100, 0x115F}, {0x2E80, 0xA4CF},   {0xAC00, 0xD7A3},
                                     {0xF900, 0xFAFF}, {0xFE30, 0xFE6F},   {0xFF00, 0xFF60},
                                     {0xFFE0, 0xFFE6}, {0x1F300, 0x1FAFF}, {0x20000, 0x3FFFD}};
  for (size_t i = 0; i < COUNT_OF(WIDE) && c >= WIDE[i][0]; i++) {
    if (c <= WIDE[i][1]) return 2;
  }
  return c < 0x300 || c > 0x36F;
}

// Not iswalnum either. Beyond ASCII, all but the blocks of spaces, punctuation and symbols count.
bool is_word_character(uint32_t c) {
  static const uint32_t OTHERS[][2] = {{0x80, 0xBF},     {0xD7, 0xD7},       {0xF7, 0xF7},
                                       {0x2000, 0x2BFF}, {0x2E00, 0x3004},   {0x3008, 0x303F},
                                       {0xE000, 0xF8FF}, {0xFE00, 0xFE6F},   {0xFEFF, 0xFF0F},
                                       {0xFF1A, 0xFF20}, {0xFF3B, 0xFF40},   {0xFF5B, 0xFF65},
                                       {0xFFE0, 0xFFFF}, {0x1F000, 0x1FBFF}, {0xE0000, 0x10FFFF}};
  if (c < 0x80) return is_letter((int)c) || (c >= '0' && c <= '9');
  for (size_t i = 0; i < COUNT_OF(OTHERS); i++) {
    if (c >= OTHERS[i][0] && c <= OTHERS[i][1]) return false;
  }
  return true;
}

// UTF-32LE comes before UTF-16LE, whose mark its own begins with.
static const struct {
  const char *bytes;
  Encoding encoding;
} MARKS[] = {
    {"\xFF\xFE\0\0", {"UTF-32", 4, false, 4}}, {"\0\0\xFE\xFF", {"UTF-32", 4, true, 4}},
    {"\xFF\xFE", {"UTF-16", 2, false, 2}},     {"\xFE\xFF", {"UTF-16", 2, true, 2}},
    {"\xEF\xBB\xBF", {"UTF-8", 1, false, 3}},
};

Encoding marked_encoding(const char *bytes, size_t size) {
  for (size_t i = 0; i < COUNT_OF(MARKS); i++) {
    size_t length = MARKS[i].encoding.mark;
    if (size >= length && memcmp(bytes, MARKS[i].bytes, length) == 0) return MARKS[i].encoding;
  }
  return (Encoding){"UTF-8", 1, false, 0};
}

static uint32_t read_unit(const char *bytes, Encoding encoding) {
  uint32_t unit = 0;
  for (size_t i = 0; i < encoding.unit; i++) {
    unit = unit << 8 | (uint8_t)bytes[encoding.big_endian ? i : encoding.unit - 1 - i];
  }
  return unit;
}

Encoding guess_encoding(const char *bytes, size_t size) {
  Encoding marked = marked_encoding(bytes, size);
  for (size_t i = 0; i < COUNT_OF(MARKS) && !marked.mark; i++) {
    Encoding wide = MARKS[i].encoding;
    wide.mark = 0;
    if (size >= wide.unit && read_unit(bytes, wide) - 1 < 0x7F) return wide;
  }
  return marked;
}

// Not left to iconv, whose converters are often missing from static and small systems.
size_t append_decoded(Text *text, const char *bytes, size_t size, Encoding encoding) {
  if (encoding.unit == 1) {
    text_append(text, bytes, size);
    return size;
  }
  size_t at = 0;
  for (; at + encoding.unit <= size; at += encoding.unit) {
    uint32_t unit = read_unit(bytes + at, encoding);
    if (encoding.unit == 2 && unit >> 10 == 0xD800 >> 10) {
      if (at + 4 > size) break;
      uint32_t second = read_unit(bytes + at + 2, encoding);
      if (second >> 10 == 0xDC00 >> 10) {
        unit = 0x10000 + ((unit & 0x3FF) << 10 | (second & 0x3FF));
        at += 2;
      }
    }
    text_put_utf8(text, is_scalar_value(unit) ? unit : 0xFFFD);
  }
  return at;
}
