// Cases that run long enough to change tiers as users' programs do, and the search for cliffs.
#include <stdlib.h>
#include <string.h>

#include "differential.h"
#include "report/profile.h"

enum { INPUT_COPIES = 2000, LEAST_OUTPUT = 1000, STEPS_PER_LOOK = 1000 };

// Work below this is over in a moment, whatever its proportions.
static const double NEGLIGIBLE_WORK = 2e6;

static int discard(void *context, const void *data, size_t size) {
  return (void)context, (void)data, (void)size, 0;
}

static bfc_run *start(const Case *test, const bfc_program *program) {
  bfc_run *run = bfc_run_new(program);
  if (!run) abort();
  bfc_set_writer(run, discard, NULL, false);
  bfc_feed(run, test->input.items, test->input.count);
  bfc_close_input(run);
  return run;
}

// Returns the steps that it took.
static uint64_t run_reference_for(const Case *test, uint64_t most, uint64_t *written) {
  bfc_program *program = compile_case(test, &(Variant){.engine = "reference"}, false);
  bfc_run *run = start(test, program);
  uint64_t steps = STEPS_PER_LOOK;
  while (steps < most && bfc_resume(run, STEPS_PER_LOOK) == BFC_PAUSED) steps += STEPS_PER_LOOK;
  *written = bfc_count(run, BFC_BYTES_WRITTEN);
  bfc_run_free(run);
  bfc_program_free(program);
  return steps;
}

bool lengthen_case(Case *test, uint64_t steps) {
  size_t size = test->code.count, input_size = test->input.count;
  if (!text_extend(&test->code, 2) || !text_extend(&test->input, input_size * INPUT_COPIES + 1))
    abort();
  memmove(test->code.items + 2, test->code.items, size);
  memcpy(test->code.items, "+[", 2);  // NOLINT(bugprone-not-null-terminated-result)
  text_puts(&test->code, ".[-]+]");
  // With a period that shifts, so that the turns differ.
  for (size_t i = input_size; i < test->input.count; i++)
    test->input.items[i] = (char)(input_size ? test->input.items[(i + i / 97) % input_size] : 1);
  uint64_t written;
  run_reference_for(test, steps, &written);
  test->max_output = written - 1;
  return written >= LEAST_OUTPUT;
}

// Primitives run and cells scanned, and as many again as speculation has been charged for.
static double count_work(const Case *test, const char *pass_off) {
  bfc_program *program = compile_case(test, &(Variant){.pass_off = pass_off}, true);
  bfc_run *run = start(test, program);
  bfc_resume(run, BFC_UNLIMITED);
  Profile profile;
  if (!profile_build(&profile, run)) abort();
  double work = (double)(profile.work + run->tiers.counts.baseline_fuel) +
                run->tiers.tracer.budget.spent / BYTECODE_PRICES.unit_node;
  profile_free(&profile);
  bfc_run_free(run);
  bfc_program_free(program);
  return work;
}

const char *find_cliff(const Case *test) {
  Case shorter = *test;
  shorter.max_output /= 10;
  double work = count_work(test, NULL);
  if (work > 1.1 * count_work(test, "speculate") + NEGLIGIBLE_WORK)
    return "works more with speculation than without";
  uint64_t unused;
  double growth = (double)run_reference_for(test, UINT64_MAX, &unused) /
                  (double)run_reference_for(&shorter, UINT64_MAX, &unused);
  // A long start that has a closed form hides how the rest grows on the reference engine.
  if (work > 2 * MAX(growth, 10) * count_work(&shorter, NULL) + NEGLIGIBLE_WORK)
    return "grows faster than on the reference engine";
  return NULL;
}
