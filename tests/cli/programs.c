// Every program in programs/, on every engine at every level.
#include <stdlib.h>

#include "../support/support.h"

// Unoptimized, a heavy program is checked only this far into its output. A slow build runs it
// only optimized, and on two engines.
enum { HEAVY_PREFIX = 100 };

static void check_programs(int level) {
  char *manifest = strdup(sh("tail -n +2 \"$PROGRAMS/manifest.tsv\"")->out.items);
  char name[64], cell[8], set[16], eof[16];
  int count = 0, used;
  bool is_plain = is_plain_build();
  for (const char *row = manifest;
       sscanf(row, "%63s %7s %15s %15s%n", name, cell, set, eof, &used) == 4;
       row += used, count++) {
    EACH_CHOICE(engine, "engine") {
      bool is_reference = strcmp(engine, "reference") == 0;
      if (is_reference && level) continue;
      bool is_heavy = strcmp(set, "heavy") == 0, is_cut = is_heavy && level < 2;
      bool is_quick = !is_cut && (strcmp(engine, "tail") == 0 || strcmp(engine, "jit") == 0);
      if (is_heavy && !is_plain && !is_quick) continue;
      int limit = is_cut ? HEAVY_PREFIX : 1 << 20;
      const Result *result =
          sh("p=\"$PROGRAMS/%s\"; [ -f \"$p.in\" ] && exec <\"$p.in\"; "
             "bfc -O%d --engine=%s --cell=%s --eof=%s --max-output=%d \"$p\".*bf >got; echo $?; "
             "head -c %d \"$p.out\" | cmp - got",
             name, level, engine, cell, eof, limit, limit);
      expect_out(result, 0, is_cut ? "4\n" : "0\n");
    }
  }
  cr_expect_eq(count, strtol(sh("ls \"$PROGRAMS\"/*bf | wc -l")->out.items, NULL, 10));
  free(manifest);
}

Test(programs, level_0) { check_programs(0); }
Test(programs, level_1) { check_programs(1); }
Test(programs, level_2) { check_programs(2); }
Test(programs, level_3) { check_programs(3); }

Test(programs, at_every_vector_level) {
  EACH_CHOICE(vector, "vector") {
    expect_out(
        sh("BFC_VECTOR=%s bfc \"$PROGRAMS/sieve.bf\" | cmp - \"$PROGRAMS/sieve.out\"", vector), 0,
        "");
  }
  expect_error(sh("BFC_VECTOR=portable bfc --stats -e ''"), 0, "portable");
}

Test(programs, the_encoder_writes_a_program_that_prints_its_input) {
  expect_out(sh("printf 'any text' | bfc \"$PROGRAMS/encoder.bf\" | bfc -"), 0, "any text");
}
