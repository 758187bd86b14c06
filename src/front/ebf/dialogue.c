// EBF an entry at a time, as the REPL takes it. The expander lasts from one to the next, so an
// entry costs only its own length.
#include <stdlib.h>
#include <string.h>

#include "front/ebf/expander.h"
#include "front/front.h"

Dialogue *dialogue_new(void) { return calloc(1, sizeof(Dialogue)); }

void dialogue_free(Dialogue *self) {
  if (!self) return;
  ebf_free(self);
  free(self->text.items);
  free(self->kept.variables.items);
  free(self->kept.names.items);
  free(self->undo_log.items);
  free(self);
}

// Names point into the text, and so must follow it when it moves.
static bool make_room(Dialogue *self, size_t size) {
  Text *text = &self->text, moved = {0};
  if (text->count + size < text->capacity) return true;
  if (!RESERVE(moved, 2 * (text->count + size + 1))) return false;
  text_append(&moved, text->items, text->count);
  for (size_t i = 0; i < self->names.count; i++)
    self->names.items[i].word = moved.items + (self->names.items[i].word - text->items);
  free(text->items);
  *text = moved;
  return true;
}

static bfc_status join_dialogue(Dialogue *self, Source *source, bfc_error *error) {
  if (self->text.count + source->size > BFC_MAX_SOURCE)
    return fail(error, BFC_LIMIT, "the source is larger than 1 GiB");
  if (!make_room(self, source->size)) return fail_out_of_memory(error);
  source->start += (uint32_t)self->text.count;
  text_append(&self->text, source->text, source->size);
  free(source->text);
  source->text = source->code = self->text.items;
  source->size = (uint32_t)self->text.count;
  source->is_lent = true;
  source->code_before = self->kept.code_before + self->kept.end;
  source->variables = self->kept.variables;
  source->names = self->kept.names;
  self->source = source;
  self->error = error;
  return BFC_OK;
}

bfc_status source_expand_ebf(Source *source, Dialogue *dialogue, bfc_error *error) {
  if (dialogue)
    return join_dialogue(dialogue, source, error) ? error->status : ebf_expand(dialogue);
  Expander expander = {.source = source, .error = error};
  bfc_status status = ebf_expand(&expander);
  ebf_free(&expander);
  return status;
}

// A name that the entry brought in stays in the table, with a length that no word has.
static void take_back(Dialogue *self, Source *source) {
  while (self->undo_log.count) {
    NameBefore before = self->undo_log.items[--self->undo_log.count];
    if (before.name.word >= self->text.items + self->kept.size) before.name.length = 0;
    self->names.items[before.index] = before.name;
    if (before.name.variable.exists)
      source->variables.items[before.name.variable.record].to = UINT32_MAX;
  }
  self->pointer = self->kept_pointer;
  self->variable_count = self->kept_variable_count;
  self->text.count = self->kept.size;
  text_extend(&self->text, 0);
  source->variables.count = self->kept.variables.count;
  source->names.count = self->kept.names.count;
  source->names.failed = false;
}

void dialogue_settle(Dialogue *self, Source *source, bool keeps_entry) {
  if (!source->is_lent) return;
  if (keeps_entry) {
    self->kept = *source;
    self->kept_pointer = self->pointer;
    self->kept_variable_count = self->variable_count;
    while (self->undo_log.count)
      self->names.items[self->undo_log.items[--self->undo_log.count].index].is_logged = false;
    return;
  }
  take_back(self, source);
  self->kept.variables = source->variables;
  self->kept.names = source->names;
}

void dialogue_lend(const Dialogue *self, Source *source) {
  if (source->code == source->text) source->code = self->text.items;
  source->text = self->text.items;
  source->variables = self->kept.variables;
  source->names = self->kept.names;
}
