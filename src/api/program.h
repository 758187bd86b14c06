#pragma once

#include "api/options.h"
#include "front/front.h"
#include "front/outline.h"
#include "runtime/tape.h"
#include "vm/bytecode.h"

// Tells a program from an earlier one that had its address, so that a run knows whether what it has
// cached still applies: the time of compilation, which lasts past a tick of the clock.
typedef double Identity;

struct bfc_program {
  Identity identity;
  Config config;
  Source source;
  Dialogue *dialogue;  // for the last program of bfc_compile_next, in EBF
  char *name;
  Outline outline;
  bool is_twin;       // which borrows the source, the name and the outline
  bool has_sections;  // that its IR calls
  bool fits_whole;    // it would not take too much memory to compile them all
  Ir ir;
  PassSet passes;
  PassLog log;
  const Engine *engine;
  EngineKind kind;             // the engine's, unless profiling overrides it
  const Technique *technique;  // likewise
  Bytecode bytecode;           // for ENGINE_BYTECODE
  Interpreter *linked;         // for ENGINE_NATIVE, where that is WebAssembly
  double compile_seconds;
};

// The same program compiled again, for bfc_program_free. `inlined` says which sections to make part
// of it, or is NULL for all.
bfc_program *program_make_twin(const bfc_program *program, bool is_careful, const bool *inlined,
                               bfc_error *error);

// The most nodes that are compiled together, unless the user insists.
enum { MOST_AT_ONCE = 1 << 23 };

// Compiles a section by itself, into an IR whose `config` and `mask` are set.
bfc_status program_compile_section(const bfc_program *program, uint32_t section, Ir *ir,
                                   Bytecode *bytecode, bfc_error *error);
