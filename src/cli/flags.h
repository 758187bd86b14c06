// The table of flags. The parser, the help text, the manual page and the completions all read it.
#pragma once

#include "cli/cli.h"

typedef struct {
  const char *name;   // with its dashes; NULL for a heading
  const char *value;  // what its value is called; in [brackets] if optional; NULL for none
  const char *help;
  const char *option;  // the library option that it sets, if any
  size_t field;        // the member of Arguments that keeps its value, if not 0
  // Its values, separated by spaces, where bfc_choice does not list them all.
  const char *words;
  void (*print)(void);  // for a flag that prints something and ends
} Flag;

extern const Flag FLAGS[];
extern const size_t FLAG_COUNT;
extern const char EXIT_STATUSES[];

static inline bool is_long(const Flag *flag) { return flag->name[1] == '-'; }
static inline bool needs_value(const Flag *flag) { return flag->value && flag->value[0] != '['; }

// Appends the values that a flag takes, with `separator` between them.
void list_values(const Flag *flag, const char *separator, Text *out);

void print_usage(FILE *stream);
void print_help(void);
void print_version(void);
void print_engines(void);
void print_passes(void);

// Prints the manual page or a completion script.
void print_generated(const char *what);
