// A run on a tape with edges may go down to the baseline interpreter. A user must not be able to
// tell.
#include "../support/support.h"

#define RUN "%s | bfc %s %s >%s 2>&1; echo $? | tee -a %s"
#define ROW "\"$(yes '+>' | head -n 200)\""

// Each level must give the reference engine's output, messages and status, which is this one.
static void expect_as_reference(const char *input, const char *arguments, int status) {
  char expected[8];
  snprintf(expected, sizeof expected, "%d\n", status);
  expect_out(sh(RUN, input, "--engine=reference", arguments, "want", "want"), 0, expected);
  static const char *const WAYS[] = {"-O0 -fno-lazy", "-O1 --tiering=eager", "-O2", "-O2 -fno-lazy",
                                     "-O3",           "-O3 -fno-lazy"};
  for (size_t i = 0; i < COUNT_OF(WAYS); i++) {
    sh(RUN, input, WAYS[i], arguments, "got", "got");
    expect_out(sh("cmp got want # %s %s", WAYS[i], arguments), 0, "");
  }
}

Test(edges, a_scan_crosses_the_left_one) {
  expect_as_reference("printf abc", "--tape=right --ext=dump -e ',.>,.#>,.[<]+.'", 3);
  expect_as_reference("printf abcd", "--tape=wrap --ext=dump -e ',.>,.#>,.[<],.#>.'", 0);
  expect_as_reference("printf abcd", "--tape=clamp -e ',.>,.>,.[-<]<,.'", 0);
}

Test(edges, a_walk_reaches_past_the_left_one) {
  expect_as_reference("printf abc", "--tape=right -e '>,>,>,[<<+>[-]].'", 0);
  expect_as_reference("printf abc", "--tape=right -e ',>,>,.[<<+>].'", 3);
  expect_as_reference("printf a", "--tape=right -e ',.[<+]'", 3);
}

Test(edges, a_block_that_is_not_entered_meets_none) {
  expect_as_reference("printf '\\0\\377'", "--tape=right -e ',[>],+[-<+>].'", 0);
  expect_as_reference("printf '\\0\\0'", "--tape=right -e ',[>],+[-<+>].'", 3);
}

Test(edges, no_margin_outlasts_an_unbalanced_if) {
  expect_as_reference("printf '\\0\\0'",
                      "--tape=right --ext=if -e ',[>]>>,{>}[<<[-<+>]>>[-]]<<{>}<+'", 3);
}

Test(edges, the_right_one_is_met_exactly) {
  expect_as_reference("true", "--tape=fixed -e '+[>+.]'", 3);
  expect_as_reference("true", "--tape-size=40000 -e '+[[>]' -e " ROW " -e '+.[<]>]'", 3);
  expect_as_reference("true", "--tape-size=40000 -e '>+[[>]' -e " ROW " -e '+>-<[<]>]'", 3);
  expect_as_reference("true", "--tape=wrap -e '+[>+.-[.>-]+]' --max-output=70000", 4);
}

Test(edges, a_scan_for_a_value_that_is_not_there_meets_one) {
  expect_as_reference("true", "--tape=right -e '>>>+[-<+]'", 3);
  expect_as_reference("true", "--tape-size=5000 -e '+[->>+]'", 3);
  expect_as_reference("true", "--tape=wrap --ext=dump -e '>>->-<<<+[-<+]#'", 0);
}

Test(edges, a_filter_runs_in_constant_memory) {
  require_plain_build();
  sh("yes | head -c 100000000 | cksum >want");
  EACH_CHOICE(tape, "tape") {
    expect_out(sh("ulimit -v 65536; yes | head -c 100000000 | bfc --tape=%s -e '<>,[.,]' | cksum | "
                  "cmp - want",
                  tape),
               0, "");
  }
}
