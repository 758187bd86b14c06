// The native engine: compiles the IR to machine code, a fragment at a time, as a run first reaches
// it.
//
// A program is immutable and shared, so the code belongs to the run, which keeps it across resets.
#pragma once

#include "native/code_memory.h"
#include "native/fragment.h"

typedef struct {
  const Ir *ir;
  const Source *source;
  const uint8_t *enter;  // NULL until the first fragment is compiled
  CodeMemory memory;
  Pieces pieces;
  ARRAY(Entry) entries;
  Entry recent_entries[61];  // a cache
  size_t code_bytes;
} Native;

// Whether there is a back end for this CPU, and the system lets us run what it writes.
bool native_is_available(void);

// An Interpreter, given a Native whose `ir` and `source` are set. A NULL `next` is the start.
Stop native_run(Native *native, Machine *machine);

// Returns the code of an Entry, compiling what leads there, or NULL if memory ran out.
const uint8_t *native_entry(Native *native, uint32_t node);

// For trace code, which has a Native of its own: compiles the nodes from `first` to `end` and
// returns their code, or NULL; and runs such code.
const uint8_t *native_add_trace(Native *native, size_t first, size_t end);
Stop native_run_traces(const Native *native, Machine *machine);

// Leaves the Native all zeros.
void native_free(Native *native);

// Appends a fragment's loops to the file from which perf takes its names for generated code.
void write_perf_map(const Native *native, const Fragment *fragment, const uint8_t *address);
