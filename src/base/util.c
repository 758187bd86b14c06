#include "base/util.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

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

static double read_clock(clockid_t clock) {
  struct timespec now;
  clock_gettime(clock, &now);
  return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

double clock_seconds(void) { return read_clock(CLOCK_MONOTONIC); }

double thread_seconds(void) {
#ifdef __wasm__
  return clock_seconds();
#else
  return read_clock(CLOCK_THREAD_CPUTIME_ID);
#endif
}
