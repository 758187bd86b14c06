#include "base/util.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>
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

bfc_status fail_out_of_memory(bfc_error *error) {
  return fail(error, BFC_LIMIT, OUT_OF_MEMORY_TEXT);
}

bool is_out_of_memory(const bfc_error *error) {
  return error->status == BFC_LIMIT &&
         strncmp(error->message, OUT_OF_MEMORY_TEXT, strlen(OUT_OF_MEMORY_TEXT)) == 0;
}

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
