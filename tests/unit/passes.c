// Each pass does what its file says. That it does no harm is the differential tests' business.
#include <stdlib.h>

#include "../support/support.h"
#include "ir/ir.h"

// The listing on one line, without spans or indentation.
static void expect_ir(const char *code, const char *settings, const char *expected) {
  char all_settings[128];
  snprintf(all_settings, sizeof all_settings, "preset-tape=yes %s", settings);
  bfc_program *program = compile(code, all_settings);
  char *listing = bfc_emit(program, "ir", NULL), *rest = listing;
  Text flat = {0};
  text_puts(&flat, "");
  for (char *line; (line = strsep(&rest, "\n")) && *line;) {
    line += strcspn(line, " ");
    text_printf(&flat, "%s%s", flat.count ? "; " : "", line + strspn(line, " "));
  }
  bool is_part = expected[0] == '*';
  cr_expect(is_part ? !!strstr(flat.items, expected + 1) : !strcmp(flat.items, expected),
            "%s gave: %s", code, flat.items);
  free(flat.items);
  free(listing);
  bfc_program_free(program);
}

Test(passes, fold) {
  expect_ir("++->>", "level=0", "add [0], 1; add [0], 1; add [0], -1; move 1; move 1");
  expect_ir("++ +->>", "level=1", "add [0], 2; move 2");
}

Test(passes, offsets) { expect_ir(">+>-<<", "", "add [1], 1; add [2], -1"); }
Test(passes, dead_loops) { expect_ir("[.],[-][>]", "preset-tape=no", "read [0]; set [0], 0"); }

Test(passes, clear) {
  expect_ir("[+]+++", "", "set [0], 3");
  expect_ir("[--]", "pass=no-leaps", "loop [0]; add [0], -2; repeat");
}

Test(passes, multiply) {
  expect_ir("[->+++<]", "", "mul [1], [0] * 3; set [0], 0");
  expect_ir("[--->+<]", "cell=16", "mul [1], [0] * -21845; set [0], 0");
}

Test(passes, scan) {
  expect_ir("[<<<]", "", "scan by -3 for 0");
  expect_ir("[->+]", "", "add [0], -1; scan by 1 for -1; set [0], 0");
  expect_ir("[>]", "tape=right", "*skim by 1 for 0");
}

#define HASTY "preset-tape=no pass=no-round-trips "

Test(passes, fences_come_where_the_pointer_turns) {
  expect_ir(",[>]<[<]>.", HASTY "tape=fixed",
            "read [0]; scan by 1 for 0; fence to [256]; move -1; scan by -1 for 0; "
            "fence from [0]; write [1]; move 1");
  expect_ir(
      ",[>]<[<]>.", HASTY "tape=right",
      "read [0]; scan by 1 for 0; move -1; scan by -1 for 0; fence from [0]; write [1]; move 1");
}

Test(passes, a_margin_outlasts_travel_inwards) {
  expect_ir(">>,[<.>>]<<.", HASTY "tape=right",
            "read [2]; move 2; loop [0]; write [-1]; move 1; repeat; write [-2]; move -2");
}

Test(passes, a_fence_on_the_left_asks_only_for_what_is_sure) {
  expect_ir(",[>][<<+>>>]", HASTY "tape=right pass=no-dead-loops pass=no-values",
            "*fence from [-2] if [0]; loop [0]");
  expect_ir(",[>]>[-<<+>>]", HASTY "tape=right", "*fence from [-1] if [1]; mul [-1], [1]");
  expect_ir(",[>]>[[-<<+>>].]", HASTY "tape=right", "*guard [-1] to [0]");
}

Test(passes, a_fence_sinks_into_the_if_that_it_is_for) {
  expect_ir(",[>]>[<<.>>[-]]", HASTY "tape=right", "*if [1]; fence from [-1]; write [-1]");
}

