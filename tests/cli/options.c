// The command line's conventions, and its reports.
#include "../support/support.h"

Test(options, follow_gnu_conventions) {
  save_text("-odd.bf", ",.");
  expect_out(sh("bfc -e ',.' --eof minus-one"), 0, "\377");
  expect_out(sh("printf x >in; bfc -i in -oout -- -odd.bf && cat out"), 0, "x");
  expect_shown(sh("bfc --help"), 0, "--max-output=SIZE");
  expect_out(sh("bfc --version"), 0, "bfc " BFC_VERSION "\n");
  expect_error(sh("bfc"), 2, "usage: bfc");
}

Test(options, a_mistake_lists_the_choices) {
  expect_error(sh("bfc --celll=8 -e +"), 2, "--cell ");
  expect_error(sh("bfc --eof=zer -e +"), 2, "zero, unchanged, minus-one, error");
  expect_error(sh("bfc -fno-scna -e +"), 2, "scan");
  expect_error(sh("bfc -O4 -e +"), 2, "0, 1, 2, 3");
  expect_error(sh("bfc -e + --engine"), 2, "threaded");
  expect_error(sh("bfc --timeout=-1 -e +"), 2, "give seconds");
  expect_error(sh("bfc --tape-size=0 -e +"), 2, "whole number");
  expect_error(sh("bfc a.bf b.bf"), 2, "--batch");
  expect_error(sh("bfc -j2 -e +"), 2, "need --batch");
}

Test(options, the_tables_are_listed) {
  EACH_CHOICE(pass, "pass") expect_shown(sh("bfc --list-passes"), 0, pass);
  EACH_CHOICE(engine, "engine") expect_shown(sh("bfc --list-engines"), 0, engine);
}

Test(options, a_pass_can_be_switched_alone) {
  expect_shown(sh("bfc -O1 -fclear --emit=ir -e ',[-]'"), 0, "set [0], 0");
  expect_shown(sh("bfc -fno-scan --emit=ir -e ',[>]'"), 0, "loop [0]");
  expect_shown(sh("bfc --emit=bytecode -e ',[>]'"), 0, "SCAN move=0 stride=1");
  expect_out(sh("bfc --check -e '+.'"), 0, "");
}

Test(options, errors_show_their_place) {
  save_text("p.bf", "+\n\t\33 ]");
  expect_error(sh("bfc p.bf"), 1, "p.bf:2:4: error: unmatched ']'\n \\x1B ]\n      ^\n");
  expect_error(sh("bfc --tape=right -e '+[<+]'"), 3, "-e:1:4: error: cell -1 is off the left end");
  expect_error(sh("bfc --eof=error -O3 -e '>+>,'"), 3, "-e:1:4: error: read at the end of input");
}

Test(options, a_thousand_reads_at_the_end_get_one_hint) {
  expect_out(sh("bfc --max-output=5000 -e ',+[-.,+]' 2>&1 >/dev/null | grep -c -e --eof"), 0,
             "1\n");
}

Test(options, stats_and_profile_go_to_standard_error) {
  expect_error(sh("bfc --stats -e '+++>>+'"), 0, "6 bytes, 6 commands\nafter fold        3 instr");
  expect_error(sh("bfc --stats=json -e '+++>>+'"), 0, "\"tape_cells\":3,");
  const Result *result = sh("printf '\\5' | bfc --profile=json -e ',[.-]'");
  expect_out(result, 0, "\5\4\3\2\1");
  expect_error(result, 0,
               "\"column\":2,\"start\":1,\"end\":4,\"form\":\"loop\",\"entries\":1,\"trips\":5");
  expect_error(sh("printf x | bfc --profile -e ',[>]'"), 0, "scan");
}

Test(options, the_manual_and_the_completions_know_every_flag) {
  expect_out(sh("for what in man bash zsh fish; do bfc --generate=$what | tr -d '\\\\' >made; "
                "bfc --help | grep -oE '^  --[a-z-]+' | cut -c5- | while read -r flag; do "
                "grep -q -e \"$flag\" made || echo \"$what lacks $flag\"; done; done"),
             0, "");
  require_command("bash");
  expect_out(sh("bfc --generate=bash >c; bash -c '. ./c; COMP_WORDS=(bfc --eof = m); COMP_CWORD=3; "
                "_bfc; echo $COMPREPLY'"),
             0, "minus-one\n");
}
