// UTF-8, and the wider encodings that editors and shells save text in.
#pragma once

#include "base/text.h"

// Returns the length of the valid UTF-8 character at `bytes` and stores it, or returns 0.
size_t utf8_decode(const char *bytes, size_t available, uint32_t *character);
bool utf8_is_valid(const char *bytes, size_t size);

// Whether it is a code point, and no surrogate.
bool is_scalar_value(uint64_t value);

// Returns the number of bytes.
size_t encode_utf8(uint32_t character, char bytes[static 4]);
void text_put_utf8(Text *text, uint32_t character);

// Controls, and the marks that reorder text, could make a terminal show something else.
bool is_printable(uint32_t character);
uint32_t terminal_width(uint32_t character);

// A letter, an accent or a digit, in any script.
bool is_word_character(uint32_t character);

typedef struct {
  const char *name;
  size_t unit;  // bytes in a code unit
  bool big_endian;
  size_t mark;  // bytes of the byte order mark
} Encoding;

// Goes by the byte order mark; without one the answer is UTF-8.
Encoding marked_encoding(const char *bytes, size_t size);

// For text that must start with an ASCII character, where zero bytes tell as much as a mark.
Encoding guess_encoding(const char *bytes, size_t size);

// Appends the text as UTF-8, with U+FFFD for a broken character. Returns the bytes used: all but a
// last character that has not fully arrived.
size_t append_decoded(Text *text, const char *bytes, size_t size, Encoding encoding);

// In ASCII, whatever the host program's locale.
static inline bool is_space(int byte) { return byte == ' ' || (byte >= '\t' && byte <= '\r'); }
static inline bool is_letter(int byte) { return (byte | 0x20) >= 'a' && (byte | 0x20) <= 'z'; }

static inline bool is_in_any_case(const char *text, const char *lower) {
  for (; *lower && (is_letter(*text) ? *text | 0x20 : *text) == *lower; lower++) text++;
  return !*text && !*lower;
}
