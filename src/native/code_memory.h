// Memory for machine code. No page is ever writable and executable at once.
#pragma once

#include "base/util.h"

typedef struct {
  uint8_t *start;
  size_t size, used;
} Mapping;

typedef ARRAY(Mapping) CodeMemory;

// Returns an executable copy of the code at a multiple of 64, or NULL.
const uint8_t *code_install(CodeMemory *memory, const uint8_t *code, size_t size);
void code_free(CodeMemory *memory);
