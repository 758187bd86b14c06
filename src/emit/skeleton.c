#include "emit/skeleton.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void write_blanks(const Source *source, char *bytes) {
  memset(bytes, ' ', source->end);
  for (uint32_t at = 0, character; !source->origins.count && at < source->end; at++) {
    const char *text = source->text + at;
    size_t length = utf8_decode(text, source->size - at, &character);
    if (*text == '\n' || (*text == '\r' && text[1] != '\n')) bytes[at] = '\n';
    while (length-- > 1 && at + 1 < source->end) bytes[++at] = '_';
  }
}

static void write_commands(const Source *source, unsigned extensions, char *bytes) {
  for (uint32_t at = source->start; at < source->end; at++) {
    uint32_t count = source_count_at(source, at);
    if (!count || !is_command(source->code[at], extensions)) continue;
    bytes[at] = source->code[at];
    char digits[16];
    if (count > 1) memcpy(bytes + at + 1, digits, (size_t)sprintf(digits, "*%x", count));
  }
}

static void write_places(const Source *source, Skeleton *skeleton) {
  PlaceIndex index;
  skeleton->places.failed = !places_build(&index, source);
  uint32_t last = UINT32_MAX;
  for (uint32_t at = 0; at < source->end && !skeleton->places.failed; at++) {
    if (!strchr("+-.,[]", skeleton->commands.items[at])) continue;
    Place place = places_find(&index, at);
    if (place.offset != last)
      text_printf(&skeleton->places, "%08x %08x %08x ", at, place.line, place.column);
    last = place.offset;
  }
  free(index.marks);
}

Skeleton skeleton_make(const Ir *ir, const Source *source, Text *out) {
  bool is_needed = ir->config->checks_overflow;
  for (size_t i = 0; i < ir->count; i++) is_needed |= ir->items[i].op == IR_REGION;
  Skeleton skeleton = {0};
  char *bytes = is_needed ? text_extend(&skeleton.commands, source->end) : NULL;
  if (bytes) {
    write_blanks(source, bytes);
    write_commands(source, ir->config->extensions, bytes);
    if (source->origins.count) write_places(source, &skeleton);
  }
  out->failed |= skeleton.commands.failed || skeleton.places.failed;
  return skeleton;
}

void skeleton_free(Skeleton *skeleton) {
  free(skeleton->commands.items);
  free(skeleton->places.items);
}
