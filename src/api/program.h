#pragma once

#include "api/options.h"
#include "vm/bytecode.h"

// Tells a program from an earlier one that had its address, so that a run knows whether what it has
// cached still applies: the time of compilation, which lasts past a tick of the clock.
typedef double Identity;

struct bfc_program {
  Identity identity;
  Config config;
  Source source;
  char *name;
  Ir ir;
  PassSet passes;
  PassLog log;
  const Engine *engine;
  EngineKind kind;             // the engine's, unless profiling overrides it
  const Technique *technique;  // likewise
  Bytecode bytecode;           // for ENGINE_BYTECODE
  double compile_seconds;
};

typedef struct {
  const char *name;
  void (*emit)(const bfc_program *program, Text *out, bfc_error *error);
  const char *summary;
} Emitter;

// Returns NULL past the last.
const Emitter *emitter_at(size_t index);
