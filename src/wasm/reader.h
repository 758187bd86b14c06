// The words of WebAssembly's text format, and a table of the names among them.
#pragma once

#include "base/util.h"

// A bracket, a string with its quotes, or a run of anything else. It is empty at the end.
typedef struct {
  const char *start;
  size_t length;
} Word;

Word peek_word(const char *at);

static inline Word take_word(const char **at) {
  Word word = peek_word(*at);
  *at = word.start + word.length;
  return word;
}

bool word_is(Word word, const char *text);

// Takes `(` and the keyword, if they come next.
bool take_opening(const char **at, const char *keyword);

// Takes all up to the `)` that ends the current form, and that too.
void skip_form(const char **at);

typedef struct {
  Word word;
  uint32_t value;
} Name;

// free(slots) releases it.
typedef struct {
  Name *slots;
  size_t count, capacity;
} Names;

// A later value replaces an earlier one. Both return false on failure.
bool names_add(Names *names, Word word, uint32_t value);
bool names_find(const Names *names, Word word, uint32_t *value);
