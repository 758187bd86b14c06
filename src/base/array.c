// The growth of an ARRAY.
#include <stdlib.h>
#include <string.h>

#include "base/platform.h"

// Compiling a large source costs more in page faults than in work, unless the pages are huge.
static void *reallocate(void *old, size_t old_size, size_t size) {
  void *memory = allocate_huge(size);
  if (!memory) return realloc(old, size);
  if (old) memcpy(memory, old, old_size);
  free(old);
  return memory;
}

bool array_grow(void *items_address, size_t *capacity, size_t total, size_t item_size) {
  size_t wanted = MAX(total, *capacity + *capacity / 2 + 16);
  if (wanted > SIZE_MAX / item_size) return false;
  void *items;
  memcpy(&items, items_address, sizeof items);
  items = reallocate(items, *capacity * item_size, wanted * item_size);
  if (!items) return false;
  memcpy(items_address, &items, sizeof items);
  *capacity = wanted;
  return true;
}
