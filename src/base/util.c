#include "base/util.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#ifdef __linux__
#include <sys/mman.h>
#endif

// Compiling a large source costs more in page faults than in work, unless the pages are huge.
static void *reallocate(void *old, size_t old_size, size_t size) {
#ifdef MADV_HUGEPAGE
  enum { HUGE_PAGE = 2 << 20 };
  void *memory;
  if (size >= HUGE_PAGE && posix_memalign(&memory, HUGE_PAGE, size) == 0) {
    madvise(memory, size / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
    if (old) memcpy(memory, old, old_size);
    free(old);
    return memory;
  }
#endif
  (void)old_size;
  return realloc(old, size);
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

bfc_status fail(bfc_error *error, bfc_status status, const char *format, ...) {
  if (!error) return status;
  *error = (bfc_error){.status = status};
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(error->message, sizeof error->message, format, arguments);
  va_end(arguments);
  return status;
}

bfc_status fail_out_of_memory(bfc_error *error) { return fail(error, BFC_LIMIT, "out of memory"); }

double clock_seconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}
