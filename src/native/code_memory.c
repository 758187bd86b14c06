#include "native/code_memory.h"

#include "base/platform.h"
#include "native/fragment.h"

#if HAS_NATIVE_CODE
#include <stdlib.h>
#include <sys/mman.h>

enum { MAPPING_SIZE = 1 << 20, ALIGNMENT = 64 };

static bool add_mapping(CodeMemory *memory, size_t size) {
  if (!RESERVE(*memory, memory->count + 1)) return false;
  void *start = map_code_pages(size);
  return start && PUSH(*memory, (Mapping){start, size, 0});
}

const uint8_t *code_install(CodeMemory *memory, const uint8_t *code, size_t size) {
  bool fits = memory->count && LAST(*memory).used + size <= LAST(*memory).size;
  if (!fits && !add_mapping(memory, MAX(size, MAPPING_SIZE))) return NULL;
  Mapping *mapping = &LAST(*memory);
  uint8_t *copy = mapping->start + mapping->used;
  if (!write_code(copy, code, size)) return NULL;
  mapping->used += (size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
  return copy;
}

void code_free(CodeMemory *memory) {
  for (size_t i = 0; i < memory->count; i++) munmap(memory->items[i].start, memory->items[i].size);
  free(memory->items);
}
#endif
