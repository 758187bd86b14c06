// Expands EBF to code with counts. macros.c walks the text, in and out of macros, and hands every
// other token to generate.c. names.c keeps the names, and words the errors.
#pragma once

#include "front/ebf/token.h"

// A macro and a variable may share a name.
typedef struct {
  const char *word;
  uint32_t length;
  bool is_logged;  // in the undo log
  struct {
    bool is_defined, is_in_use;
    uint32_t start, body, end;  // offsets
    uint64_t size;              // of its text with all its macros expanded, or 0 if not yet known
  } macro;
  struct {
    bool was_declared, exists;
    uint32_t declared, released;  // offsets
    uint32_t cell;
    uint32_t record;  // in the source's `variables`
    uint32_t text;    // in the source's `names`
  } variable;
} Name;

// A macro that is being expanded.
typedef struct {
  uint32_t name;
  uint32_t start, end;  // of the token that uses it
  int64_t pointer;      // which is ^0
  uint64_t size_before;
} Use;

typedef struct {
  uint32_t start;
  int64_t pointer;
} Parenthesis;

// What an entry of a dialogue found in a name, for if it has to be taken back.
typedef struct {
  uint32_t index;
  Name name;
} NameBefore;

typedef struct Expander {
  Source *source;
  bfc_error *error;
  Token token;
  ARRAY(Name) names;
  uint32_t *slots;  // a hash table of indices in `names`, each plus 1
  size_t slot_count;
  ARRAY(Use) uses;
  uint64_t size;  // of the text that has been walked

  Text code;
  int64_t pointer;  // as far as the text tells
  uint32_t variable_count;
  ARRAY(Parenthesis) parentheses;

  // Only in a dialogue.
  Text text;
  Source kept;  // as the last entry that was kept left it
  int64_t kept_pointer;
  uint32_t kept_variable_count;
  ARRAY(NameBefore) undo_log;
} Expander;

// Walks the source from its `start`, and leaves it the code.
bfc_status ebf_expand(Expander *self);
void ebf_free(Expander *self);

// The entry for the token's name, which is made if it is new; or NULL if memory ran out. It lasts
// until the next call.
Name *ebf_find_name(Expander *self);

// Fails at the token. The message goes on with what is at the offset `other`, unless that is
// NOWHERE, and with the use of the macro that the token is in.
static const uint32_t NOWHERE = UINT32_MAX;
PRINTF_LIKE(3) bfc_status ebf_fail(Expander *self, uint32_t other, const char *format, ...);

// For "%.*s".
#define NAME_OF(named) (int)MIN((named)->length, 40), (named)->word

// Appends the code for the token.
bfc_status ebf_generate(Expander *self);
