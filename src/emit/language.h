#pragma once

#include "base/text.h"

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
