// The engine that a run uses, as the speculator sees it: the VM and native code alike.
#pragma once

#include "native/native.h"
#include "vm/bytecode.h"

typedef struct {
  const Ir *ir;
  // The program's own code: `native` if there is no technique.
  const Technique *technique;
  bool fuse;
  const Bytecode *bytecode;
  Native *native;

  // The code of rules.
  Native native_rules;
  ARRAY(uint8_t *) chunks;
  size_t chunk_size, chunk_used, code_bytes;
  uint64_t *hits;  // in a profile: as the machine's, for the first chunk, which is the only one
} Backend;

// Rules may have this much code.
enum { MAX_RULE_CODE = 12 << 20 };

Stop backend_run_program(Backend *backend, Machine *machine);
Stop backend_run_rules(Backend *backend, Machine *machine);

// Both return NULL if memory ran out. The second compiles the nodes from `first` on.
const uint8_t *backend_door(Backend *backend, uint32_t loop);
const uint8_t *backend_compile(Backend *backend, const Ir *rules, size_t first, size_t *size);

void backend_drop_rules(Backend *backend);
