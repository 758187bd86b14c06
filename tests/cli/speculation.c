// Traces as a user meets them. The differential tests hold them to the reference engine; these
// check what that cannot: runs too long for it, limits, batches and the reports.
#include "../support/support.h"

// Takes [0] from [1], stopping at 0. Its branch is an unbalanced loop, and a scan joins the two
// ways.
#define SUBTRACT ">>>+>+<<<<[->[->]>>[<]<<]"

// Adds each second input to nine cells, which seem to be scratch as long as those inputs are 0.
#define SPREAD "',[>,[->+>+>+>+>+>+>+>+>+<<<<<<<<<]<,]>>.'"
#define ZEROS_THEN_ONES "{ printf 'a\\0%%.0s' $(seq 7); printf 'a\\1%%.0s' $(seq 9); } | "

static const char *const WAYS[] = {"-O2", "-O3", "-O2 --speculation=eager",
                                   "-O3 --speculation=eager"};
#define EACH_WAY(way) for (const char *const *way = WAYS; way < WAYS + COUNT_OF(WAYS); way++)

// No engine could make these 2^64 turns one by one.
Test(speculation, closes_a_loop_that_no_pass_can) {
  EACH_WAY(way) {
    expect_out(sh("bfc %s --cell=64 -e '------>-<" SUBTRACT ">.'", *way), 0, "\5");
    expect_out(sh("bfc %s --cell=64 --tape=right -e '->------<" SUBTRACT ">+.'", *way), 0, "\1");
  }
  expect_error(sh("bfc -fno-speculate --timeout=0.1 --cell=64 -e '------>-<" SUBTRACT "'"), 4,
               "--timeout");
}

Test(speculation, limits_hold_in_traces) {
  EACH_WAY(way) {
    expect_error(sh("bfc %s --timeout=0.1 -e '+[>->-<" SUBTRACT ">>>->-<<<<<]'", *way), 4,
                 "--timeout");
    expect_error(sh("bfc %s --max-memory=4M -e '+[>->-<" SUBTRACT ">>>>>+]'", *way), 4,
                 "--max-memory");
    expect_out(sh("bfc %s --max-output=3 -e '+[.>->-<" SUBTRACT ">>>->-<<<<<]'", *way), 4,
               "\1\1\1");
  }
}

// Each region is short enough to need no check, but a turn goes further than its fuel pays for.
Test(speculation, a_trace_that_goes_far_stays_within_the_memory_limit) {
  sh("far=$(printf '>%%.0s' $(seq 1500))'[>]'; echo \"+[$far$far$far$far$far$far+]\" >p.bf");
  EACH_WAY(way) { expect_error(sh("bfc %s --max-memory=8M p.bf", *way), 4, "--max-memory"); }
}

Test(speculation, an_edge_is_met_at_the_same_command) {
  save_text("p.bf", "+[>->-<" SUBTRACT ">>>>>+.]");
  sh("bfc --engine=reference --tape-size=20000 p.bf >want 2>&1");
  EACH_WAY(way) {
    expect_out(sh("bfc %s --tape-size=20000 p.bf >got 2>&1; echo $?; cmp got want", *way), 0,
               "3\n");
  }
}

Test(batch, jobs_use_the_traces_of_earlier_jobs) {
  require_json();
  sh("for a in $(seq 65 90); do for b in $(seq 97 122); do printf '{\"code\":\",>,<" SUBTRACT
     ">.\",\"input\":\"\\\\u%%04x\\\\u%%04x\",\"expected\":\"\\\\u%%04x\"}\\n' $a $b $((b - a)); "
     "done; done >jobs");
  EACH_WAY(way) {
    expect_shown(sh("bfc %s --batch -j4 --jobs-file jobs", *way), 0, "676 passed, 0 failed");
  }
}

Test(speculation, stats_name_the_guess_that_failed) {
  const Result *result = sh(ZEROS_THEN_ONES "bfc --speculation=eager --stats -e " SPREAD);
  expect_out(result, 0, "\11");
  expect_error(result, 0, "failed guess      1:5, a scratch cell is 0");
  expect_error(sh(ZEROS_THEN_ONES "bfc --speculation=eager --stats=json -e " SPREAD), 0,
               "\"failed_guesses\":[{\"line\":1,\"column\":5,");
  expect_error(sh(ZEROS_THEN_ONES "bfc --speculation=eager -fno-speculate --stats=json -e " SPREAD),
               0, "\"speculation\":{\"rules\":0,");
}

// The same over a hundred cells, whose guards become a row.
Test(speculation, a_row_of_guesses_fails_when_its_cells_fill) {
  sh("each=$(printf '>+%%.0s' $(seq 100)); back=$(printf '<%%.0s' $(seq 100));"
     "echo \",[>,[-$each$back]<,]>>>>>>>>>>.\" >p.bf");
  EACH_WAY(way) { expect_out(sh(ZEROS_THEN_ONES "bfc %s p.bf", *way), 0, "\11"); }
}

Test(speculation, the_profile_lists_traces_and_their_guards) {
  expect_error(sh("printf dz | bfc --speculation=eager --profile -e ',>,<" SUBTRACT "'"), 0,
               "    mul [1], [0] * -1\n    set [0], 0\n");
  expect_error(sh(ZEROS_THEN_ONES "bfc --speculation=eager --profile -e " SPREAD), 0,
               "check [1] is 0  (guess: a scratch cell is 0)  guard failed 1 times");
  expect_error(sh(ZEROS_THEN_ONES "bfc --speculation=eager --profile=json -e " SPREAD), 0,
               "{\"test\":\"check [1] is 0\",\"is_guess\":true,\"failures\":1}");
}
