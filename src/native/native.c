#include "native/native.h"

#include <stdlib.h>

#if HAS_NATIVE_CODE
bool native_is_available(void) {
  CodeMemory memory = {0};
  bool is_allowed = code_install(&memory, (const uint8_t[]){0}, 1);
  code_free(&memory);
  return is_allowed;
}

static const uint8_t *install(Native *native, const Fragment *fragment) {
  const uint8_t *code =
      fragment->failed ? NULL
                       : code_install(&native->memory, fragment->code.items, fragment->code.count);
  if (!code) return NULL;
  native->enter = code;
  native->code_bytes += fragment->code.count;
  if (native->ir->config->perf_map) write_perf_map(native, fragment, code);
  return code;
}

static void fragment_free(Fragment *fragment) {
  free(fragment->code.items);
  free(fragment->postponed.items);
  free(fragment->landmarks.items);
  free(fragment->entries.items);
}

static bool must_make_again(Fragment *fragment) {
  if (!fragment->is_out_of_reach) return false;
  fragment_free(fragment);
  *fragment = (Fragment){.is_vast = true};
  return true;
}

// A failure may have left pages that are no longer executable, so then all the code goes.
static bool compile(Native *native, uint32_t piece) {
  Pieces *pieces = &native->pieces;
  Fragment fragment = {0};
  do {
    generate_fragment(&fragment, native->ir, pieces, piece);
  } while (must_make_again(&fragment));
  fragment.failed |= !RESERVE(*pieces, pieces->count + fragment.postponed.count) ||
                     !RESERVE(native->entries, native->entries.count + fragment.entries.count);
  const uint8_t *code = install(native, &fragment);
  for (size_t i = 0; code && i < fragment.postponed.count; i++) {
    Postponed later = fragment.postponed.items[i];
    pieces->items[pieces->count++] =
        (Piece){code + later.start, code + later.after, later.first, later.end, false};
  }
  for (size_t i = 0; code && i < fragment.entries.count; i++) {
    native->entries.items[native->entries.count++] =
        (Entry){fragment.entries.items[i].node, 0, code + fragment.entries.items[i].offset};
  }
  if (code) {
    pieces->items[piece].start = code + fragment.start;
    pieces->items[piece].is_compiled = true;
  } else {
    Native blank = {.ir = native->ir, .source = native->source};
    native_free(native);
    *native = blank;
  }
  fragment_free(&fragment);
  return code;
}

static bool begin(Native *native) {
  if (native->enter) return true;
  native->pieces.count = 0;
  return PUSH(native->pieces, (Piece){.end = (uint32_t)native->ir->count}) && compile(native, 0);
}

// A run may have come from the thread that wrote its code, and an Arm core must then drop what it
// has fetched ahead.
static int enter(const Native *native, Machine *machine, const void *table) {
#ifdef __aarch64__
  __asm__ volatile("isb" ::: "memory");
#endif
  return ((Enter *)native->enter)(machine, table);
}

Stop native_run(Native *native, Machine *machine) {
  if (!begin(native)) return STOP_NO_MEMORY;
  if (!machine->next) machine->next = native->pieces.items[0].start;
  for (;;) {
    int stop = enter(native, machine, native->pieces.items);
    if (stop != STOP_UNCOMPILED) return (Stop)stop;
    if (!compile(native, machine->node)) return STOP_NO_MEMORY;
  }
}

// Of the pieces that hold a node, one at a time is left to compile.
static const uint8_t *find_entry(Native *native, uint32_t node) {
  if (!begin(native)) return NULL;
  for (size_t entry = 0, piece = 0;; piece++) {
    for (; entry < native->entries.count; entry++) {
      if (native->entries.items[entry].node == node) return native->entries.items[entry].code;
    }
    const Piece *next = &native->pieces.items[piece];
    if (next->is_compiled || node < next->first || node >= next->end) continue;
    if (!compile(native, (uint32_t)piece)) return NULL;
  }
}

const uint8_t *native_entry(Native *native, uint32_t node) {
  Entry *recent = &native->recent_entries[node % COUNT_OF(native->recent_entries)];
  if (!recent->code || recent->node != node) *recent = (Entry){node, 0, find_entry(native, node)};
  return recent->code;
}

const uint8_t *native_add_trace(Native *native, size_t first, size_t end) {
  Fragment fragment = {0};
  do {
    generate_trace(&fragment, native->ir, first, end);
  } while (must_make_again(&fragment));
  const uint8_t *code = install(native, &fragment);
  fragment_free(&fragment);
  return code ? code + fragment.start : NULL;
}

Stop native_run_traces(const Native *native, Machine *machine) {
  return (Stop)enter(native, machine, machine->exits);
}

void native_free(Native *native) {
  code_free(&native->memory);
  free(native->pieces.items);
  free(native->entries.items);
  *native = (Native){0};
}
#else
bool native_is_available(void) { return false; }

// Without a back end no program chooses this engine, so there is no code to run or to free.
Stop native_run(Native *native, Machine *machine) {
  (void)native, (void)machine;
  return STOP_NO_MEMORY;
}

const uint8_t *native_entry(Native *native, uint32_t node) {
  (void)native, (void)node;
  return NULL;
}

const uint8_t *native_add_trace(Native *native, size_t first, size_t end) {
  (void)native, (void)first, (void)end;
  return NULL;
}

Stop native_run_traces(const Native *native, Machine *machine) {
  (void)native, (void)machine;
  return STOP_NO_MEMORY;
}

void native_free(Native *native) { *native = (Native){0}; }
#endif
