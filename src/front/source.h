// Source text: decoding it, translating other syntaxes, and finding places in it.
#pragma once

#include "base/config.h"
#include "base/unicode.h"

typedef struct {
  uint32_t position;
  const char *message;
} Warning;

typedef struct {
  char *text;  // decoded, without a byte order mark
  uint32_t size;
  // The text again, with each command as its usual character. Another syntax gets a copy of the
  // same length, so later stages know one syntax and their offsets still fit the text.
  char *code;
  uint32_t start;  // past a #! line
  uint32_t end;    // the `!` of the bang extension, else `size`
  uint32_t commands;
  ARRAY(Warning) warnings;
} Source;

// `encoding` is a name for iconv, or NULL to go by the byte order mark.
bfc_status source_decode(Source *source, const char *bytes, size_t size, const char *encoding,
                         bfc_error *error);
void source_free(Source *source);

// Checks a dictionary and, unless `source` is NULL, translates the source by it.
bfc_status source_translate(Source *source, const char *dictionary, bfc_error *error);
bfc_status source_translate_ook(Source *source, bfc_error *error);

// Gives a translation its `code`: as long as the text, with no commands yet.
bfc_status source_blank_code(Source *source, bfc_error *error);

// The `[` of the innermost loop round `position` that moves the pointer in `direction` on each
// turn, or `position` if there is none.
uint32_t source_find_runaway(const Source *source, uint32_t position, int direction);

typedef struct {
  uint32_t offset;
  uint32_t line;
  uint32_t column;
} Place;

// Finds many places, in any order, each in constant time. free(marks) releases it.
typedef struct {
  const Source *source;
  Place *marks;
} PlaceIndex;

bool places_build(PlaceIndex *index, const Source *source);
Place places_find(const PlaceIndex *index, uint32_t offset);

// Writes the first column of a listing: line:column+bytes.
void places_print_span(const PlaceIndex *index, uint32_t offset, unsigned length, Text *out);

// Adds the line, column and excerpt of `offset` to an error. Returns the error's status.
bfc_status source_locate(const Source *source, uint32_t offset, bfc_error *error);

// Whether a byte of `code` is a command.
static inline bool is_command(char byte, unsigned extensions) {
  switch (byte) {
    case '+':
    case '-':
    case '<':
    case '>':
    case '.':
    case ',':
    case '[':
    case ']': return true;
    case '{':
    case '}': return extensions & EXTENSION_IF;
    case '#':
    case '~': return extensions & EXTENSION_DUMP;
    default: return false;
  }
}
