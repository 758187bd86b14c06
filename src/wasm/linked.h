// The native engine of a bfc that is itself WebAssembly: a program becomes a module of its own,
// which the host links to bfc's memory. Traces still run on the VM, as a module for each would cost
// more than it saves.
#pragma once

#include "runtime/machine.h"

#ifdef __wasm__
#define HAS_LINKED_CODE 1
#else
#define HAS_LINKED_CODE 0
#endif

// Returns NULL if the program is nested too deeply, the host refuses it, or memory ran out.
// A NULL `next` is its start.
Interpreter *linked_build(const Ir *ir);
void linked_free(Interpreter *code);

const uint8_t *linked_entry(uint32_t loop);
