// Runs generated programs until enough cases have agreed, or one has not.
#include <inttypes.h>

#include "differential.h"

// A run keeps its tape only while the width stays, so programs come in batches.
enum { BATCH = 16 };

static bool run_program(Campaign *campaign, bfc_run **run, Case *test, uint64_t seed) {
  generate_case(test, seed);
  if (seed % 2) fit_case(test, seed);
  for (size_t tape = 0; (test->tape = bfc_choice("tape", tape, NULL)); tape++) {
    Variant culprit;
    Verdict verdict =
        (campaign->only_speculated ? compare_speculated : compare_all)(run, test, &culprit);
    campaign->agreed += verdict == AGREED;
    campaign->too_long += verdict == TOO_LONG;
    if (verdict == AGREED && campaign->coverage) coverage_add(campaign->coverage, test);
    if (verdict != DIFFERED) continue;
    fprintf(stderr, "Seed %" PRIu64 " differs from the reference engine:\n", seed);
    shrink(run, test, &culprit);
    print_command(stderr, test, &culprit);
    return false;
  }
  return true;
}

bool run_campaign(Campaign *campaign) {
  Case test = {0};
  bfc_run *run = NULL;
  bool agreed = true;
  double start = clock_seconds();
  for (; agreed && campaign->agreed < campaign->cases; campaign->seed += BATCH) {
    if (campaign->seconds && clock_seconds() - start > campaign->seconds) break;
    for (size_t width = 0; (test.cell = bfc_choice("cell", width, NULL)); width++) {
      for (uint64_t i = 0; i < BATCH && agreed; i++) {
        agreed = run_program(campaign, &run, &test, campaign->seed + i);
      }
    }
  }
  bfc_run_free(run);
  case_free(&test);
  return agreed;
}
