#include "native/native.h"

#include <stdlib.h>

#if HAS_NATIVE_CODE
bool native_is_available(void) {
  CodeMemory memory = {0};
  bool is_allowed = code_install(&memory, (const uint8_t[]){0}, 1);
  code_free(&memory);
  return is_allowed;
}

static bool install(Native *native, const Unit *unit, uint32_t piece) {
  Pieces *pieces = &native->pieces;
  if (unit->failed || !RESERVE(*pieces, pieces->count + unit->postponed.count)) return false;
  const uint8_t *code = code_install(&native->memory, unit->code.items, unit->code.count);
  if (!code) return false;
  for (size_t i = 0; i < unit->postponed.count; i++) {
    Postponed later = unit->postponed.items[i];
    pieces->items[pieces->count++] =
        (Piece){code + later.start, code + later.after, later.first, later.end};
  }
  pieces->items[piece].start = code + unit->start;
  native->enter = code;
  native->code_bytes += unit->code.count;
  if (native->ir->config->perf_map) write_perf_map(native, unit, code);
  return true;
}

static bool compile(Native *native, uint32_t piece) {
  Unit unit = {0};
  generate_unit(&unit, native->ir, &native->pieces, piece);
  bool installed = install(native, &unit, piece);
  free(unit.code.items);
  free(unit.postponed.items);
  free(unit.landmarks.items);
  return installed;
}

Stop native_run(Native *native, Machine *machine) {
  if (!native->enter) {
    native->pieces.count = 0;
    Piece whole = {.end = (uint32_t)native->ir->count};
    if (!PUSH(native->pieces, whole) || !compile(native, 0)) return STOP_NO_MEMORY;
  }
  if (!machine->next) machine->next = native->pieces.items[0].start;
  for (;;) {
    int stop = ((Enter *)native->enter)(machine, native->pieces.items);
    if (stop != STOP_UNCOMPILED) return (Stop)stop;
    if (compile(native, machine->node)) continue;
    // A failure may have left pages that are no longer executable.
    Native blank = {.ir = native->ir, .source = native->source};
    native_free(native);
    *native = blank;
    return STOP_NO_MEMORY;
  }
}

void native_free(Native *native) {
  code_free(&native->memory);
  free(native->pieces.items);
  *native = (Native){0};
}
#else
bool native_is_available(void) { return false; }

// Without a back end no program chooses this engine, so there is no code to run or to free.
Stop native_run(Native *native, Machine *machine) {
  (void)native, (void)machine;
  return STOP_NO_MEMORY;
}

void native_free(Native *native) { *native = (Native){0}; }
#endif
