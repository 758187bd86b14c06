// Translations of the IR into C, JavaScript and WebAssembly. A translation is the program's
// settings, the language's runtime (prelude.*), and the program as functions that call it.
#pragma once

#include "front/outline.h"
#include "ir/ir.h"

typedef struct {
  const Ir *ir;
  const Source *source;
  const Outline *outline;
  const char *name;  // of the source, for messages
} Translation;

// A refusal goes to `error`.
void translate_to_c(const Translation *program, Text *out, bfc_error *error);
void translate_to_js(const Translation *program, Text *out, bfc_error *error);
void translate_to_wasm(const Translation *program, Text *out, bfc_error *error);
void translate_to_brainfuck(const Translation *program, Text *out, bfc_error *error);

bool refuse_deep_nesting(const Translation *program, bfc_error *error);
