// One quick sweep over the code, which checks all of it and lists its blocks. That is all that the
// baseline interpreter needs.
#pragma once

#include "source/source.h"

// A loop, or an `if` or a procedure of the extensions.
typedef struct {
  uint32_t open, close;  // the positions of its brackets
  uint32_t parent;
  uint32_t next;  // the first block that is not inside it
} Block;

// In the order of their opening brackets. The first is the whole program, which has no brackets.
typedef ARRAY(Block) Outline;

typedef struct {
  const Config *config;
  bfc_progress *progress;
  void *context;
} Outlining;

// Also sets the source's `end`. free(outline->items) releases the result.
bfc_status outline_source(Outline *outline, Source *source, const Outlining *how, bfc_error *error);

// The first block that opens at or after a position.
uint32_t outline_find(const Outline *outline, uint32_t position);

// About how many nodes a block parses to.
static inline uint64_t estimate_nodes(const Outline *outline, uint32_t number) {
  enum { NODES_PER_BLOCK = 7, BYTES_PER_NODE = 128 };
  const Block *block = &outline->items[number];
  return (uint64_t)NODES_PER_BLOCK * (block->next - number) +
         (block->close - block->open) / BYTES_PER_NODE;
}

// The most cells that one command may move by, so that back ends can reach them in 32 bits.
static inline int32_t longest_move(unsigned width) { return 1000000000 >> width; }
