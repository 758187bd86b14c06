// Ook! has three words, `Ook.`, `Ook!` and `Ook?`, which pair up in order into commands, whatever
// lies between them. Its short form keeps only their marks. Blub is the same with another word.
#include <string.h>

#include "front/front.h"

static const char MARKS[] = ".!?";

// By the marks of the first word and the second. `Ook? Ook?` does nothing.
static const char COMMANDS[3][3] = {{'+', ',', '>'}, {'.', '-', '['}, {'<', ']', 0}};

static int mark_of(char byte) {
  const char *mark = byte ? strchr(MARKS, byte) : NULL;
  return mark ? (int)(mark - MARKS) : -1;
}

// French typography puts a space before `!` and `?`, often a no-break one.
static size_t space_before_mark(const char *text) {
  static const char *const SPACES[] = {" ", "\xC2\xA0", "\xE2\x80\xAF"};
  for (size_t i = 0; i < COUNT_OF(SPACES); i++) {
    size_t length = strlen(SPACES[i]);
    if (strncmp(text, SPACES[i], length) == 0 && mark_of(text[length]) > 0) return length;
  }
  return 0;
}

// Returns the mark of the word that starts at `at`, or -1. "Look!" in a comment is no word.
static int long_word(const Source *source, uint32_t at, const char *word) {
  const char *text = source->text + at;
  size_t length = 0;
  for (; word[length]; length++) {
    if ((text[length] | 0x20) != (word[length] | 0x20)) return -1;
  }
  if (at && is_letter(text[-1]) && strncmp(text, word, length) != 0) return -1;
  return mark_of(text[length + space_before_mark(text + length)]);
}

// Prose has marks too, so the short form is a source with no words and more marks than letters.
static bool is_short_form(const Source *source, const char *word) {
  int64_t balance = 0;
  for (uint32_t at = source->start; at < source->size; at++) {
    if (long_word(source, at, word) >= 0) return false;
    char byte = source->text[at];
    balance += mark_of(byte) >= 0 ? 1 : byte > ' ' ? -1 : 0;
  }
  return balance > 0;
}

bfc_status source_translate_ook(Source *source, const char *word, bfc_error *error) {
  if (source_blank_code(source, error)) return BFC_LIMIT;
  bool is_short = is_short_form(source, word);
  int first = -1;
  uint32_t first_at = 0;
  for (uint32_t at = source->start; at < source->size; at++) {
    int mark = is_short ? mark_of(source->text[at]) : long_word(source, at, word);
    if (mark < 0) continue;
    if (first >= 0) source->code[first_at] = COMMANDS[first][mark];
    first = first < 0 ? mark : -1;
    first_at = at;
  }
  if (first < 0) return BFC_OK;
  fail(error, BFC_BAD_SOURCE,
       "this last word has no partner; %s words come in pairs, and one in a comment counts too",
       *word == 'O' ? "Ook!" : word);
  return source_locate(source, first_at, error);
}
