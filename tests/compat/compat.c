// What a release promised. Each folder here holds files that one made or took, and never changes.
#include <stdlib.h>

#include "../support/support.h"

#define COPY "cp -R \"$CHECKOUT\"/tests/compat/v1/* . && "
#define COPY_BOTH COPY "cp -R \"$CHECKOUT\"/tests/compat/v2/* . && "

// Since 1.2 a record says if nothing was compared, and the summary no longer calls that a pass.
#define BUT_FOR_UNCHECKED_JOBS \
  " | sed 's/,\"checked\":false//; s/^2 passed, 5 failed/4 passed, 5 failed/'"

Test(compat, a_client_of_each_header_runs_on_this_library) {
  static const char *const RELEASES[] = {COPY, COPY_BOTH};
  require_plain_build();
  for (size_t i = 0; i < COUNT_OF(RELEASES); i++) {
    expect_out(sh("%s lib=$(dirname \"$BFC\"); %s client.c -o client -L\"$lib\" -lbfc && "
                  "LD_LIBRARY_PATH=$lib ./client | diff - client.out",
                  RELEASES[i], getenv("MUSL") ? "musl-gcc" : "cc"),
               0, "");
  }
}

Test(compat, the_first_command_lines_and_files_give_the_same_results) {
  require_json();
  expect_out(sh(COPY "sh commands.sh" BUT_FOR_UNCHECKED_JOBS " | diff - commands.out"), 0, "");
}

Test(compat, the_second_command_lines_give_the_same_results) {
  expect_out(sh(COPY_BOTH "sh commands.sh | diff - commands.out"), 0, "");
}

Test(compat, the_second_journals_stand_whole) {
  require_json();
  expect_error(
      sh(COPY_BOTH "cp sealed.jsonl r; " RECORDS "jobs.jsonl -o r --resume; cmp r sealed.jsonl"), 0,
      "(9 done earlier)");
  expect_shown(sh("bfc --batch class --ignore-line-ends -O3 --cell=16 --out-dir graded --resume"),
               1, "1 passed, 2 failed");
  expect_out(sh("grep -c -x -F -f \"$CHECKOUT/tests/compat/v2/graded/results.jsonl\" "
                "graded/results.jsonl"),
             0, "2\n");
}

Test(compat, the_first_benchmark_results_open) {
  require_command("python3");
  expect_shown(sh(COPY "python3 -B \"$CHECKOUT/bench/compare.py\" results.json results.json"), 0,
               "too few runs");
}
