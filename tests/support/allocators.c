// The linker sends the library's allocations here, so that a test can make any one of them fail.
#include <sys/mman.h>

#include "support.h"

static _Thread_local long countdown = -1;

long fail_allocation(long after) {
  long left = countdown;
  countdown = after;
  return left;
}

#define WRAP(type, name, failure, parameters, arguments)                         \
  type __real_##name parameters;                                                 \
  type __wrap_##name parameters;                                                 \
  type __wrap_##name parameters {                                                \
    return countdown >= 0 && !countdown-- ? (failure) : __real_##name arguments; \
  }

// NOLINTBEGIN(bugprone-reserved-identifier)
WRAP(void *, malloc, NULL, (size_t size), (size))
WRAP(void *, calloc, NULL, (size_t count, size_t size), (count, size))
WRAP(void *, realloc, NULL, (void *memory, size_t size), (memory, size))
WRAP(char *, strdup, NULL, (const char *string), (string))
WRAP(int, posix_memalign, 1, (void **memory, size_t unit, size_t size), (memory, unit, size))
WRAP(void *, mmap, MAP_FAILED, (void *at, size_t size, int access, int flags, int fd, off_t offset),
     (at, size, access, flags, fd, offset))
// NOLINTEND(bugprone-reserved-identifier)
