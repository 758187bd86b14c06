// The values that options take. The position of a choice in its list is its value inside.
#pragma once

#include "base/util.h"

// Returns the position of the value that has these `length` bytes, or -1.
int choice_index(const char *option, const char *value, size_t length);

// Fails with a message that lists the choices of `option`.
bfc_status fail_choice(const char *option, const char *value, bfc_error *error);
