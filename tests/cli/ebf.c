// EBF.
#include "../support/support.h"
#include "ways.h"

static const Result *run(const char *code, const char *flags) {
  save_text("p.ebf", code);
  return sh("bfc p.ebf %s", flags);
}

static void expect_expansion(const char *code, const char *plain) {
  expect_out(run(code, "--emit=bf | tr -d '\\n'"), 0, plain);
}

Test(ebf, each_word_expands) {
  expect_expansion(":a:b:c $c+ $a- $b", ">>+<<->");
  expect_expansion("3+ 12 + 2> 0- 02<", "++++>>-<<");
  expect_expansion(":a:b (-$b+) $b(>>) (@a)", "[->+<]>[>><<][>]");
  expect_expansion(":a:b:c [>]@c $a *+2 $a *-1 $a", "[>]<<<<>");
  expect_expansion(":a :b !b :c $c !c !a :b $b", "><");
  expect_expansion("{in ^1+^} {out ^2 &in ^0-} > &out", ">>>>+<<<-");
  expect_expansion("{m |'\1' ; }\n ~}\2\1}} &m ; [ $nothing\r+", "+.++>+>+");
}

Test(ebf, strings_hold_any_text_however_the_file_was_saved) {
  expect_out(run("\xEF\xBB\xBF|*\"\xC3\xA9;}\r\n\r*", "--cell=16"), 0, "\"\xC3\xA9;}\n\n");
  expect_out(run("> ~\xC2\xA7ok\xC2\xA7 <<[.>]", ""), 0, "ok");
}

Test(ebf, the_example_runs_in_every_way) {
  EACH_WAY(way) {
    expect_out(sh("bfc \"$PROGRAMS/fizzbuzz.ebf\" %s | cmp - \"$PROGRAMS/fizzbuzz.out\"", way), 0,
               "");
  }
}

Test(ebf, errors_name_the_word_and_show_both_places) {
  static const char *const ERRORS[][2] = {
      {"$x", "p.ebf:1:1: error: unknown variable 'x'"},
      {"+ &m", "p.ebf:1:3: error: unknown macro 'm'"},
      {"{m\n  $x}\n+ &m",
       "2:3: error: unknown variable 'x'; declare it first, with :x; this is in macro 'm', defined "
       "at 1:1 and used at 3:3, `+ &m`\n  $x}\n  ^"},
      {"&m\n{m +}", "1:1: error: macro 'm' is used before its definition at 2:1, `{m +}`"},
      {":x\n:x", "2:1: error: variable 'x' is already declared at 1:1"},
      {"{m}{m}", "1:4: error: macro 'm' is already defined at 1:1"},
      {":x !x\n$x", "2:1: error: unknown variable 'x'; it was released at 1:4"},
      {":x :y !x", "only the newest variable"},
      {"{a {b}}", "1:4: error: a macro cannot be defined inside another"},
      {"{a &b}{b &a} &a", "1:10: error: macro 'a' uses itself"},
      {"+ {a", "1:3: error: unmatched '{'"},
      {"+}", "1:2: error: unmatched '}'"},
      {"+(", "1:2: error: unmatched '('"},
      {"[)", "1:2: error: unmatched ')'"},
      {"{m [}\n&m", "1:4: error: unmatched '['"},
      {"|'a", "1:1: error: unmatched '|'"},
      {"note: this", "1:5: error: a name must follow ':'"},
      {"*3", "a sign and a number"},
      {"^1", "only in a macro"},
      {"+ 99999999999999999999>", "1:3: error: this count is too large"}};
  for (size_t i = 0; i < COUNT_OF(ERRORS); i++)
    expect_error(run(ERRORS[i][0], ""), 1, ERRORS[i][1]);
}

Test(ebf, an_expansion_past_the_limit_is_refused) {
  expect_error(sh("{ echo '{m0 }'; for i in $(seq 99); do echo \"{m$i &m$((i-1)) &m$((i-1))}\"; "
                  "done; echo '&m99'; } >p.ebf; bfc p.ebf"),
               4, "expands to more than 1 GiB");
  expect_out(sh("{ echo '{m0 65+.}'; seq 50000 | awk '{print \"{m\" $1 \" &m\" $1-1 \"}\"}'; "
                "echo '&m50000'; } >p.ebf; bfc p.ebf"),
             0, "A");
}

Test(ebf, a_failure_at_run_time_points_into_the_macro) {
  EACH_WAY(way) {
    save_text("p.ebf", "; \xC3\xA9\n{back\n  2< .+}\n3> &back &back");
    expect_error(sh("bfc --tape=right p.ebf %s", way), 3, "p.ebf:3:6: error");
  }
}

static const Result *debug(const char *commands) {
  save_text("commands", commands);
  return run(":count :sum ; #\n{add :t 2+ !t}\n$count 3+\n(- $sum\n&add )\n$sum .",
             "--debug --commands=commands");
}

Test(ebf, the_debugger_knows_lines_and_names) {
  expect_shown(debug("break 5\nc\n"), 0, "Breakpoint 1 at 5:1\nAt p.ebf:5:1");
  expect_shown(debug("break 2\nc\nc\nprint sum\nvariables\n"), 0,
               "cell 1 (sum) = 2\ncount = 1\nsum = 2\nt = 0\n");
  expect_shown(debug("next 3\nprint $sum\n"), 0, "cell 1 (sum) = 6\n");
  expect_shown(debug("break 2\nc\ndelete\nfinish\n"), 0, "At p.ebf:6:1");
  expect_shown(debug("watch sum\nc\n"), 0, "cell 1 (sum) was 0 and is 2");
  expect_shown(debug("set count 7\ntape\n"), 0, " count   sum ");
  expect_shown(debug("print t\n"), 0, "`variables` lists the names");
}

Test(ebf, the_profile_reports_its_lines) {
  expect_error(run(":a:b\n{drain\n  (-$b.+)}\n9+, &drain", "--eof=unchanged --profile=json"), 0,
               "{\"line\":3,\"column\":3,\"start\":14,\"end\":20,");
}
