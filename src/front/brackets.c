// The brackets that have no partner.
#include <stdlib.h>
#include <string.h>

#include "front/front.h"

bool find_unmatched(const Source *source, unsigned extensions, Positions *unmatched) {
  Positions open = {0};
  bool is_done = true;
  for (uint32_t at = source->start; at < source->end && is_done; at++) {
    char byte = source->code[at];
    if (byte == '!' && (extensions & EXTENSION_BANG) && !open.count) break;
    if (!is_command(byte, extensions)) continue;
    if (closer_of(byte)) is_done = PUSH(open, at);
    if (!is_closer(byte)) continue;
    if (open.count && closer_of(source->code[LAST(open)]) == byte) {
      open.count--;
    } else {
      is_done = PUSH(*unmatched, at);
    }
  }
  for (size_t i = 0; i < open.count && is_done; i++) is_done = PUSH(*unmatched, open.items[i]);
  free(open.items);
  return is_done;
}

// A stray opener unsettles brackets up to itself, and a stray closer those from itself on.
static bool may_be_half_a_character(const Source *source, uint32_t position) {
  char bracket = source->code[position];
  bool opens = bracket == '[' || bracket == '{';
  uint32_t end = opens ? source->size : position + 1;
  for (uint32_t at = MAX(opens ? position : 0, 1); at < end; at++) {
    if (source->text[at] == bracket && (source->text[at - 1] & 0x80)) return true;
  }
  return false;
}

// A failure delivers no warnings, so a doubt about the encoding is told here if it is to the point.
bfc_status fail_unmatched(const Source *source, uint32_t position, bfc_error *error) {
  const char *doubt = source->encoding_doubt;
  if (doubt && !memchr(source->text, 0, source->size) &&
      (source->code != source->text || !may_be_half_a_character(source, position)))
    doubt = NULL;
  fail(error, BFC_BAD_SOURCE, "unmatched '%c'%s%s", source->code[position], doubt ? "; " : "",
       doubt ? doubt : "");
  return source_locate(source, position, error);
}
