// A 128-bit fingerprint of a sequence of byte strings. It detects change; it is no signature.
#pragma once

#include <stddef.h>
#include <stdint.h>

typedef struct {
  uint64_t low, high;
} Digest;

// SipHash-2-4-128, keyed by the digest so far. Journals store the result, so this must not change.
Digest digest_add(Digest so_far, const void *data, size_t size);
