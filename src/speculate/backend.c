#include "speculate/backend.h"

#include <stdlib.h>

#include "wasm/linked.h"

enum { CHUNK_SIZE = 1 << 17 };

Stop backend_run_program(Backend *backend, Machine *machine) {
  if (backend->linked) return backend->linked(machine);
  if (!backend->technique) return native_run(backend->native, machine);
  return backend->technique->run[backend->ir->config->width](machine);
}

Stop backend_run_rules(Backend *backend, Machine *machine) {
  if (!backend->technique) return native_run_rules(&backend->native_rules, machine);
  const uint8_t *code = machine->code;
  uint64_t *hits = machine->hits;
  machine->code = backend->chunks.items[0];
  machine->hits = backend->hits;
  Stop stop = backend->technique->run[backend->ir->config->width](machine);
  machine->code = code;
  machine->hits = hits;
  return stop;
}

const uint8_t *backend_door(Backend *backend, uint32_t loop) {
  if (backend->linked) return linked_door(loop);
  return backend->technique ? bytecode_door(backend->bytecode, loop)
                            : native_door(backend->native, loop);
}

static bool make_room(Backend *backend, size_t size) {
  if (backend->chunk_used + size <= backend->chunk_size) return true;
  bool is_profiled = backend->ir->config->profile;
  if ((is_profiled && backend->chunks.count) ||
      !RESERVE(backend->chunks, backend->chunks.count + 1))
    return false;
  size = MAX(size, is_profiled ? MAX_RULE_CODE / 8 : CHUNK_SIZE);
  if (is_profiled && !backend->hits &&
      !(backend->hits = calloc(size, HIT_KINDS * sizeof *backend->hits)))
    return false;
  uint8_t *chunk = malloc(size);
  if (!chunk) return false;
  backend->chunks.items[backend->chunks.count++] = chunk;
  backend->chunk_size = size;
  backend->chunk_used = 0;
  return true;
}

const uint8_t *backend_compile(Backend *backend, const Ir *rules, size_t first, size_t *size) {
  const uint8_t *code = NULL;
  if (backend->technique) {
    if (!make_room(backend, (rules->count - first + 1) * MAX_NODE_BYTES)) return NULL;
    Bytecode bytecode;
    Lowering lowering = {backend->technique, backend->fuse, .first = first,
                         .home = LAST(backend->chunks) + backend->chunk_used};
    if (!bytecode_build(&bytecode, rules, lowering)) return NULL;
    backend->chunk_used += *size = bytecode.size;
    code = bytecode.code;
  } else {
    Native *native = &backend->native_rules;
    native->ir = rules;
    native->source = backend->native->source;
    code = native_add_rule(native, first);
    *size = native->code_bytes - backend->code_bytes;
  }
  backend->code_bytes += *size;
  return code;
}

void backend_drop_rules(Backend *backend) {
  native_free(&backend->native_rules);
  while (backend->chunks.count) free(backend->chunks.items[--backend->chunks.count]);
  free(backend->chunks.items);
  free(backend->hits);
  *backend = (Backend){backend->ir,       backend->technique, backend->fuse,
                       backend->bytecode, backend->linked,    .native = backend->native};
}
