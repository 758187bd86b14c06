// What -O3 asks of the system.
#include <stdlib.h>

#include "../support/support.h"

static void require_native_code(void) {
  if (!strstr(sh("bfc -O3 --stats -e +")->err.items, "jit")) cr_skip_test("no native code here");
}

Test(native, no_page_is_writable_and_executable) {
  require_native_code();
  if (getenv("EMULATED")) cr_skip_test("an emulator has such pages of its own");
  expect_out(sh("mkfifo in out; bfc -O3 -fno-lazy -e '+.,' <in >out & exec 3>in; head -c 1 out "
                ">/dev/null; "
                "grep -c ' rwx' /proc/$!/maps; grep -q ' r-xp 00000000 00:00 0 *$' /proc/$!/maps"),
             0, "0\n");
}

Test(native, code_that_never_runs_is_not_compiled) {
  require_native_code();
  sh("{ yes , | head -n 200; echo [; yes '>,.' | head -n 50000; echo ]; } >p.bf");
  const char *stats = strstr(sh("bfc -O3 --stats=json p.bf")->err.items, "native_bytes\":");
  cr_assert(stats);
  cr_expect_lt(strtol(strchr(stats, ':') + 1, NULL, 10), 50000);
}

Test(native, perf_is_told_of_source_loops) {
  require_native_code();
  expect_shown(sh("BFC_PERF_MAP=1 bfc -O3 -fno-lazy -e '>,[.,]' & wait $!; cat /tmp/perf-$!.map; "
                  "rm /tmp/perf-$!.map"),
               0, " bf_loop_at_1:3\n");
}
