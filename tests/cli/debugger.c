#include "../support/support.h"

static const Result *debug(const char *flags, const char *commands) {
  save_text("p.bf", "++[>+++<-]\n># ,.\n<+");
  save_text("commands", commands);
  return sh("printf x | bfc --debug --commands=commands %s p.bf", flags);
}

Test(debugger, shows_the_command_and_the_tape) {
  expect_shown(debug("", "step 4\n"), 0,
               "At p.bf:1:5, before +\n    1  ++[>+++<-]\n           ^\n"
               "cell    -4    -3    -2    -1     0     1     2     3     4     5     6 \n"
               "value    0     0     0     0     2    [0]    0     0     0     0     0 \n");
  expect_shown(debug("", "c\nlist\n"), 0, "    2  ># ,.\n          ^\n    3  <+\n");
}

Test(debugger, next_and_finish_pass_a_loop) {
  expect_shown(debug("", "next 3\r\nprint 1\r\n"), 0, "cell 1 = 6\n");
  expect_shown(debug("", "s 5\rfinish"), 0, "At p.bf:2:1");
  expect_shown(debug("", "finish\n"), 0, "Not inside a loop");
}

Test(debugger, stops_at_breakpoints_and_watchpoints) {
  expect_shown(debug("", "continue\n"), 0, "Breakpoint 1 at 2:4\nAt p.bf:2:4, before ,");
  expect_shown(debug("", "break 1:9\nc\nc\nprint 1\n"), 0, "cell 1 = 6\n");
  expect_shown(debug("", "watch 1\nc\nc\n"), 0, "Watchpoint 2: cell 1 was 1 and is 2");
  expect_shown(debug("", "delete 1\nc\n"), 0, "x\nThe program has ended");
  expect_shown(debug("", "break 9\n"), 0, "no command at or after");
}

Test(debugger, goes_back_and_changes_cells) {
  expect_shown(debug("", "c\nstep\nback\nprint\nstep\nprint\n"), 0, "cell 1 = 120 'x'");
  expect_shown(debug("", "c\nstep\nset 1 65\nc\n"), 0, "A\nThe program has ended");
  expect_shown(debug("", "c\nc\nreverse-continue\nprint\n"), 0, "cell 1 = 6\n");
  expect_shown(debug("", "back\n"), 0, "No earlier step");
  expect_shown(debug("", "c\nc\nrun\nprint\n"), 0, "cell 1 = 6\n");
}

Test(debugger, an_error_stops_at_its_place) {
  const Result *result = debug("--tape-size=1", "continue\nprint 0\n");
  expect_shown(result, 3, "p.bf:1:5: error: cell 1 is off the right end");
  expect_shown(result, 3, "cell 0 = 2\n");
}

Test(debugger, keeps_commands_from_the_program) {
  expect_shown(sh("printf 'step\\nprint\\n' | bfc --debug -e ',+'"), 0, "cell 0 = 0\n");
  expect_shown(debug("", "fly\nstep x\n"), 0, "Unknown command 'fly'; try help.\nusage: step [N]");
}
