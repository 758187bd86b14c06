// The text is walked twice. A survey finds the macros and the size of the expansion. It enters each
// macro only once, so it is quick to refuse one that doubles sixty times. Then the code is made.
#include <stdlib.h>
#include <string.h>

#include "front/ebf/expander.h"

static bfc_status advance(Expander *self) {
  uint32_t from = self->token.end;
  bfc_error cause;
  if (ebf_read_token(self->source, from, &self->token, &cause))
    return ebf_fail(self, NOWHERE, "%s", cause.message);
  self->size += self->token.end - from;
  return BFC_OK;
}

static bfc_status define(Expander *self, Name *name) {
  const Token head = self->token;
  if (name->macro.is_defined)
    return ebf_fail(self, name->macro.start, "macro '%.*s' is already defined", NAME_OF(name));
  do {
    if (advance(self)) return BFC_BAD_SOURCE;
    if (self->token.kind == '{') {
      return ebf_fail(self, head.start, "a macro cannot be defined inside another; '%.*s' starts",
                      NAME_OF(name));
    }
    if (!self->token.kind) {
      self->token = head;
      return ebf_fail(self, NOWHERE, "unmatched '{': macro '%.*s' has no end", NAME_OF(name));
    }
  } while (self->token.kind != '}');
  name->macro.is_defined = true;
  name->macro.start = head.start;
  name->macro.body = head.end;
  name->macro.end = self->token.end;
  return BFC_OK;
}

static bfc_status refuse_unknown(Expander *self, const Name *name) {
  Token later = {.end = self->uses.count ? self->uses.items[0].end : self->token.end};
  while (!ebf_read_token(self->source, later.end, &later, NULL) && later.kind) {
    if (later.kind == '{' && later.length == name->length &&
        memcmp(later.word, name->word, name->length) == 0) {
      return ebf_fail(self, later.start, "macro '%.*s' is used before its definition",
                      NAME_OF(name));
    }
  }
  return ebf_fail(self, NOWHERE, "unknown macro '%.*s'", NAME_OF(name));
}

static bfc_status enter(Expander *self, Name *name) {
  if (!name->macro.is_defined) return refuse_unknown(self, name);
  if (name->macro.is_in_use) {
    return ebf_fail(self, name->macro.start,
                    "macro '%.*s' uses itself, and would never end; it is defined", NAME_OF(name));
  }
  Use use = {(uint32_t)(name - self->names.items), self->token.start, self->token.end,
             self->pointer, self->size};
  if (!PUSH(self->uses, use)) return fail_out_of_memory(self->error);
  name->macro.is_in_use = true;
  self->token.end = name->macro.body;
  return BFC_OK;
}

static bfc_status leave(Expander *self) {
  if (!self->uses.count) return ebf_fail(self, NOWHERE, "unmatched '}'");
  Use use = self->uses.items[--self->uses.count];
  Name *name = &self->names.items[use.name];
  name->macro.is_in_use = false;
  name->macro.size = self->size - use.size_before;
  self->token.end = use.end;
  return BFC_OK;
}

static bfc_status survey_token(Expander *self) {
  char kind = self->token.kind;
  if (kind == '}') return leave(self);
  if (kind != '{' && kind != '&') return BFC_OK;
  Name *name = ebf_find_name(self);
  if (!name) return fail_out_of_memory(self->error);
  if (kind == '{') return define(self, name);
  self->size += name->macro.size;
  return name->macro.size ? BFC_OK : enter(self, name);
}

static bfc_status expand_token(Expander *self) {
  char kind = self->token.kind;
  if (kind == '}') return leave(self);
  bfc_status status = ebf_generate(self);
  if (status || (kind != '{' && kind != '&')) return status;
  Name *name = ebf_find_name(self);
  if (!name) return fail_out_of_memory(self->error);
  if (kind == '&') return enter(self, name);
  self->token.end = name->macro.end;
  return BFC_OK;
}

static bfc_status walk(Expander *self, bfc_status (*visit)(Expander *self)) {
  self->token.end = self->source->start;
  self->size = 0;
  bfc_status status;
  do {
    status = advance(self);
    if (!status) status = visit(self);
    if (!status && MAX(self->size, self->code.count) > BFC_MAX_SOURCE) {
      ebf_fail(self, NOWHERE, "here the source expands to more than 1 GiB");
      status = self->error->status = BFC_LIMIT;
    }
  } while (!status && self->token.kind);
  return status;
}

bfc_status ebf_expand(Expander *self) {
  Source *source = self->source;
  self->code = (Text){0};
  self->uses.count = self->parentheses.count = 0;
  bfc_status status = walk(self, survey_token);
  if (!status) status = walk(self, expand_token);
  if (status) return free(self->code.items), status;
  source->start = 0;
  source->end = (uint32_t)self->code.count;
  source->code = text_finish(&self->code, self->error);
  return source->code ? BFC_OK : BFC_LIMIT;
}

void ebf_free(Expander *self) {
  free(self->names.items);
  free(self->slots);
  free(self->uses.items);
  free(self->parentheses.items);
}
