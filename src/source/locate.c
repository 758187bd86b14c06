// From a source offset to a line, a column and an excerpt that is safe to print on a terminal.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "source/source.h"

// An excerpt shows this many bytes on each side of the place. A byte takes at most four to show.
enum { WINDOW = 40 };

enum { BYTES_PER_MARK = 64 };

static bool is_line_end(char byte) { return byte == '\n' || byte == '\r'; }

static bool is_continuation(char byte) { return (byte & 0xC0) == 0x80; }

uint32_t source_offset(const Source *source, uint32_t position) {
  if (!source->origins.count) return MIN(position, source->size);
  const Origin *origin = source->origins.items;
  for (size_t count = source->origins.count; count > 1; count -= count / 2) {
    if (origin[count / 2].position <= position) origin += count / 2;
  }
  return origin->offset + (origin->is_copied ? position - origin->position : 0);
}

static void advance(const Source *source, Place *place, uint32_t offset) {
  const char *text = source->text;
  while (place->offset < offset) {
    uint32_t at = place->offset, character;
    size_t length = text[at] & 0x80 ? utf8_decode(text + at, source->size - at, &character) : 1;
    place->offset += length ? (uint32_t)length : 1;
    place->column++;
    if (text[at] == '\n' || (text[at] == '\r' && text[at + 1] != '\n')) {
      place->line++;
      place->column = 1;
    }
  }
}

bool places_build(PlaceIndex *index, const Source *source) {
  uint32_t count = source->size / BYTES_PER_MARK + 1;
  *index = (PlaceIndex){source, malloc(count * sizeof(Place))};
  Place place = {0, 1, 1};
  for (uint32_t i = 0; index->marks && i < count; i++) {
    advance(source, &place, i * BYTES_PER_MARK);
    index->marks[i] = place;
  }
  return index->marks;
}

Place places_find(const PlaceIndex *index, uint32_t position) {
  uint32_t offset = source_offset(index->source, position);
  Place place = index->marks[offset / BYTES_PER_MARK];
  advance(index->source, &place, offset);
  return place;
}

void places_print_span(const PlaceIndex *index, uint32_t position, unsigned length, Text *out) {
  Place place = places_find(index, position);
  if (length) {
    uint32_t last = source_offset(index->source, position + length - 1);
    length = last < place.offset ? 1 : last + 1 - place.offset;
  }
  char span[40];
  snprintf(span, sizeof span, "%u:%u+%u", place.line, place.column, length);
  text_printf(out, "%-13s ", span);
}

static void write_excerpt(const Source *source, uint32_t offset, bfc_error *error) {
  const char *text = source->text;
  uint32_t from = offset, to = offset;
  while (from > 0 && offset - from < WINDOW && !is_line_end(text[from - 1])) from--;
  while (to < source->size && to - offset < WINDOW && !is_line_end(text[to])) to++;
  bool cut_before = from > 0 && !is_line_end(text[from - 1]);
  while (cut_before && from < offset && is_continuation(text[from])) from++;

  char *out = stpcpy(error->excerpt, cut_before ? "... " : "");
  uint32_t columns = error->caret = (uint32_t)(out - error->excerpt), at = from;
  while (at < to) {
    uint32_t character = (uint8_t)text[at];
    size_t length = character < 0x80 ? 1 : utf8_decode(text + at, source->size - at, &character);
    if (character == '\t' || (character >= ' ' && character < 0x7F)) {
      *out++ = (char)MAX(character, ' ');
      columns++;
    } else if (length && is_printable(character)) {
      out = (char *)memcpy(out, text + at, length) + length;
      columns += terminal_width(character);
    } else {
      out += snprintf(out, 5, "\\x%02X", (uint8_t)text[at]);
      columns += 4;
      length = 1;
    }
    at += (uint32_t)length;
    if (at <= offset) error->caret = columns;
  }
  stpcpy(out, at < source->size && !is_line_end(text[at]) ? " ..." : "");
}

bfc_status source_locate_offset(const Source *source, uint32_t offset, bfc_error *error) {
  Place place = {0, 1, 1};
  advance(source, &place, offset);
  error->offset = offset;
  error->line = place.line;
  error->column = place.column;
  write_excerpt(source, offset, error);
  return error->status;
}

bfc_status source_locate(const Source *source, uint32_t position, bfc_error *error) {
  return source_locate_offset(source, source_offset(source, position), error);
}
