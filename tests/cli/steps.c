// --max-steps, --count-steps and --brackets=lenient. tests/differential compares far more counts.
#include <stdlib.h>

#include "../support/support.h"

static const char *const WAYS[] = {"--engine=reference", "-O0", "-O2", "-O3", "-fno-lazy",
                                   "--tiering=eager"};

#define COUNT " --stats=json 2>&1 >/dev/null | grep -o '\"steps\":[0-9]*' | cut -d: -f2"

Test(steps, are_the_commands_that_the_reference_engine_runs) {
  for (size_t i = 0; i < COUNT_OF(WAYS); i++) {
    expect_out(sh("bfc %s --count-steps -e '++[-]'" COUNT, WAYS[i]), 0, "7\n");
    expect_out(sh("bfc %s --max-steps=9 -e '[+++]'" COUNT, WAYS[i]), 0, "1\n");
    expect_out(sh("bfc %s --count-steps --ext=if -e '{+}+{>}'" COUNT, WAYS[i]), 0, "5\n");
    expect_out(sh("bfc %s --count-steps --syntax=bpk -e '+{10}>{0}'" COUNT, WAYS[i]), 0, "16\n");
    expect_out(sh("bfc %s --count-steps --tape=right -e '+<+'" COUNT, WAYS[i]), 0, "2\n");
  }
  expect_error(sh("bfc --count-steps --stats -e ++"), 0, "steps             2\n");
  expect_out(sh("bfc --stats --stats=json -e + 2>&1 | grep -c steps"), 1, "0\n");
}

Test(steps, the_limit_lets_exactly_that_many_through) {
  for (size_t i = 0; i < COUNT_OF(WAYS); i++) {
    expect_out(sh("bfc %s --max-steps=4 -e '+.+.'", WAYS[i]), 0, "\1\2");
    expect_out(sh("bfc %s --max-steps=3 -e '+.+.'", WAYS[i]), 4, "\1");
    expect_error(sh("bfc %s --max-steps=0 -e ' +'", WAYS[i]), 4,
                 "-e:1:2: error: the limit of 0 steps was reached");
    expect_error(sh("bfc %s --max-steps=5 --syntax=bpk --show-tape -e '+{10}'", WAYS[i]), 4, "[5]");
    expect_out(sh("printf abc >i; (bfc %s --max-steps=2 -e ,,, 2>e; cat) <i", WAYS[i]), 0, "c");
  }
}

Test(steps, a_closed_form_counts_by_its_formula) {
  for (size_t i = 1; i < COUNT_OF(WAYS); i++) {
    expect_out(sh("bfc %s --max-steps=1e18 -e '+[]'" COUNT, WAYS[i]), 0, "1000000000000000000\n");
    // After 2 steps, 200,000,000,000,000 turns of 5 steps and 3 steps of the next.
    expect_error(sh("bfc %s --cell=64 --max-steps=1000000000000005 --show-tape -e '-[->+<]'",
                    i == 1 ? "" : WAYS[i]),
                 4, "[200000000000001]");
  }
  expect_out(sh("bfc --cell=32 --count-steps -e '-[->+++<]'" COUNT), 0, "30064771067\n");
  expect_out(sh("bfc --cell=64 --count-steps -e '-[-]-[-]'" COUNT), 0, "18446744073709551615\n");
}

Test(steps, bad_use_is_refused) {
  expect_error(sh("bfc --max-steps=-1 -e +"), 2, "not a valid max-steps");
  expect_error(sh("bfc --max-steps=18446744073709551616 -e +"), 2, "below 2^64");
  expect_error(sh("bfc --max-steps=1 --emit=c -e +"), 2, "does not count steps");
  expect_error(sh("bfc --count-steps --emit=exe -o p -e +"), 2, "does not count steps");
  expect_error(sh("bfc --count-steps --profile -e +"), 2, "cannot count steps");
}

Test(steps, each_job_has_its_own_limit) {
  require_json();
  save_text("jobs",
            "{\"code\":\"-[>-[-]<-]\",\"count-steps\":true}\n"
            "{\"code\":\"-[>-[-]<-]\"}\n"
            "{\"code\":\"-[>-[-]<-]\",\"max_steps\":1000}\n"
            "{\"code\":\"+[]\",\"max-steps\":1000000000000000001}\n");
  expect_out(sh(RECORDS "jobs -j1 | grep -o '\"steps\":[0-9]*'"), 0,
             "\"steps\":131582\n\"steps\":1000\n\"steps\":1000000000000000001\n");
}

Test(steps, a_lenient_bracket_without_a_partner_is_a_comment) {
  for (size_t i = 0; i < COUNT_OF(WAYS); i++) {
    expect_out(sh("bfc %s --brackets=lenient -e ']+[+[>+<-]>.[[-]'", WAYS[i]), 0, "\2");
    expect_out(sh("bfc %s --brackets=lenient --count-steps -e '][+['" COUNT, WAYS[i]), 0, "1\n");
  }
  expect_out(sh("bfc --brackets=lenient --emit=bf -e ']+[[-]'"), 0, "+[-]\n");
  expect_out(sh("bfc --brackets=lenient --ext=bang -e '[,.!x'"), 0, "x");
  expect_out(sh("bfc --brackets=lenient --ext=if -e '+{].}}'"), 0, "\1");
  expect_out(sh("bfc --brackets=lenient --check -e '][' 2>&1"), 0, "");
}

Test(steps, the_example_evolves_a_program) {
  require_plain_build();
  require_command("python3");
  if (getenv("MUSL")) cr_skip_test("Python cannot load this library");
  expect_out(
      sh("python3 \"$CHECKOUT/examples/evolve.py\" hi \"$(dirname \"$BFC\")/libbfc.so\" >p && "
         "bfc --brackets=lenient --tape=wrap --tape-size=1024 p"),
      0, "hi");
}
