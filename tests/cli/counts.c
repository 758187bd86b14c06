// Run-length source.
#include "../support/support.h"
#include "ways.h"

Test(counts, repeat_the_command_before_them) {
  save_text("p.bpk", "+{41}. {ff} >{1C}+{0042}.<{1c}+{0}. -{2}+.");
  EACH_WAY(way) expect_out(sh("bfc p.bpk %s", way), 0, "ABA@");
  expect_out(sh("cp p.bpk P.BPK; bfc P.BPK; bfc --syntax=bpk - <p.bpk"), 0, "ABA@ABA@");
  expect_out(sh("bfc --cell=32 --syntax=bpk --io=numbers -e '+{ffffffff}.'"), 0, "4294967295\n");
}

Test(counts, keep_the_edges_exact) {
  save_text("wrap.bpk", "+{41}>{10000}+{2}<{3000a}<{4}+>{2000e}.");
  save_text("off.bpk", ">{64}<{65}+{0}>\n+{41}.<{2}+{3}");
  EACH_WAY(way) {
    expect_out(sh("bfc --tape=wrap --tape-size=7 wrap.bpk %s", way), 0, "A");
    const Result *result = sh("bfc --tape=right off.bpk %s", way);
    expect_out(result, 3, "A");
    expect_error(result, 3, "off.bpk:2:11: error");
  }
}

Test(counts, far_moves_are_safe_and_take_no_memory) {
  require_plain_build();
  save_text("far.bpk", "+{41}[->{10000000}+<{10000000}]>{10000000}.");
  save_text("off.bpk", "+[>{30000000}>{30000000}>{30000000}<{30000000}<{30000000}+]");
  EACH_CHOICE(engine, "engine") {
    expect_out(sh("bfc --engine=%s far.bpk", engine), 0, "A");
    expect_error(sh("bfc --engine=%s off.bpk", engine), 4, "--max-memory");
    expect_out(sh("bfc --engine=%s --tape=wrap --tape-size=7 --syntax=bpk -e "
                  "'+++[>{30000000}>{30000000}>{30000000}+<{30000000}<{30000000}<{30000000}-].'"
                  " | od -An -tu1 | tr -d ' '",
                  engine),
               0, "0\n");
  }
}

Test(counts, bad_ones_are_errors_with_a_place) {
  static const char *const BAD[] = {"{}", "{1g}", "{12", "{ 1}", "{-1}"};
  for (size_t i = 0; i < COUNT_OF(BAD); i++)
    expect_error(sh("bfc --syntax=bpk -e '.+%s'", BAD[i]), 1, "-e:1:3: error: a count needs");
  expect_error(sh("bfc --syntax=bpk -e '+{100000000}'"), 1,
               "-e:1:2: error: this count is too large");
  expect_error(sh("bfc --syntax=bpk -e '-{10000000000000001}'"), 1, "too large");
  expect_error(sh("bfc --syntax=bpk --cell=64 -e '>{10000000}'"), 1, "the most is 125000000");
  expect_error(sh("bfc --syntax=bpk --ext=if -e +"), 2, "leave out --ext=if");
}

Test(counts, in_plain_source_get_a_warning) {
  expect_error(sh("bfc -e '+{41}.'"), 0, "-e:1:2: warning");
  expect_error(sh("echo '+{41}.' >p.bpk; bfc --syntax=brainfuck p.bpk"), 0, "--syntax=bpk");
  expect_out(sh("bfc -e '{41} +{x}' 2>&1; bfc --ext=if -e '+{a}' 2>&1"), 0, "");
}

Test(counts, are_one_step_of_the_debugger) {
  save_text("p.bpk", "+{41}>{1000}+");
  expect_shown(sh("printf 'step 2\\nprint 0\\nprint\\n' | bfc --debug p.bpk"), 0,
               "cell 0 = 65 'A'\ncell 4096 = 0\n");
}

Test(counts, become_plain_brainfuck) {
  expect_out(sh("bfc --emit=bf --syntax=bpk -e 'a+{3}[>{2}-{0}<]b.'"), 0, "+++[>><].\n");
  expect_out(sh("bfc --emit=bf --syntax=bpk -e '+{141}.' | bfc -"), 0, "A");
  expect_out(sh("bfc --emit=bf --syntax=ook -e 'Ook. Ook. Ook! Ook.'"), 0, "+.\n");
  expect_out(sh("bfc --emit=bf --ext=bang -e ',. !x' | bfc --ext=bang -"), 0, "x");
  expect_error(sh("bfc --emit=bf --syntax=bpk -e '.+{40000000}'"), 4, "-e:1:2: error: as plain");
}

Test(counts, join_a_batch) {
  expect_out(sh("mkdir d; echo '+{41}.' >d/a.bpk; echo \"|'B'\" >d/b.ebf; printf A >d/a.out; "
                "printf B >d/b.out; bfc --batch --format=jsonl d | grep -c '\"passed\"'"),
             0, "2\n");
}
