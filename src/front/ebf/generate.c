// Turns tokens into commands, and follows the pointer through them.
//
//     :a :b  3+ ($b 2+ $a -)    +{3} [ > +{2} < - ]
//
// A macro's use, or a variable where the pointer already is, leaves a move of no cells: a place for
// the debugger to stop at.
#include <inttypes.h>

#include "front/ebf/expander.h"

static void note_origin(Expander *self, bool is_copied) {
  Origin origin = {(uint32_t)self->code.count, self->token.start, is_copied};
  self->code.failed |= !PUSH(self->source->origins, origin);
}

// `commands` has the one for going up, and then the one for going down.
static void put_repeated(Expander *self, const char *commands, int64_t times) {
  text_append(&self->code, commands + (times < 0), 1);
  if (ABS(times) != 1) text_printf(&self->code, "{%" PRIx64 "}", (uint64_t)ABS(times));
}

static void go_to(Expander *self, int64_t cell) {
  put_repeated(self, "><", cell - self->pointer);
  self->pointer = cell;
}

static void put_plain(Expander *self, const char *commands, uint32_t length, int64_t times) {
  for (uint32_t i = 0; i < length; i++)
    self->pointer += times * ((commands[i] == '>') - (commands[i] == '<'));
  text_append(&self->code, commands, length - 1);
  put_repeated(self, commands + length - 1, times);
}

// A line end in a string is one LF, however the file was saved.
static void put_string(Expander *self) {
  const Token *token = &self->token;
  int before = 0;
  for (uint32_t i = 0; i < token->length; i++) {
    if (token->word[i] == '\n' && i && token->word[i - 1] == '\r') continue;
    int byte = token->word[i] == '\r' ? '\n' : (uint8_t)token->word[i];
    if (byte != before) put_repeated(self, "+-", byte - before);
    if (token->kind == '~') {
      go_to(self, self->pointer + 1);
    } else {
      text_puts(&self->code, ".");
      before = byte;
    }
  }
}

static bfc_status declare(Expander *self, Name *name) {
  Source *source = self->source;
  if (name->variable.exists) {
    return ebf_fail(self, name->variable.declared, "variable '%.*s' is already declared",
                    NAME_OF(name));
  }
  if (!name->variable.was_declared) {
    name->variable.text = (uint32_t)source->names.count;
    text_append(&source->names, name->word, name->length);
    text_append(&source->names, "", 1);
  }
  name->variable.was_declared = name->variable.exists = true;
  name->variable.declared = self->token.start;
  name->variable.cell = self->variable_count++;
  name->variable.record = (uint32_t)source->variables.count;
  Variable record = {name->variable.cell, source->code_before + (uint32_t)self->code.count,
                     UINT32_MAX, name->variable.text};
  bool is_noted = !source->names.failed && PUSH(source->variables, record);
  return is_noted ? BFC_OK : fail_out_of_memory(self->error);
}

static bfc_status release(Expander *self, Name *name) {
  if (name->variable.cell + 1 != self->variable_count) {
    return ebf_fail(self, name->variable.declared,
                    "only the newest variable can be released; '%.*s' was declared before another,",
                    NAME_OF(name));
  }
  self->variable_count--;
  name->variable.exists = false;
  name->variable.released = self->token.start;
  self->source->variables.items[name->variable.record].to =
      self->source->code_before + (uint32_t)self->code.count;
  return BFC_OK;
}

static bfc_status use_variable(Expander *self) {
  Name *name = ebf_find_name(self);
  if (!name) return fail_out_of_memory(self->error);
  if (self->token.kind == ':') return declare(self, name);
  if (!name->variable.was_declared) {
    return ebf_fail(self, NOWHERE, "unknown variable '%.*s'; declare it first, with :%.*s",
                    NAME_OF(name), NAME_OF(name));
  }
  if (!name->variable.exists) {
    return ebf_fail(self, name->variable.released, "unknown variable '%.*s'; it was released",
                    NAME_OF(name));
  }
  if (self->token.kind == '!') return release(self, name);
  if (self->token.kind == '$') go_to(self, name->variable.cell);
  self->pointer = name->variable.cell;
  return BFC_OK;
}

static bfc_status open_parenthesis(Expander *self) {
  text_puts(&self->code, "[");
  Parenthesis parenthesis = {self->token.start, self->pointer};
  return PUSH(self->parentheses, parenthesis) ? BFC_OK : fail_out_of_memory(self->error);
}

static bfc_status close_parenthesis(Expander *self) {
  if (!self->parentheses.count) return ebf_fail(self, NOWHERE, "unmatched ')'");
  int64_t home = self->parentheses.items[--self->parentheses.count].pointer;
  if (home != self->pointer) go_to(self, home);
  text_puts(&self->code, "]");
  return BFC_OK;
}

static bfc_status finish(Expander *self) {
  if (!self->parentheses.count) return BFC_OK;
  self->token.start = LAST(self->parentheses).start;
  return ebf_fail(self, NOWHERE, "unmatched '('");
}

bfc_status ebf_generate(Expander *self) {
  const Token *token = &self->token;
  note_origin(self, token->kind == '+');
  if (self->code.failed) return fail_out_of_memory(self->error);
  switch (token->kind) {
    case 0: return finish(self);
    case '+': put_plain(self, token->word, token->length, 1); break;
    case '0': put_plain(self, token->word, 1, token->number); break;
    case '(': return open_parenthesis(self);
    case ')': return close_parenthesis(self);
    case '|':
    case '~': put_string(self); break;
    case '*': self->pointer += token->number; break;
    case '&': go_to(self, self->pointer); break;
    case '^':
      if (!self->uses.count) return ebf_fail(self, NOWHERE, "'^' has a meaning only in a macro");
      go_to(self, LAST(self->uses).pointer + token->number);
      break;
    case '{': break;
    default: return use_variable(self);
  }
  return BFC_OK;
}
