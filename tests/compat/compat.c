// What a release promised. Each folder here holds files that one made or took, and never changes.
#include <stdlib.h>

#include "../support/support.h"

#define COPY "cp -R \"$CHECKOUT\"/tests/compat/v1/* . && "

Test(compat, a_client_of_the_first_header_runs_on_this_library) {
  require_plain_build();
  expect_out(sh(COPY "lib=$(dirname \"$BFC\"); %s client.c -o client -L\"$lib\" -lbfc && "
                     "LD_LIBRARY_PATH=$lib ./client | diff - client.out",
                getenv("MUSL") ? "musl-gcc" : "cc"),
             0, "");
}

Test(compat, the_first_command_lines_and_files_give_the_same_results) {
  require_json();
  expect_out(sh(COPY "sh commands.sh | diff - commands.out"), 0, "");
}

Test(compat, the_first_benchmark_results_open) {
  require_command("python3");
  expect_shown(sh(COPY "python3 -B \"$CHECKOUT/bench/compare.py\" results.json results.json"), 0,
               "too few runs");
}
