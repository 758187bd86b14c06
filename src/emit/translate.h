// Translations of the IR into C, JavaScript and WebAssembly. A translation is the program's
// settings, the language's runtime (prelude.*), and the program as functions that call it.
#pragma once

#include "ir/ir.h"

typedef struct {
  const Ir *ir;
  const Source *source;
  const char *name;  // of the source, for messages
} Translation;

// A refusal goes to `error`.
void translate_to_c(const Translation *program, Text *out, bfc_error *error);
void translate_to_js(const Translation *program, Text *out, bfc_error *error);
void translate_to_wasm(const Translation *program, Text *out, bfc_error *error);

bool refuse_deep_nesting(const Translation *program, bfc_error *error);

// The commands at their offsets, if any stretch may have to run exactly. Comments become blanks
// that keep lines and columns: `_` stands for a byte that has no column of its own.
Text make_skeleton(const Translation *program);

// C and JavaScript spell most statements alike. This is where they differ.
typedef struct {
  const char *constant[2];  // what stands round `NAME = value`
  const char *assign;       // and between the two
  const char *prelude, *ending;
  const char *suffix;      // of a number that meets a cell
  const char *multiply;    // a function for products that * would get wrong, or NULL
  bool has_pointers;       // a cell is p[3], not t[p + 3]
  bool has_hex_escapes;    // \xFF ends after two digits
  const char *declare[2];  // what stands round a function's name: in its declaration, if any,
  const char *define[2];   // and at its start
  const char *pay[2];      // round an amount of fuel
  const char *call[2];     // round a function's name
} Language;

// Writes bytes as a string literal, in which nothing can be taken for code.
void write_string(const Language *language, const char *bytes, size_t size, Text *out);

// Writes the functions part_0, part_1 and so on; the first is the whole program.
void write_parts(const Language *language, const Translation *program, Text *out);
