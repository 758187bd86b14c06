// Strings in JSON, for the texts that bfc writes itself.
#pragma once

#include "base/text.h"

// A byte that is not part of a UTF-8 character becomes U+FFFD.
void json_write_string(const char *bytes, size_t size, Text *out);

// Appends the content of a string that json_write_string wrote, from its opening quote on.
void json_read_string(const char *quote, Text *out);
