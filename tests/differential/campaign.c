// Runs generated programs until enough cases have agreed, or one has not.
#include <inttypes.h>

#include "differential.h"

// A run keeps its tape only while the width stays, so programs come in batches.
enum { BATCH = 16 };

// Enough for every tier at the default thresholds.
enum { LONG_STEPS = 30000000 };

// A long case has one tape and one width, in turn.
static bool run_long(Campaign *campaign, bfc_run **run, Case *test, uint64_t seed) {
  *test->max_steps = 0;
  generate_case(test, seed);
  test->cell = bfc_choice("cell", seed % 7 % 4, NULL);
  test->tape = bfc_choice("tape", seed % 8 % 5, NULL);
  if (!lengthen_case(test, LONG_STEPS)) return campaign->too_long++, true;
  if (campaign->search == LONG_STEP_LIMITS) limit_case(test, run, seed);
  Variant culprit = {0};
  const char *fault = campaign->search == CLIFFS ? find_cliff(test)
                      : compare_long(run, test, &culprit) == DIFFERED
                          ? "differs from the reference engine"
                          : NULL;
  campaign->agreed += !fault;
  if (fault)
    fprintf(stderr, "Seed %" PRIu64 " with --max-output=%" PRIu64 " %s:\n", seed, test->max_output,
            fault);
  if (fault) print_command(stderr, test, &culprit);
  return !fault;
}

static bool run_program(Campaign *campaign, bfc_run **run, Case *test, uint64_t seed) {
  *test->max_steps = 0;
  generate_case(test, seed);
  if (seed % 2) fit_case(test, seed);
  for (size_t tape = 0; (test->tape = bfc_choice("tape", tape, NULL)); tape++) {
    if (campaign->search == STEP_LIMITS) limit_case(test, run, seed + tape);
    Variant culprit;
    Verdict verdict = (campaign->search == TIER_CHANGES ? compare_tier_changes : compare_all)(
        run, test, &culprit);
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
  bool agreed = true, is_long = campaign->search >= LONG_CASES;
  double start = clock_seconds();
  for (; agreed && campaign->agreed < campaign->cases; campaign->seed += is_long ? 1 : BATCH) {
    if (campaign->seconds && clock_seconds() - start > campaign->seconds) break;
    if (is_long) agreed = run_long(campaign, &run, &test, campaign->seed);
    for (size_t width = 0; !is_long && (test.cell = bfc_choice("cell", width, NULL)); width++) {
      for (uint64_t i = 0; i < BATCH && agreed; i++) {
        agreed = run_program(campaign, &run, &test, campaign->seed + i);
      }
    }
  }
  bfc_run_free(run);
  case_free(&test);
  return agreed;
}
