#pragma once

#include "front/outline.h"
#include "ir/ir.h"

// What is left out becomes a `deopt`, which hands the run to the baseline interpreter.
typedef struct {
  const Source *source;
  const Outline *outline;
  bool fold;          // a run of + and - or of < and > becomes one node
  size_t most_nodes;  // past which the rest of each open block is left out; 0 for no limit
  // If not NULL, says for each block whether it has run. One that has not is left out if it has
  // `large_block` nodes, and else is marked.
  bool *has_run;
  uint32_t large_block;
} Parsing;

static inline bool is_left_out(const Parsing *how, uint32_t block) {
  return how->has_run && !how->has_run[block] &&
         estimate_nodes(how->outline, block) >= how->large_block;
}

// Builds the IR of a block; block 0 is the whole program. Returns false if memory ran out.
bool parse(const Parsing *how, uint32_t block, Ir *ir);

// Adds the warnings of -Wall for a freshly parsed program. Returns false if memory ran out.
bool lint(Source *source, Ir *ir);
