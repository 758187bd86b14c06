// Programs long enough to be compiled by sections.
#include "../support/support.h"

#define FILLER "yes '>+<' | head -n 60000; "

Test(sections, only_what_is_reached_is_compiled) {
  sh("{ echo ',['; " FILLER "echo '[-]]>+.'; } >p.bf");
  expect_error(sh("bfc --stats p.bf"), 0, ", 0 compiled alone, none together");
  expect_out(sh("bfc p.bf; echo | bfc p.bf; echo | bfc -fno-lazy p.bf"), 0, "\1aa");
  expect_error(sh("echo ']' | cat p.bf - | bfc -"), 1, "unmatched ']'");
  expect_shown(sh("bfc --emit=ir p.bf"), 0, "set [1], 96");
}

Test(sections, hot_ones_are_compiled_together_and_nothing_is_repeated) {
  sh("{ echo ',[.>-[>-[>+>+<<-]<-]'; " FILLER "echo '>>[-]>[-]<<[-]<<,]'; } >p.bf; seq 3000 >in");
  for (int level = 2; level <= 3; level++) {
    const Result *result = sh("cat in | bfc -O%d --stats p.bf | cmp - in", level);
    expect_error(result, 0, "then all together");
  }
}

Test(sections, errors_and_warnings_keep_their_place) {
  sh("{ echo ,; " FILLER "echo '[-][+]<+'; " FILLER "} >p.bf");
  expect_error(sh("bfc --tape=right p.bf"), 3, "p.bf:60002:8: error");
  expect_error(sh("bfc --check p.bf"), 0, "p.bf:60002:4: warning");
}
