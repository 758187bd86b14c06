#include "wasm/assemble.h"

#include <stdlib.h>
#include <string.h>

#include "wasm/instructions.h"
#include "wasm/reader.h"

enum { TYPES = 1, IMPORTS, FUNCTIONS, MEMORIES = 5, GLOBALS, EXPORTS, CODE = 10, DATA, SECTIONS };
enum { IS_FUNCTION, IS_TABLE, IS_MEMORY };

typedef struct {
  const char *at;
  Text sections[SECTIONS];
  uint32_t counts[SECTIONS];
  Names instructions, functions, types, globals, locals;
  Names labels;    // to the depth of the block that each last named
  uint32_t depth;  // of blocks
  Text body;
  Text hints, function_hints;  // which way branches mostly go: for the module, and for `body`
  uint32_t hinted_functions, hint_count;
  bool failed;
} Assembler;

static void put_byte(Text *out, unsigned byte) { text_append(out, &(uint8_t){(uint8_t)byte}, 1); }

// The signed form also serves where the format asks for an unsigned number, if that is below 2^31.
static void put_number(Text *out, int64_t number) {
  for (; number < -64 || number >= 64; number >>= 7) put_byte(out, (number & 0x7F) | 0x80);
  put_byte(out, number & 0x7F);
}

static void put_sized(Text *out, const void *data, size_t size) {
  put_number(out, (int64_t)size);
  text_append(out, data, size);
}

static Text *add_entry(Assembler *self, int section) {
  self->counts[section]++;
  return &self->sections[section];
}

static Word take(Assembler *self) { return take_word(&self->at); }
static char next_character(const Assembler *self) { return *peek_word(self->at).start; }
static bool is_in_form(const Assembler *self) {
  return !self->failed && !strchr(")", next_character(self));
}

static void define(Assembler *self, Names *names, uint32_t value) {
  if (next_character(self) == '$') self->failed |= !names_add(names, take(self), value);
}

static uint32_t look_up(Assembler *self, const Names *names) {
  uint32_t value;
  self->failed |= !names_find(names, take(self), &value);
  return value;
}

static void put_string(Assembler *self, Text *out) {
  Word word = take(self);
  put_sized(out, word.start + 1, word.length - 2);
}

static unsigned take_type(Assembler *self) { return word_is(take(self), "i64") ? 0x7E : 0x7F; }

// Takes forms such as (param $p i32) or (result i32 i32), and appends their types.
static void take_types(Assembler *self, const char *keyword, Text *types, size_t first_index) {
  for (; take_opening(&self->at, keyword); take(self)) {
    define(self, &self->locals, (uint32_t)(first_index + types->count));
    while (is_in_form(self)) put_byte(types, take_type(self));
  }
}

// Adds a type, and returns the number of its parameters.
static size_t take_signature(Assembler *self) {
  Text *out = add_entry(self, TYPES), parameters = {0}, results = {0};
  take_types(self, "param", &parameters, 0);
  take_types(self, "result", &results, 0);
  put_byte(out, 0x60);
  put_sized(out, parameters.items, parameters.count);
  put_sized(out, results.items, results.count);
  self->failed |= parameters.failed || results.failed;
  free(parameters.items);
  free(results.items);
  return parameters.count;
}

static void put_immediate(Assembler *self, Immediate immediate, Text *out) {
  switch (immediate) {
    case NOTHING: break;
    case BLOCK_TYPE:
      define(self, &self->labels, ++self->depth);
      put_byte(out, 0x40);
      break;
    case LABEL: put_number(out, self->depth - look_up(self, &self->labels)); break;
    case FUNCTION: put_number(out, look_up(self, &self->functions)); break;
    case LOCAL: put_number(out, look_up(self, &self->locals)); break;
    case GLOBAL: put_number(out, look_up(self, &self->globals)); break;
    case NUMBER: put_number(out, strtoll(take(self).start, NULL, 0)); break;
    case TYPE:
      take_opening(&self->at, "type");
      put_number(out, look_up(self, &self->types));
      take(self);
      put_byte(out, 0);
      break;
    case ADDRESS:
      put_byte(out, 0);
      put_number(out, next_character(self) == 'o'
                          ? strtoll(take(self).start + strlen("offset="), NULL, 0)
                          : 0);
      break;
    case TWO_MEMORIES: put_byte(out, 0); __attribute__((fallthrough));
    case MEMORY: put_byte(out, 0); break;
  }
}

