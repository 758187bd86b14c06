// The limits that Linux's control groups put on this process. Elsewhere there are none.
// `root` is put before every system path: "" but in tests.
#pragma once

#include "base/util.h"

// In whole cores, or 0 if there is none.
unsigned quota_in_cores(const char *root);

// The bytes that the process can still take before the kernel ends it, or UINT64_MAX.
uint64_t memory_headroom(const char *root);
