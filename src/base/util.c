#include "base/util.h"

#include <stdarg.h>
#include <stdio.h>
#include <time.h>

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
