// Copies of this executable that carry data: a payload.
#pragma once

#include "base/text.h"

// Puts the copy in `out`. Returns false, with `out` empty, if the system offers no way.
bool copy_self_with_payload(const void *payload, size_t size, Text *out);

// Returns NULL if there is none.
const void *find_own_payload(size_t *size);
