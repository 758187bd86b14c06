// --io=numbers, --overflow=error and --repl.
#include "../support/support.h"
#include "ways.h"

Test(numbers, are_read_and_written_in_decimal) {
  save_text("in", " 12\r\n+300\t-1\n\n007");
  EACH_WAY(way) {
    expect_out(sh("bfc --io=numbers -e '+++.,.,.,.,.,.' %s <in", way), 0, "3\n12\n44\n255\n7\n0\n");
    expect_out(sh("bfc --io=numbers --cell=64 -e '++[>+++<-]>.,,.,.' %s <in", way), 0,
               "6\n300\n18446744073709551615\n");
  }
}

Test(numbers, anything_else_is_an_error_at_the_read) {
  save_text("in", "5 6x");
  EACH_WAY(way) {
    const Result *result = sh("bfc --io=numbers -e ',.,.' %s <in", way);
    expect_out(result, 3, "5\n");
    expect_error(result, 3, "-e:1:3: error");
  }
  expect_error(sh("bfc --io=numbers -e ,, <in"), 3, "'6x', at byte 3 of the input");
  expect_error(sh("echo - | bfc --io=numbers -e ,"), 3, "not a decimal number");
  expect_error(sh("yes 1 | tr -d '\\n' | bfc --io=numbers -e ,"), 3, "not a decimal number");
  expect_error(sh("yes '' | bfc --io=numbers --timeout=0.1 -e ,"), 4, "--timeout");
}

Test(numbers, keep_limits_restarts_and_steps_back) {
  expect_out(sh("bfc --io=numbers --max-output=6 -e '-[.]'"), 4, "255\n25");
  expect_out(sh("(printf 1; sleep 0.1; echo 23 4) | bfc --io=numbers --tape=wrap -e ',.[<]<,.'"), 0,
             "123\n4\n");
  expect_shown(sh("echo -1 23 >in; printf 's 3\\nback 3\\nc\\n' | "
                  "bfc --debug --io=numbers -i in -o out -e ',.,.' >/dev/null; cat out"),
               0, "255\n23\n");
}

Test(overflow, is_an_error_at_its_command) {
  save_text("p.bf", "++++++++[>++++++++<-]>+.\n[>++++<-]");
  save_text("p.bpk", "+{41}.-{41}\n-{2}");
  EACH_WAY(way) {
    const Result *result = sh("bfc --overflow=error p.bf %s", way);
    expect_out(result, 3, "A");
    expect_error(result, 3, "p.bf:2:6: error");
    expect_out(sh("bfc --overflow=error --cell=16 p.bf %s", way), 0, "A");
    expect_error(sh("bfc --overflow=error --cell=64 p.bpk %s", way), 3, "p.bpk:2:1: error");
  }
  expect_error(sh("bfc --overflow=error -e '+--+'"), 3, "-e:1:3: error: subtracting 1");
  expect_error(sh("bfc --overflow=error --profile -e +"), 2, "leave out --overflow=error");
}

Test(overflow, includes_a_number_that_does_not_fit) {
  save_text("in", "255 256");
  EACH_WAY(way) {
    expect_error(sh("bfc --overflow=error --io=numbers -e ,, %s <in", way), 3, "-e:1:2: error");
  }
}

Test(overflow, and_numbers_are_options_of_a_job) {
  require_json();
  save_text("jobs",
            "{\"code\":\",+.\",\"io\":\"numbers\",\"input\":\"41\",\"expected\":\"42\\n\"}\n"
            "{\"code\":\"-\",\"overflow\":\"error\"}\n");
  const Result *result = sh(RECORDS "jobs");
  expect_shown(result, 1, "\"passed\"");
  expect_shown(result, 1, "--overflow=error");
}

static const Result *repl(const char *flags, const char *lines) {
  save_text("lines", lines);
  return sh("bfc --repl %s <lines", flags);
}

Test(repl, keeps_its_tape_and_shows_it_after_each_line) {
  expect_shown(repl("", "+++\n"), 0, "   [3]  ");
  expect_shown(repl("", "+++\r\n>++\r\n<[->+<]>"), 0, "     0    [5]  ");
  expect_shown(repl("--io=numbers -e +++", ".\n"), 0, "\n3\ncell");
}

Test(repl, continues_an_open_bracket) {
  expect_out(sh("printf '++[>+++\\n\\n<-]>\\n' | bfc --repl | grep -c ^value"), 0, "1\n");
  expect_shown(repl("", "++[>+++\n<-]>\n"), 0, "[6]");
  expect_error(repl("", "+\n[\n"), 1, "<repl>:2:1: error: unmatched '['");
}

Test(repl, survives_errors) {
  const Result *result = repl("--tape=right --timeout=0.1", "+]\n++\n<+\n>[]\n+\n");
  expect_error(result, 0, "<repl>:1:2: error: unmatched ']'");
  expect_error(result, 0, "<repl>:3:2: error: cell -1");
  expect_error(result, 0, "--timeout");
  expect_shown(result, 0, "[3]");
}

Test(repl, an_interrupt_stops_the_line_and_keeps_the_tape) {
  const Result *result =
      sh("mkfifo keys; (exec 3>keys; echo '+++++++.[]' >&3; until [ -s out ]; do sleep 0.05; "
         "done; kill -INT $(cat pid); echo + >&3) & "
         "sh -c 'echo $$ >pid; exec \"$BFC\" --repl -o out' <keys");
  expect_shown(result, 0, "Interrupted.");
  expect_shown(result, 0, "[8]");
}

Test(repl, remembers_variables_and_macros) {
  expect_shown(repl("--syntax=ebf", ":a :b\n{two\n2+}\n$nothing\n$b &two\n&two\n"), 0, "[4]");
}

Test(repl, knows_the_words_of_other_repls) {
  expect_shown(repl("", "help\n"), 0, "quit, exit or Ctrl-D leaves");
  expect_out(repl("", "quit\n+.\n"), 0, "");
  expect_out(repl("", " EXIT()\n+.\n"), 0, "");
}

Test(repl, ctrl_d_ends_its_line_and_a_plain_output_file_gets_a_note) {
  require_command("script");
  expect_shown(sh("script -qec 'bfc --repl </dev/tty | cat; echo next' /dev/null"), 0, "\r\nnext");
  expect_shown(sh("script -qec 'bfc -o prog -e +.' /dev/null"), 0, "--emit=exe makes executables");
  expect_out(sh("script -qec 'bfc -o prog.txt -e +.' /dev/null; bfc -o prog -e +. 2>&1; cat prog"),
             0, "\1");
}

Test(repl, an_entry_of_ebf_that_fails_leaves_no_trace) {
  const Result *result =
      repl("--syntax=ebf --io=numbers",
           ":a :b {m 5+}\n$b &m\n!b :c {n +} $a $nothing\n{n 2+} (\n$a &n $b -)\n:c $a .\n&gone\n");
  expect_shown(result, 0, "\n10\ncell");
  expect_error(result, 0, "<repl>:3:16: error: unknown variable 'nothing'");
  expect_error(result, 0, "<repl>:7:1: error: unknown macro 'gone'");
}

// Expanding all that came before for each line would outlast the test's cap on time.
Test(repl, takes_a_hundred_thousand_lines_of_ebf) {
  expect_shown(
      sh("seq 100000 | sed 's/.*/:v& {m& +} $v& \\&m&/' | bfc --repl --syntax=ebf | tail -n 1"), 0,
      "v100000");
}
