#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "front/ebf/expander.h"

static uint32_t *find_slot(const Expander *self, const char *word, uint32_t length) {
  uint64_t hash = 0;
  for (uint32_t i = 0; i < length; i++) hash = (hash ^ (uint8_t)word[i]) * 0x9E3779B97F4A7C15;
  for (size_t at = (size_t)(hash >> 32);; at++) {
    uint32_t *slot = &self->slots[at & (self->slot_count - 1)];
    if (!*slot) return slot;
    const Name *name = &self->names.items[*slot - 1];
    if (name->length == length && memcmp(name->word, word, length) == 0) return slot;
  }
}

static bool add_slots(Expander *self) {
  size_t count = MAX(2 * self->slot_count, 64);
  uint32_t *slots = calloc(count, sizeof *slots);
  if (!slots) return false;
  free(self->slots);
  self->slots = slots;
  self->slot_count = count;
  for (uint32_t i = 0; i < self->names.count; i++)
    *find_slot(self, self->names.items[i].word, self->names.items[i].length) = i + 1;
  return true;
}

Name *ebf_find_name(Expander *self) {
  const Token *token = &self->token;
  if (2 * self->names.count >= self->slot_count && !add_slots(self)) return NULL;
  uint32_t *slot = find_slot(self, token->word, token->length);
  if (!*slot) {
    if (!PUSH(self->names, (Name){.word = token->word, .length = token->length})) return NULL;
    *slot = (uint32_t)self->names.count;
  }
  Name *name = &self->names.items[*slot - 1];
  if (!self->text.items || name->is_logged) return name;
  name->is_logged = PUSH(self->undo_log, (NameBefore){*slot - 1, *name});
  return name->is_logged ? name : NULL;
}

static void quote_place(const Source *source, uint32_t offset, Text *message) {
  bfc_error place = {0};
  source_locate_offset(source, offset, &place);
  const char *excerpt = place.excerpt + strspn(place.excerpt, " ");
  text_printf(message, " at %u:%u, `%.90s`", place.line, place.column, excerpt);
}

bfc_status ebf_fail(Expander *self, uint32_t other, const char *format, ...) {
  char cause[200];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(cause, sizeof cause, format, arguments);
  va_end(arguments);
  Text message = {0};
  text_puts(&message, cause);
  if (other != NOWHERE) quote_place(self->source, other, &message);
  if (self->uses.count) {
    const Name *name = &self->names.items[LAST(self->uses).name];
    bfc_error definition = {0};
    source_locate_offset(self->source, name->macro.start, &definition);
    text_printf(&message, "; this is in macro '%.*s', defined at %u:%u and used", NAME_OF(name),
                definition.line, definition.column);
    quote_place(self->source, LAST(self->uses).start, &message);
  }
  fail(self->error, BFC_BAD_SOURCE, "%s", message.failed ? cause : message.items);
  free(message.items);
  return source_locate_offset(self->source, self->token.start, self->error);
}