// `likely` or `unlikely` may come before a branch that is not in a folded form.
static void take_hint(Assembler *self) {
  Word word = peek_word(self->at);
  if (!word_is(word, "likely") && !word_is(word, "unlikely")) return;
  put_number(&self->function_hints, (int64_t)self->body.count);
  put_sized(&self->function_hints, &(bool){word_is(take(self), "likely")}, 1);
  self->hint_count++;
}

// Returns the opcode.
static unsigned put_plain(Assembler *self, Text *out) {
  take_hint(self);
  uint32_t found = look_up(self, &self->instructions), opcode = found & 0xFFFF;
  if (opcode >= PREFIXED) put_byte(out, PREFIXED >> 8);
  put_byte(out, opcode);
  put_immediate(self, (Immediate)(found >> 16), out);
  self->depth -= opcode == OPCODE_END;
  return opcode;
}

static void end_block(Assembler *self, Text *out) {
  put_byte(out, OPCODE_END);
  self->depth--;
}

// NOLINTBEGIN(misc-no-recursion): only the runtimes are folded, a few forms deep.
static void put_instructions(Assembler *self, Text *out);

static void put_folded(Assembler *self, Text *out) {
  Text head = {0};
  unsigned opcode = put_plain(self, &head);
  if (opcode == OPCODE_IF) {
    self->depth--;
    take(self);
    put_folded(self, out);
    self->depth++;
  } else if (opcode < OPCODE_BLOCK || opcode > OPCODE_IF) {
    put_instructions(self, out);
  }
  text_append(out, head.items, head.count);
  self->failed |= head.failed;
  free(head.items);
  if (opcode < OPCODE_BLOCK || opcode > OPCODE_IF) return;
  if (take_opening(&self->at, "then")) put_instructions(self, out);
  if (take_opening(&self->at, "else")) {
    put_byte(out, OPCODE_ELSE);
    put_instructions(self, out);
  }
  put_instructions(self, out);
  end_block(self, out);
}

// Also takes the `)` after them.
static void put_instructions(Assembler *self, Text *out) {
  while (is_in_form(self)) {
    if (next_character(self) == '(') {
      take(self);
      put_folded(self, out);
    } else {
      put_plain(self, out);
    }
  }
  take(self);
}
// NOLINTEND(misc-no-recursion)

static void take_export(Assembler *self, unsigned kind, uint32_t index) {
  if (!take_opening(&self->at, "export")) return;
  Text *out = add_entry(self, EXPORTS);
  put_string(self, out);
  put_byte(out, kind);
  put_number(out, index);
  take(self);
}

static void take_function(Assembler *self) {
  uint32_t index = look_up(self, &self->functions);
  take_export(self, IS_FUNCTION, index);
  put_number(add_entry(self, FUNCTIONS), self->counts[TYPES]);
  Text locals = {0}, *body = &self->body;
  take_types(self, "local", &locals, take_signature(self));
  body->count = 0;
  put_number(body, (int64_t)locals.count);
  for (size_t i = 0; i < locals.count; i++) text_append(body, (char[]){1, locals.items[i]}, 2);
  put_instructions(self, body);
  put_byte(body, OPCODE_END);
  put_sized(add_entry(self, CODE), body->items, body->count);
  if (self->hint_count) {
    put_number(&self->hints, index);
    put_number(&self->hints, self->hint_count);
    text_append(&self->hints, self->function_hints.items, self->function_hints.count);
    self->hinted_functions++;
    self->function_hints.count = self->hint_count = 0;
  }
  self->failed |= locals.failed || body->failed;
  free(locals.items);
}

