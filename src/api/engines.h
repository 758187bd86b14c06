// The table of engines. The command line, the tests and the benchmarks all read it.
#pragma once

#include "vm/technique.h"

typedef enum { ENGINE_REFERENCE, ENGINE_BYTECODE, ENGINE_NATIVE } EngineKind;

typedef struct {
  const char *name;
  EngineKind kind;
  const Technique *technique;  // for native code, what runs if the system refuses it
  const char *summary;
} Engine;

// Returns NULL past the last.
const Engine *engine_at(size_t index);
const Engine *engine_for_level(int level);
