#include "cli/progress.h"

#include <stdio.h>
#include <unistd.h>

enum { LONG_SOURCE = 16 << 20, LINE_WIDTH = 40 };

static void show(void *context, size_t done, size_t total) {
  (void)context;
  fprintf(stderr, "\rbfc: reading %zu MB of source, %d%%", total / 1000000,
          (int)(100.0 * (double)done / (double)total));
}

bfc_program *compile_with_progress(const char *source, size_t size, bfc_options *options,
                                   bfc_error *error) {
  if (size < LONG_SOURCE || !isatty(STDERR_FILENO))
    return bfc_compile(source, size, options, error);
  show(NULL, 0, size);
  bfc_options_set_progress(options, show, NULL);
  bfc_program *program = bfc_compile(source, size, options, error);
  bfc_options_set_progress(options, NULL, NULL);
  fprintf(stderr, "\r%*s\r", LINE_WIDTH, "");
  return program;
}
