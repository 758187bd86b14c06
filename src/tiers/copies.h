// Compilers repeat each loop many times, letter for letter. A unit assumes nothing of what lies
// round its loop, so it can serve all the copies, and they need neither get hot nor be compiled.
#pragma once

#include "front/outline.h"

// Lists of the blocks that have not been taken, by a hash of their shape in the outline.
typedef struct {
  const Source *source;
  const Outline *outline;
  uint32_t least_bytes;  // of a block that is listed
  ARRAY(uint32_t) firsts, nexts;
  int64_t budget;  // of bytes to compare, which keeps all searches together linear
} Copies;

// The lists are made at the first search.
void copies_reset(Copies *copies, const Source *source, const Outline *outline,
                  uint32_t least_bytes);
void copies_free(Copies *copies);

// Takes the next block with the same code as this one, which may be itself, or returns 0. `*place`
// keeps the place between calls, and starts as NULL.
uint32_t copies_take(Copies *copies, uint32_t block, uint32_t **place);
