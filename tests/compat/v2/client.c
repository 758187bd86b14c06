// Uses what release 1.1 added to the library. client.out is what it printed there.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bfc.h"

static bfc_program *compile(const char *code, const char *const *settings) {
  bfc_options *options = bfc_options_new(NULL);
  for (; *settings; settings += 2) bfc_options_set(options, settings[0], settings[1], NULL);
  bfc_options_set_progress(options, NULL, NULL);
  char *description = bfc_options_describe(options);
  puts(description);
  free(description);
  bfc_program *program = bfc_compile(code, strlen(code), options, NULL);
  bfc_options_free(options);
  return program;
}

static void finish(bfc_run *run) {
  int status = bfc_resume(run, BFC_UNLIMITED);
  size_t size;
  const unsigned char *output = bfc_output(run, &size);
  printf("%d %.*s\n", status, (int)size, (const char *)output);
}

int main(void) {
  const char *const ebf[] = {"syntax", "ebf", "engine", "reference", "io", "numbers", NULL};
  bfc_program *first = compile(":a :b $b 5+ .", ebf), *second = compile(":a :b $b 5+ . + .", ebf);
  bfc_run *run = bfc_run_new(first);
  finish(run);
  printf("%d %s\n", bfc_continue(run, second, 1), bfc_cell_name(run, 1));
  finish(run);

  const char *const tuned[] = {"speculation", "eager", "sections", "all",  "pass",
                               "no-lazy",     "pass",  "ladders",  "pass", "no-shuttles",
                               "overflow",    "wrap",  "cpu-time", "9",    NULL};
  bfc_program *third = compile("++++++++[>++++++++<-]>+.", tuned);
  bfc_reset(run, third);
  finish(run);
  size_t size;
  char *module = bfc_emit_bytes(third, "wasm", &size, NULL);
  printf("%.3s %d\n", module + 1, size > 8 && bfc_program_size(third) > 0);
  free(module);
  bfc_run_free(run);
  bfc_program_free(first);
  bfc_program_free(second);
  bfc_program_free(third);
  return 0;
}
