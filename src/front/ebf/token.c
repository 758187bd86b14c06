#include "front/ebf/token.h"

#include <string.h>

#define PLAIN_COMMANDS "+-<>.,[]#"

// Larger than any count that is allowed, and too small for a sum of them to overflow.
static const int64_t TOO_LARGE = (int64_t)1 << 32;

static bool is_digit(char byte) { return byte >= '0' && byte <= '9'; }

// The bytes of the character at `next` if it can be part of a name, else 0. A byte that is not
// UTF-8 is likely a letter of some older encoding.
static uint32_t measure_letter(const char *next) {
  uint32_t character, length = (uint32_t)utf8_decode(next, strnlen(next, 4), &character);
  return !length ? 1 : is_word_character(character) || character == '_' ? length : 0;
}

static const char *read_number(const char *next, int64_t *number) {
  for (*number = 0; is_digit(*next); next++) *number = MIN(*number * 10 + (*next - '0'), TOO_LARGE);
  return next;
}

// A number that no command follows is a comment, and so is a 0 before a number's other digits.
static const char *skip_comments(const char *next, const char *end) {
  while (next < end) {
    if (*next == ';') {
      while (next < end && *next != '\n' && *next != '\r') next++;
    } else if (is_digit(*next) && *next != '0') {
      const char *after = read_number(next, &(int64_t){0});
      if (takes_count(*after)) break;
      next = after;
    } else if (*next && strchr(PLAIN_COMMANDS ":$@!&{}()^*|~", *next)) {
      break;
    } else {
      next++;
    }
  }
  return next;
}

// The rest take the text after a token's first character, and return its end or NULL.

static const char *read_name(const char *next, Token *token, bfc_error *error) {
  for (uint32_t size; (size = measure_letter(next + token->length));) token->length += size;
  if (token->length) return next + token->length;
  fail(error, BFC_BAD_SOURCE, "a name must follow '%c'; if this is a comment, start it with ';'",
       token->kind);
  return NULL;
}

// Any character may be the quote.
static const char *read_string(const char *quote, const char *end, Token *token, bfc_error *error) {
  size_t size = quote < end ? utf8_decode(quote, (size_t)(end - quote), &(uint32_t){0}) : 0;
  size = MAX(size, 1);
  token->word = quote + size;
  for (const char *next = token->word; end - next >= (ptrdiff_t)size; next++) {
    if (memcmp(next, quote, size) != 0) continue;
    token->length = (uint32_t)(next - token->word);
    return next + size;
  }
  fail(error, BFC_BAD_SOURCE,
       "unmatched '%c': the quote that starts its string does not come again", token->kind);
  return NULL;
}

static const char *read_correction(const char *sign, Token *token, bfc_error *error) {
  if (*sign != '+' && *sign != '-') {
    fail(error, BFC_BAD_SOURCE, "a sign and a number must follow '*', as in *-1");
    return NULL;
  }
  const char *end = read_number(sign + 1, &token->number);
  if (*sign == '-') token->number = -token->number;
  return end;
}

static const char *read_rest(const char *next, const char *end, Token *token, bfc_error *error) {
  char kind = token->kind;
  if (strchr(":$@!&{", kind)) return read_name(next, token, error);
  if (kind == '|' || kind == '~') return read_string(next, end, token, error);
  if (kind == '*') return read_correction(next, token, error);
  if (kind == '^' && is_digit(*next)) token->number = *next++ - '0';
  if (is_digit(kind)) {
    token->kind = '0';
    token->word = read_number(next - 1, &token->number);
    return token->word + 1;
  }
  if (!strchr(PLAIN_COMMANDS, kind)) return next;
  token->kind = '+';
  token->word = next - 1;
  token->length = (uint32_t)strspn(token->word, PLAIN_COMMANDS);
  return token->word + token->length;
}

bfc_status ebf_read_token(const Source *source, uint32_t at, Token *token, bfc_error *error) {
  const char *end = source->text + source->size, *first = skip_comments(source->text + at, end);
  at = (uint32_t)(first - source->text);
  *token = (Token){*first, at, at, first + 1, 0, 0};
  if (first == end) return BFC_OK;
  const char *last = read_rest(first + 1, end, token, error);
  if (!last) return BFC_BAD_SOURCE;
  token->end = (uint32_t)(last - source->text);
  return BFC_OK;
}
