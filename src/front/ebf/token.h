// The words of EBF. docs/ebf.md describes the language.
#pragma once

#include "source/source.h"

typedef struct {
  // Its first character, which says what it is; '0' for a count and its command, '+' for any row of
  // plain commands, and 0 at the end of the text.
  char kind;
  uint32_t start, end;  // offsets
  const char *word;     // its name, its string or its commands
  uint32_t length;
  int64_t number;  // of a count, ^ or *
} Token;

// Reads the first token at or after an offset. A failure has its place in token->start alone.
bfc_status ebf_read_token(const Source *source, uint32_t at, Token *token, bfc_error *error);
