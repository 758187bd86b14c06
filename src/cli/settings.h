// Options that the library cannot set by itself, as they depend on files.
#pragma once

#include "base/util.h"

// Sets a built-in syntax, or reads a dictionary, waiting at most `patience` seconds if not 0.
bfc_status set_syntax(bfc_options *options, const char *value, double patience, bfc_error *error);
bool is_built_in_syntax(const char *value);

// The syntax that a file's extension stands for, in any letter case, or NULL if it is no program's.
const char *syntax_by_name(const char *path);
