// Bytes that are not text, inside JSON.
#pragma once

#include "base/text.h"

// Both append to `out`.
void base64_encode(const Text *bytes, Text *out);
bool base64_decode(const char *text, size_t size, Text *out);
