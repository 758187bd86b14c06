#include <stdlib.h>
#include <string.h>

#include "differential.h"

enum { MOST_STEPS = 20000 };

// On a growing tape.
static void find_extent(Case *test, int64_t *low, int64_t *high) {
  test->tape = "grow";
  bfc_program *program = compile_case(test, &(Variant){.engine = "reference"}, false);
  bfc_run *run = program ? bfc_run_new(program) : NULL;
  if (run) {
    bfc_feed(run, test->input.items, test->input.count);
    bfc_close_input(run);
  }
  for (int steps = 0; run && steps < MOST_STEPS && bfc_resume(run, 1) == BFC_PAUSED; steps++) {
    *low = MIN(*low, bfc_pointer(run));
    *high = MAX(*high, bfc_pointer(run));
  }
  bfc_run_free(run);
  bfc_program_free(program);
}

void fit_case(Case *test, uint64_t seed) {
  enum { IS_ON, IS_OFF_LEFT, IS_OFF_RIGHT, WAYS };
  int64_t low = 0, high = 0;
  find_extent(test, &low, &high);
  size_t lead = (size_t)-low - (low && seed % WAYS == IS_OFF_LEFT), size = test->code.count;
  if (!text_extend(&test->code, lead)) abort();
  memmove(test->code.items + lead, test->code.items, size);
  memset(test->code.items, '>', lead);
  test->tape_size = seed % WAYS == IS_OFF_RIGHT ? (unsigned)MAX((int64_t)lead + high, 1) : 30000;
}
