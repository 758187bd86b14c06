// From WebAssembly's text format to its binary one, for the part of it that bfc writes: types,
// imports, one memory, globals and functions, with instructions plain or folded.
#pragma once

#include "base/text.h"

// The text is bfc's own, so a fault in it only sets `out->failed`, as a lack of memory does.
// `data`, if it is not empty, goes at address 0.
void wasm_assemble(const char *text, const Text *data, Text *out);
