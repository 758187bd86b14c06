// Makes each allocation fail in turn. The result must be the right output or "out of memory", and
// the sanitizers see to it that nothing leaks.
#include <stdlib.h>

#include "../support/support.h"

static const char CODE[] =
    ":a {m (^) &n} {n :b !b} &m ,>,<[->[->+>+<<]>>[-<<+>>]<<<]>>. [-]-[[->+<]>-]+[<]>[-]-[>.<-]";

static bfc_status use_program(const bfc_program *program, bool *is_right) {
  bfc_run *run = bfc_run_new(program);
  bfc_status status = run ? bfc_feed(run, "\6\7", 2) : BFC_LIMIT;
  if (!status) status = bfc_resume(run, BFC_UNLIMITED);
  if (!status) {
    size_t size;
    *is_right = bfc_output(run, &size)[0] == 42 && size == 256;
    free(bfc_report(run, "stats", NULL));
    free(bfc_report(run, "profile-json", NULL));
    EACH_CHOICE(target, "emit") free(bfc_emit(program, target, NULL));
  }
  bfc_run_free(run);
  return status;
}

static void survive_every_failure(const char *settings) {
  bfc_options *base = make_options(settings);
  long failures = 0;
  for (bool has_failed = true; has_failed; failures++) {
    bool is_right = false;
    bfc_error error = {.status = BFC_LIMIT};
    fail_allocation(failures);
    bfc_options *options = bfc_options_new(base);
    bfc_program *program = options ? bfc_compile(BYTES(CODE), options, &error) : NULL;
    bfc_status status = program ? use_program(program, &is_right) : error.status;
    has_failed = fail_allocation(-1) < 0;
    cr_assert(is_right || (has_failed && status == BFC_LIMIT), "%s: allocation %ld gave status %d",
              settings, failures, status);
    bfc_program_free(program);
    bfc_options_free(options);
  }
  cr_expect_gt(failures, 10);
  bfc_options_free(base);
}

Test(allocation, vm) { survive_every_failure("lint=yes name=x"); }
Test(allocation, native) { survive_every_failure("level=3"); }
Test(allocation, reference) { survive_every_failure("engine=reference encoding=UTF-8"); }
Test(allocation, tiers) { survive_every_failure("tiering=restless lint=yes"); }
Test(allocation, ebf) { survive_every_failure("syntax=ebf tape=right"); }
Test(allocation, profile) { survive_every_failure("profile=yes"); }
Test(allocation, edges) { survive_every_failure("tape=wrap tape-size=300 level=3"); }
