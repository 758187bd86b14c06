#pragma once

#include "api/engines.h"
#include "opt/passes.h"

// The built-in syntaxes are in the order of their choices.
typedef enum { SYNTAX_BRAINFUCK, SYNTAX_OOK, SYNTAX_DICTIONARY } Syntax;

struct bfc_options {
  Config config;
  bool tape_chosen;  // else a tape size selects the fixed tape
  Syntax syntax;
  int level;
  PassSet forced_on, forced_off;
  const Engine *engine;  // NULL to go by the level
  // Owned, and NULL if not set.
  char *encoding;
  char *dictionary;
  char *name;
};

// The defaults own no memory.
bfc_options default_options(void);
PassSet options_passes(const bfc_options *options);

// Fails with a message that lists the choices of `option`.
bfc_status fail_choice(const char *option, const char *value, bfc_error *error);
