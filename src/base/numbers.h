// Numbers as options give them. Not strtod, which goes by the host program's locale.
#pragma once

#include "base/util.h"

// Reads digits with an optional fraction, and returns what follows, or NULL.
const char *parse_decimal(const char *text, double *number);

// 4096, 64K, 1.5M, 2GiB: the suffixes are powers of 1024.
bool parse_size(const char *text, uint64_t *size);

// A whole number, exactly: digits, which may be followed by a power of ten as in 1e18.
bool parse_whole(const char *text, uint64_t *number);
