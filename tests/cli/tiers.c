// The tiers as a user meets them, through the counts of --stats.
#include <stdlib.h>

#include "../support/support.h"

#define FILLER "yes '>+<[-]' | head -n 60000; "
#define COUNTS " --stats 2>&1 >/dev/null | grep -v ' time '"

static long long count_of(const Result *result, const char *key) {
  const char *found = strstr(result->err.items, key);
  cr_assert(found, "no %s in %s", key, result->err.items);
  return strtoll(found + strlen(key) + 2, NULL, 10);
}

Test(tiers, cold_code_is_not_compiled) {
  sh("{ echo ',['; " FILLER "echo '[-]]>+.'; } >p.bf");
  expect_error(sh("echo | bfc --stats p.bf"), 0, " 0 compiled, 0 entries");
  expect_out(sh("bfc p.bf; echo | bfc p.bf; echo | bfc -fno-lazy p.bf"), 0, "\1aa");
  expect_error(sh("echo ']' | cat p.bf - | bfc -"), 1, "unmatched ']'");
}

Test(tiers, a_block_that_was_left_out_runs_when_it_is_reached) {
  sh("{ echo ',[.>,['; " FILLER "echo '>.<[-]]<,]'; } >p.bf");
  sh("{ yes a | head -n 20000 | tr '\\n' '\\0'; printf 'bbc'; } >in; bfc --engine=reference p.bf "
     "<in >want");
  for (int level = 2; level <= 3; level++) {
    const Result *result = sh("bfc -O%d --stats=json p.bf <in | cmp - want", level);
    cr_expect_eq(result->status, 0);
    cr_expect_eq(count_of(result, "deoptimizations"), 1);
  }
}

// The outer loop runs once, and has a far region. The hot loop in it must lead into its unit.
Test(tiers, a_nest_with_a_far_region_is_compiled_once) {
  sh("printf '+[>{1000}+<{1000}>,[.>,]]' >p.bpk");
  const Result *result = sh("yes | head -c 100000 | bfc --stats p.bpk >out");
  expect_error(result, 0, " 1 compiled");
}

Test(tiers, errors_and_warnings_keep_their_place) {
  sh("{ echo ,; " FILLER "echo '[+]<+'; " FILLER "} >p.bf");
  expect_error(sh("bfc --tape=right p.bf"), 3, "p.bf:60002:5: error");
  expect_error(sh("bfc --check p.bf"), 0, "p.bf:60002:1: warning");
}

// Both copies walk left along 5,000 cells. Only the second then comes to the edge.
Test(tiers, copies_of_a_loop_share_a_unit_and_keep_their_places) {
  sh("row=$(yes '+>' | head -n 5000 | tr -d '\\n'); walk='[.-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+<]'; "
     "printf '>%%s<\\n%%s+>\\n%%s\\n' \"$row\" \"$walk\" \"$walk\" >p.bf");
  for (int level = 2; level <= 3; level++) {
    const Result *result = sh("bfc -O%d --tape=right --stats p.bf >/dev/null", level);
    expect_error(result, 3, "p.bf:3:36: error");
    expect_error(result, 3, " 1 compiled");
  }
}

Test(tiers, an_edge_costs_only_while_it_matters) {
  const Result *result =
      sh("yes | head -c 1000000 | bfc --tape=clamp --stats=json -e '<,[.,]' >out");
  cr_expect_lt(count_of(result, "baseline_fuel"), 5000);
  result = sh("yes | head -c 1000000 | bfc --tape=right --stats=json -e ',[.,]+[<[-]+]' >out");
  cr_expect_eq(result->status, 3);
  cr_expect_lt(count_of(result, "baseline_fuel"), 5000);
}

// The program is hot enough for traces, and its input and output come in pieces of other sizes.
Test(tiers, the_counts_repeat) {
  save_text("p.bf", ",[.>-[>->-<>>>+>+<<<<[->[->]>>[<]<<]>>>->-<<<<<-]<,]");
  sh("seq 300 >in");
  for (int level = 2; level <= 3; level++) {
    sh("bfc -O%d p.bf <in" COUNTS " >want", level);
    expect_out(sh("{ head -c 100 in; sleep 0.1; tail -c +101 in; } | bfc -O%d p.bf" COUNTS
                  " | cmp - want && "
                  "grep -c '^speculation  *[1-9]' want",
                  level),
               0, "1\n");
  }
}

Test(tiers, overflow_is_checked_by_the_first) {
  const Result *result = sh("bfc --overflow=error --stats=json -e '+[>+++<+]'");
  expect_error(result, 3, "-e:1:4: error: adding 1 would take cell 1 from 255");
  cr_expect_gt(count_of(result, "baseline_fuel"), 0);
}

// Job N walks N * 250 cells, and back. The limit falls among them.
Test(tiers, a_verdict_does_not_depend_on_earlier_jobs) {
  require_json();
  sh("printf '>,[[>]%%s<[<]>,]' \"$(yes '+>' | head -n 250 | tr -d '\\n')\" >p.bf");
  sh("for n in $(seq 60 5 110); do printf "
     "'{\"id\":\"%%d\",\"path\":\"p.bf\",\"input\":\"%%0*d\"}\\n' $n $n 0; done >jobs");
  sh("for n in $(seq 11); do sed -n ${n}p jobs >one; " RECORDS "one --max-memory=20K" RESULTS_ONLY
     "; done | cut -d, -f2- >want");
  expect_out(sh(RECORDS "jobs -j1 --max-memory=20K" RESULTS_ONLY " | cut -d, -f2- | cmp - want && "
                        "grep -q passed want && grep -q 'memory limit' want"),
             0, "");
}

// Fuel counts each cell that a scan passes, so this would be quadratic without the mark.
Test(tiers, a_round_trip_longer_than_a_slice_stays_linear) {
  for (int level = 2; level <= 3; level++) {
    const Result *result =
        sh("bfc -O%d --max-output=1500000 --stats=json -e '+[>>[>]+[<].<]' >/dev/null", level);
    cr_expect_eq(result->status, 4);
    cr_expect(count_of(result, "unit_fuel") < 1000LL * 1500000);
  }
}
