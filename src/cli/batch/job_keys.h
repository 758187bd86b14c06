// The keys of a job in JSON, and what to make of any other.
#pragma once

#include <stdbool.h>

// Keys are spelt with `-` here; a jobs file may have `_`.
bool is_option_key(const char *key);

// Returns the key that this unknown one is probably a slip for, or NULL.
const char *find_near_key(const char *key);

// Warns that the key is ignored, once for each key. `near` may be NULL.
void warn_of_key(const char *key, const char *near);