// A memory or a table is imported at any size.
static void take_import(Assembler *self) {
  Text *out = add_entry(self, IMPORTS);
  put_string(self, out);
  put_string(self, out);
  if (take_opening(&self->at, "func")) {
    take(self);
    put_byte(out, IS_FUNCTION);
    put_number(out, self->counts[TYPES]);
    take_signature(self);
  } else if (take_opening(&self->at, "table")) {
    text_append(out, (char[]){IS_TABLE, 0x70, 0, 0}, 4);
  } else {
    take_opening(&self->at, "memory");
    text_append(out, (char[]){IS_MEMORY, 0, 0}, 3);
  }
  skip_form(&self->at);
  take(self);
}

static void take_global(Assembler *self) {
  define(self, &self->globals, self->counts[GLOBALS]);
  Text *out = add_entry(self, GLOBALS);
  bool is_mutable = take_opening(&self->at, "mut");
  put_byte(out, take_type(self));
  put_byte(out, is_mutable);
  if (is_mutable) take(self);
  put_instructions(self, out);
  put_byte(out, OPCODE_END);
}

static void take_field(Assembler *self) {
  if (take_opening(&self->at, "func")) {
    take_function(self);
  } else if (take_opening(&self->at, "import")) {
    take_import(self);
  } else if (take_opening(&self->at, "global")) {
    take_global(self);
  } else if (take_opening(&self->at, "type")) {
    define(self, &self->types, self->counts[TYPES]);
    take_opening(&self->at, "func");
    take_signature(self);
    take(self);
    take(self);
  } else {
    self->failed |= !take_opening(&self->at, "memory");
    take_export(self, IS_MEMORY, 0);
    put_byte(add_entry(self, MEMORIES), 0);
    put_immediate(self, NUMBER, &self->sections[MEMORIES]);
    take(self);
  }
}

// A function may be called before it is defined.
static void name_all(Assembler *self, const char *text) {
  for (size_t row = 0; row < COUNT_OF(INSTRUCTIONS); row++) {
    uint32_t value = INSTRUCTIONS[row].first | (uint32_t)INSTRUCTIONS[row].immediate << 16;
    for (self->at = INSTRUCTIONS[row].names; next_character(self);) {
      self->failed |= !names_add(&self->instructions, take(self), value++);
    }
  }
  uint32_t functions = 0;
  for (self->at = text; (self->at = strstr(self->at, "(func $"));) {
    take_opening(&self->at, "func");
    define(self, &self->functions, functions++);
  }
}

// A custom section, which an engine that does not know it skips.
static void put_hints(Assembler *self, Text *out) {
  static const char NAME[] = "metadata.code.branch_hint";
  Text *section = &self->body;
  section->count = 0;
  put_sized(section, NAME, strlen(NAME));
  put_number(section, self->hinted_functions);
  text_append(section, self->hints.items, self->hints.count);
  put_byte(out, 0);
  put_sized(out, section->items, section->count);
  self->failed |= self->hints.failed || self->function_hints.failed;
  free(self->hints.items);
  free(self->function_hints.items);
}

void wasm_assemble(const char *text, const Text *data, Text *out) {
  Assembler assembler = {0}, *self = &assembler;
  name_all(self, text);
  for (self->at = text; is_in_form(self);) take_field(self);
  if (data->count) {
    text_append(add_entry(self, DATA), (char[]){0, 0x41, 0, OPCODE_END}, 4);
    put_sized(&self->sections[DATA], data->items, data->count);
  }
  text_append(out, "\0asm\1\0\0\0", 8);
  for (unsigned id = 0; id < SECTIONS; id++) {
    if (id == CODE) put_hints(self, out);
    Text *section = &self->sections[id], *count = &self->body;
    count->count = 0;
    put_number(count, self->counts[id]);
    if (self->counts[id]) {
      put_byte(out, id);
      put_number(out, (int64_t)(count->count + section->count));
      text_append(out, count->items, count->count);
      text_append(out, section->items, section->count);
    }
    out->failed |= section->failed || count->failed || self->failed;
    free(section->items);
  }
  Names *tables[] = {&self->instructions, &self->functions, &self->types,
                     &self->globals,      &self->locals,    &self->labels};
  for (size_t i = 0; i < COUNT_OF(tables); i++) free(tables[i]->slots);
  free(self->body.items);
}
