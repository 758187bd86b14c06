#include "wasm/linked.h"

#include <stdlib.h>

#include "runtime/scan.h"
#include "wasm/assemble.h"
#include "wasm/writer.h"

const uint8_t *linked_entry(uint32_t loop) {
  return (const uint8_t *)(uintptr_t)resume_number(loop);  // NOLINT(performance-no-int-to-ptr)
}

#if HAS_LINKED_CODE
// The host instantiates a module, puts its `run` in bfc's table, and returns the index or 0.
#define IMPORTED(name) __attribute__((import_module("host"), import_name(name)))
IMPORTED("link") Interpreter *host_link(const void *module, size_t size);
IMPORTED("unlink") void host_unlink(Interpreter *code);

static const char RUNTIME[] = {
#include "linked.wat.bytes"
    0};

// A browser would take longer to compile more nodes than most such programs take to run.
enum { MAX_LINKED_NODES = 1 << 18 };

static void define(Text *text, const char *name, uintptr_t value) {
  text_printf(text, "(global $%s i32 (i32.const %d))\n", name, (int32_t)value);
}

Interpreter *linked_build(const Ir *ir) {
  if (ir->count > MAX_LINKED_NODES || ir_find_deeper(ir, MAX_CALLED_NESTING)) return NULL;
  unsigned width = ir->config->width;
  const VectorLevel *level = &VECTOR_LEVELS[ir->config->vector];
  Text text = {0}, module = {0};
  define(&text, "POINTER", offsetof(Machine, pointer));
  define(&text, "NEXT", offsetof(Machine, next));
  define(&text, "FUEL", offsetof(Machine, fuel));
  define(&text, "COUNT", offsetof(Machine, count));
  define(&text, "NODE", offsetof(Machine, node));
  define(&text, "STOPPED", (uint32_t)INT32_MIN);
  define(&text, "BIAS", BIAS);
  define(&text, "STOP_END", STOP_END);
  define(&text, "SCAN_KERNEL", (uintptr_t)level->kernels[width]);
  text_puts(&text, RUNTIME);
  write_wasm_parts(ir, NULL, true, &text);
  if (!text.failed) wasm_assemble(text.items, &(Text){0}, &module);
  Interpreter *code = text.failed || module.failed ? NULL : host_link(module.items, module.count);
  free(text.items);
  free(module.items);
  return code;
}

void linked_free(Interpreter *code) {
  if (code) host_unlink(code);
}
#else
Interpreter *linked_build(const Ir *ir) { return (void)ir, NULL; }
void linked_free(Interpreter *code) { (void)code; }
#endif
