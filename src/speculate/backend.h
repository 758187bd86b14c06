// The engine that a run uses, as the speculator sees it: the VM and native code alike.
#pragma once

#include "native/native.h"
#include "vm/bytecode.h"

typedef struct {
  const Ir *ir;
  // The program's own code: `linked` if there is that, else `native` if there is no technique.
  const Technique *technique;
  bool fuse;
  const Bytecode *bytecode;
  Interpreter *linked;
  Native *native;

  // The code of rules.
  Native native_rules;
  ARRAY(uint8_t *) chunks;
  size_t chunk_size, chunk_used, code_bytes;
  uint64_t *hits;  // in a profile: as the machine's, for the first chunk, which is the only one
} Backend;

// Rules may have this much code.
enum { MAX_RULE_CODE = 12 << 20 };

// The nanoseconds that a node takes: in the program's own code; in a rule, which must also find its
// way; and at the least in a walk that has become a march.
typedef struct {
  double in_program, in_rule, marched;
} Prices;

static inline Prices backend_prices(const Backend *backend) {
  if (backend->linked) return (Prices){0.15, 0.9, 0.15};
  return backend->technique ? (Prices){0.28, 0.4, 0.28} : (Prices){0.1, 0.2, 0.035};
}

Stop backend_run_program(Backend *backend, Machine *machine);
Stop backend_run_rules(Backend *backend, Machine *machine);

// Both return NULL if memory ran out. The second compiles the nodes from `first` on.
const uint8_t *backend_door(Backend *backend, uint32_t loop);
const uint8_t *backend_compile(Backend *backend, const Ir *rules, size_t first, size_t *size);

void backend_drop_rules(Backend *backend);
