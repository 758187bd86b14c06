// One quick sweep over the code, which checks all of it and cuts a long program into sections.
// docs/architecture.md says how sections are run.
#pragma once

#include "source/source.h"

// A row of whole statements that can be compiled by itself.
typedef struct {
  Span span;
  uint32_t nodes;  // the most that it parses to, with one for each section directly inside it
  uint32_t next;   // the first section that is not inside it
  bool is_in_block;
} Section;

typedef struct {
  ARRAY(Section) sections;  // in the order of their starts; the first is the whole program
  uint32_t nodes;           // the most that the whole parses to
} Outline;

typedef struct {
  const Config *config;
  bool fold;
  uint32_t most_uncut;    // a program of up to this many nodes stays one section
  uint32_t section_size;  // in nodes
  bfc_progress *progress;
  void *context;
} Outlining;

// The most cells that one command may move by, so that back ends can reach them in 32 bits.
static inline int32_t longest_move(unsigned width) { return 1000000000 >> width; }

// Also sets the source's `end` and `commands`. free(outline->sections.items) releases the result.
bfc_status outline_source(Outline *outline, Source *source, const Outlining *how, bfc_error *error);
