#pragma once

#include "api/options.h"
#include "runtime/tape.h"
#include "vm/bytecode.h"

// Tells a program from an earlier one that had its address, so that a run knows whether what it has
// cached still applies: the time of compilation, which lasts past a tick of the clock.
typedef double Identity;

struct bfc_program {
  Identity identity;
  Config config;
  Source source;
  char *name;
  bool borrows_source;  // and the name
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

// The same program as careful code, for bfc_program_free. It borrows the source.
bfc_program *program_make_careful(const bfc_program *program, bfc_error *error);

// The fuel that hasty code may use from this cell on, and still be sure to stay short of the right
// edge. With less than MIN_SAFE_TRAVEL it would do little but stop.
enum { MIN_SAFE_TRAVEL = 4096 };
static inline int64_t safe_travel(const bfc_program *program, int64_t from) {
  if (!tape_is_sized(program->config.tape) || program->config.is_careful) return INT64_MAX;
  return program->config.tape_size - from - unpaid_reach(program->ir.longest_stride);
}

typedef struct {
  const char *name;
  void (*emit)(const bfc_program *program, Text *out, bfc_error *error);
  const char *summary;
} Emitter;

// Returns NULL past the last.
const Emitter *emitter_at(size_t index);
