// Options that the library cannot set by itself, as they depend on files.
#pragma once

#include "base/text.h"

// Sets a built-in syntax, or reads a dictionary, waiting at most `patience` seconds if not 0.
// It notes what it sets in `settings`, as in executable.h.
bfc_status set_syntax(bfc_options *options, const char *value, double patience, Text *settings,
                      bfc_error *error);
bool is_built_in_syntax(const char *value);

// The syntax that a file's extension stands for, in any letter case, or NULL if it is no program's.
const char *syntax_by_name(const char *path);
