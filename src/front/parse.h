#pragma once

#include "front/outline.h"
#include "ir/ir.h"

typedef struct {
  const Source *source;
  const Outline *outline;
  bool fold;  // a run of + and - or of < and > becomes one node
  // The inner sections to parse in place, by number. Each of the others becomes a `call`.
  const bool *inlined;  // NULL for none
  bool inlines_all;
} Parsing;

// Builds the IR of a section. Returns false if memory ran out.
bool parse(const Parsing *how, uint32_t section, Ir *ir);

// Adds the warnings of -Wall for a freshly parsed section. Returns false if memory ran out.
bool lint(Source *source, Ir *ir, bool starts_program);
