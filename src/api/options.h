#pragma once

#include "api/engines.h"
#include "opt/passes.h"

// The built-in syntaxes are in the order of their choices.
typedef enum {
  SYNTAX_BRAINFUCK,
  SYNTAX_OOK,
  SYNTAX_BPK,
  SYNTAX_EBF,
  SYNTAX_BLUB,
  SYNTAX_PIKALANG,
  SYNTAX_DICTIONARY
} Syntax;

struct bfc_options {
  Config config;
  bool tape_chosen;  // else a tape size selects the fixed tape
  Syntax syntax;
  unsigned sections;  // a retired option, which a seal still names
  int level;
  PassSet forced_on, forced_off;
  const Engine *engine;  // NULL to go by the level
  bfc_progress *progress;
  void *progress_context;
  // Owned, and NULL if not set.
  char *encoding;
  char *dictionary;
  char *name;
};

// The defaults own no memory.
bfc_options default_options(void);
PassSet options_passes(const bfc_options *options);
