// Other words for the commands. A dictionary has one entry a line: a command, a space, and the word
// that stands for it. A space inside a word matches any run of white space, and the longest word
// wins. Blank lines and lines that start with // are skipped.
#include <stdlib.h>
#include <string.h>

#include "front/front.h"

const char PIKALANG_DICTIONARY[] =
    "+ pi\n- ka\n> pipi\n< pichu\n. pikachu\n, pikapi\n[ pika\n] chu\n";

// The words form a trie, so that matching does not slow down with their number.
typedef struct {
  uint32_t child;  // 0 for none
  uint32_t sibling;
  uint32_t line;  // of the entry that ends here
  char byte;
  char command;  // 0 if no word ends here
} Letter;

typedef ARRAY(Letter) Trie;

// Takes one byte, or a whole run of white space as a single space.
static char take_letter(const char **next, const char *end) {
  char byte = *(*next)++;
  if (!is_space(byte)) return byte;
  while (*next < end && is_space(**next)) ++*next;
  return ' ';
}

static uint32_t find_child(const Trie *trie, uint32_t parent, char byte) {
  uint32_t child = trie->items[parent].child;
  while (child && trie->items[child].byte != byte) child = trie->items[child].sibling;
  return child;
}

static bfc_status add_entry(Trie *trie, const char *next, const char *end, uint32_t line,
                            bfc_error *error) {
  while (next < end && is_space(*next)) next++;
  while (next < end && is_space(end[-1])) end--;
  if (next == end || strncmp(next, "//", 2) == 0) return BFC_OK;
  char command = *next++;
  if (!strchr("+-<>.,[]{}#~!():", command) || next == end || take_letter(&next, end) != ' ') {
    return fail(error, BFC_BAD_USAGE,
                "dictionary line %u: expected a command such as +, a space and a word", line);
  }
  if (!utf8_is_valid(next, (size_t)(end - next))) {
    return fail(error, BFC_BAD_USAGE, "dictionary line %u: not UTF-8; save it as UTF-8", line);
  }
  uint32_t at = 0;
  while (next < end) {
    char byte = take_letter(&next, end);
    uint32_t child = find_child(trie, at, byte);
    if (!child) {
      Letter letter = {.sibling = trie->items[at].child, .byte = byte};
      child = (uint32_t)trie->count;
      if (!PUSH(*trie, letter)) return fail_out_of_memory(error);
      trie->items[at].child = child;
    }
    at = child;
  }
  Letter *last = &trie->items[at];
  if (last->command && last->command != command) {
    return fail(error, BFC_BAD_USAGE,
                "dictionary line %u: the word for '%c' already means '%c' on line %u", line,
                command, last->command, last->line);
  }
  last->command = command;
  last->line = line;
  return BFC_OK;
}

static bfc_status build_trie(Trie *trie, const char *dictionary, bfc_error *error) {
  if (!PUSH(*trie, (Letter){0})) return fail_out_of_memory(error);
  for (uint32_t line = 1; *dictionary; line++) {
    const char *end = dictionary + strcspn(dictionary, "\r\n");
    bfc_status status = add_entry(trie, dictionary, end, line, error);
    if (status) return status;
    dictionary = end + (end[0] == '\r' && end[1] == '\n' ? 2 : end[0] != 0);
  }
  return trie->count > 1 ? BFC_OK : fail(error, BFC_BAD_USAGE, "the dictionary has no words");
}

// Returns the end of the longest word at `next` and stores its command, or steps over one byte.
static const char *match(const Trie *trie, const char *next, const char *end, char *command) {
  const char *longest = next + 1;
  for (uint32_t at = 0; next < end && (at = find_child(trie, at, take_letter(&next, end)));) {
    if (!trie->items[at].command) continue;
    *command = trie->items[at].command;
    longest = next;
  }
  return longest;
}

static bfc_status translate(Source *source, const Trie *trie, bfc_error *error) {
  if (source_blank_code(source, error)) return BFC_LIMIT;
  char *code = source->code;
  const char *text = source->text, *end = text + source->size;
  for (const char *next = text + source->start; next < end;) {
    const char *word = next;
    next = is_space(*word) ? word + 1 : match(trie, word, end, &code[word - text]);
    // The input of the bang extension starts after the word, so `!` stands for its last byte.
    if (code[word - text] == '!') {
      code[word - text] = 0;
      code[next - 1 - text] = '!';
    }
  }
  return BFC_OK;
}

bfc_status source_translate(Source *source, const char *dictionary, bfc_error *error) {
  Trie trie = {0};
  bfc_status status = build_trie(&trie, dictionary, error);
  if (!status && source) status = translate(source, &trie, error);
  free(trie.items);
  return status;
}