Test(passes, leaps_share_one_fence) {
  const char *divide = ",>,<[->>+<-[>>>]>[[<+>-]>+>>]<<<<<]";
  expect_ir(divide, HASTY "tape=right", "*if [0]; count [0]; divide [1]; exclude [1], 0; product");
  expect_ir(divide, HASTY "tape=fixed",
            "*if [0]; fence to [261]; count [0]; divide [1]; exclude [1], 0; product");
  expect_ir(",[>]>[-<<<+>+<[>-]>[->]<<>>>]", HASTY "tape=right",
            "*if [0]; fence from [-3]; count [0]; limit [-3] * -1 -1; expect [-2], 0; accrue");
}

Test(passes, a_comment_at_the_left_edge_needs_no_guard) {
  expect_ir("[see [<a.b>]],.", HASTY "tape=right", "read [0]; write [0]");
}

Test(passes, round_trips) {
  expect_ir("[>>]+[<<]", "", "scan by 2 for 0, marks; set [0], 1; scan by -2 for 0, retraces");
  expect_ir("[>>]<<-[<<]", "", "scan by 2 for 0; add [-2], -1; move -2; scan by -2 for 0");
  expect_ir("[[>]+[<]>-]", "pass=no-shuttles",
            "*loop [0], forgets; scan by 1 for 0, retraces, marks; set [0], 1; "
            "scan by -1 for 0, retraces, marks");
  expect_ir("[>>>]<<<[>[->>>+<<<]<<<<]", "cell=32", "*scan by 3 for 0, shifts");
}

Test(passes, evaluate) {
  expect_ir("++++[>++++[>++++<-]<-]>>+.,", "preset-tape=no",
            "print 65; set [2], 65; read [2]; move 2");
  expect_ir("-[>-[>-[.-]<-]<-]", "preset-tape=no", "*loop [2]");
}

Test(passes, values) {
  expect_ir("[-]++[->+++<]", "", "set [0], 0; add [1], 6");
  expect_ir("[>+<[-]]", "", "if [0]; add [1], 1; set [0], 0; end");
}

Test(passes, blocks) {
  expect_ir("[->+>+<<]>>[-<<+>>]", "", "*mul [1], [0]; mul [0], [2]; set [2], 0");
}
Test(passes, shuttles) { expect_ir("[->>>>[>>]>+<<<[<<]<<]", "", "*shuttle; loop [0]"); }

Test(passes, leaps) {
  expect_ir("[->[->+>+<<]>>[-<<+>>]<<<]", "", "*product [2], n * [1]");
  expect_ir("[[->+>+<<]>>[-<<+>>]<<-]", "", "*pairs");
  expect_ir("[->-[>+>>]>[+[-<+>]>+>>]<<<<<]", "", "*divide");
  expect_ir("[->>+>+>+[[-]<]<]", "", "*count [0]");
}

Test(passes, ladders) { expect_ir("[->+<[->+<[->+<[.[-]]]]]", "", "*count [0]; limit 3"); }
Test(passes, peel) {
  expect_ir("[>[->>+<<]<<<]", "", "*copy [3], [1]; move -2; repeat; set [3], 0");
}

Test(passes, guards_cover_a_region_once) {
  expect_ir(">>+<<<-", "tape=right",
            "guard [-1] to [2]; add [2], 1; add [-1], -1; move -1; rejoin");
}

Test(passes, the_verifier_finds_broken_blocks) {
  Node nodes[] = {{.op = IR_LOOP}, {.op = IR_MOVE, .cell = 1}, {.op = IR_REPEAT}};
  Ir ir = {.items = nodes, .count = 3, .config = &(Config){0}, .mask = 255};
  cr_expect_str_eq(ir_verify(&ir), "a block that drifts without saying so");
  nodes[0].flags = nodes[2].flags = DRIFTS;
  cr_expect_null(ir_verify(&ir));
  ir.count = 2;
  cr_expect_str_eq(ir_verify(&ir), "a block left open");
}
