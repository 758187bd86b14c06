#include "wasm/reader.h"

#include <stdlib.h>
#include <string.h>

Word peek_word(const char *at) {
  while (*at == ' ' || *at == '\n' || *at == ';') at += *at == ';' ? strcspn(at, "\n") : 1;
  if (*at == '(' || *at == ')') return (Word){at, 1};
  const char *end = at;
  while (*end > ' ' && *end != ')') end++;
  return (Word){at, (size_t)(end - at)};
}

static bool are_equal(Word a, Word b) {
  return a.length == b.length && memcmp(a.start, b.start, a.length) == 0;
}

bool word_is(Word word, const char *text) { return are_equal(word, (Word){text, strlen(text)}); }

bool take_opening(const char **at, const char *keyword) {
  const char *after = *at;
  if (*take_word(&after).start != '(' || !word_is(take_word(&after), keyword)) return false;
  *at = after;
  return true;
}

void skip_form(const char **at) {
  for (int depth = 1; depth && **at;) {
    *at += strcspn(*at, "();");
    char first = *take_word(at).start;
    depth += (first == '(') - (first == ')');
  }
}

static Name *find_slot(const Names *names, Word word) {
  uint32_t hash = 0;
  for (size_t i = 0; i < word.length; i++) hash = (hash + (uint8_t)word.start[i]) * 0x9E3779B1U;
  for (hash ^= hash >> 16;; hash++) {
    Name *slot = &names->slots[hash & (names->capacity - 1)];
    if (!slot->word.start || are_equal(slot->word, word)) return slot;
  }
}

bool names_add(Names *names, Word word, uint32_t value) {
  if (2 * names->count >= names->capacity) {
    Names larger = {NULL, names->count, MAX(2 * names->capacity, 64)};
    if (!(larger.slots = calloc(larger.capacity, sizeof(Name)))) return false;
    for (size_t i = 0; i < names->capacity; i++) {
      if (names->slots[i].word.start) *find_slot(&larger, names->slots[i].word) = names->slots[i];
    }
    free(names->slots);
    *names = larger;
  }
  Name *slot = find_slot(names, word);
  names->count += !slot->word.start;
  *slot = (Name){word, value};
  return true;
}

bool names_find(const Names *names, Word word, uint32_t *value) {
  const Name *slot = names->count ? find_slot(names, word) : NULL;
  *value = slot ? slot->value : 0;
  return slot && slot->word.start;
}
