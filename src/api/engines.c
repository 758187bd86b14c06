#include "api/engines.h"

#include <string.h>

#if HAS_COMPUTED_GOTO
#define FASTEST_DISPATCH &DIRECT_DISPATCH
#define FASTEST_NAME "direct"
#else
#define FASTEST_DISPATCH &SWITCH_DISPATCH
#define FASTEST_NAME "switch"
#endif

static const Engine ENGINES[] = {
    {"reference", ENGINE_REFERENCE, NULL, "one source command at a time; defines the language"},
    {"switch", ENGINE_BYTECODE, &SWITCH_DISPATCH, "bytecode, through one switch"},
#ifndef __wasm__
    {"call", ENGINE_BYTECODE, &CALL_DISPATCH, "bytecode, through a table of functions"},
    {"tail", ENGINE_BYTECODE, &TAIL_DISPATCH, "bytecode, by tail calls"},
#endif
#if HAS_COMPUTED_GOTO
    {"token", ENGINE_BYTECODE, &TOKEN_DISPATCH, "bytecode, by computed goto through a table"},
    {"direct", ENGINE_BYTECODE, &DIRECT_DISPATCH,
     "bytecode, by computed goto to addresses in the code"},
#endif
    {"threaded", ENGINE_BYTECODE, FASTEST_DISPATCH, "same as " FASTEST_NAME "; the default"},
    {"jit", ENGINE_NATIVE, FASTEST_DISPATCH, "machine code where that can run, else threaded"},
};

const Engine *engine_at(size_t index) { return index < COUNT_OF(ENGINES) ? &ENGINES[index] : NULL; }

const Engine *engine_for_level(int level) {
  const Engine *engine = ENGINES;
  while (strcmp(engine->name, level == 3 ? "jit" : "threaded") != 0) engine++;
  return engine;
}
