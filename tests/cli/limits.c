// Programs that would never stop, and sources at and past the limits.
#include "../support/support.h"

#define REPEAT(count, command) "head -c " #count " /dev/zero | tr '\\0' '" command "'; "

Test(limits, a_runaway_tape_is_stopped) {
  EACH_CHOICE(engine, "engine") {
    expect_error(sh("bfc --engine=%s --max-memory=2M -e '+[>+]'", engine), 4, "--max-memory");
    expect_error(sh("bfc --engine=%s --max-memory=2M --cell=32 -e '+[<+]'", engine), 4,
                 "--max-memory");
  }
  expect_error(sh("bfc --max-memory=2M -e '+[->+]+[+>-]'; bfc --max-memory=2M -e '+[+>-]'"), 4,
               "memory");
}

Test(limits, little_address_space_is_enough) {
  require_plain_build();
  for (int level = 2; level <= 3; level++) {
    expect_out(sh("ulimit -v 262144; bfc -O%d \"$PROGRAMS/hello.bf\"", level), 0,
               "Hello, world!\n");
    expect_error(sh("ulimit -v 262144; bfc -O%d -e '+[>+]'", level), 4, "memory");
    expect_error(sh("ulimit -v 262144; bfc -O%d -e '+[<+]'", level), 4, "memory");
  }
}

Test(limits, a_timeout_stops_every_endless_shape) {
  static const char *const SHAPES[] = {"-e '+[]'",
                                       "-e '+[--]'",
                                       "-e '+[>+<]'",
                                       "-e '+[,+]'",
                                       "-e '+[[-]+]'",
                                       "-e '+[.]'",
                                       "--tape=wrap --tape-size=3 -e '+>+>+[>]'",
                                       "--tape=clamp -e '+[<]'",
                                       "--cell=64 -e '-[>+>+[<]>,-]'",
                                       "--max-memory=64G --cell=64 -e '+[>[>]+[<]>]'"};
  static const char *const WAYS[] = {"--engine=reference", "-O0", "-O2", "-O3"};
  for (size_t i = 0; i < COUNT_OF(SHAPES) * COUNT_OF(WAYS); i++) {
    expect_error(sh("bfc --timeout=0.05 %s %s >/dev/null", SHAPES[i / 4], WAYS[i % 4]), 4,
                 "--timeout");
  }
  expect_error(sh("mkfifo idle; exec 3<>idle; bfc --timeout=0.05 -e , <&3"), 4, "--timeout");
}

Test(limits, a_million_nested_loops_run_and_more_are_refused) {
  sh("{ printf ,; " REPEAT(1000000, "[") "printf .-; " REPEAT(1000000, "]") "} >deep.bf");
  for (int level = 0; level <= 3; level++)
    expect_out(sh("printf '\\1' | bfc -O%d deep.bf", level), 0, "\1");
  expect_error(sh("bfc -O1 --emit=c deep.bf"), 4,
               "deep.bf:1:20002: error: blocks nested more than 20,000");
  expect_error(sh("{ printf '['; cat deep.bf; } | bfc -"), 4,
               ":1:1000002: error: loops are nested");
}

Test(limits, a_source_of_100_mb_runs_and_one_past_the_limit_is_refused) {
  require_plain_build();
  expect_out(
      sh("yes '>>>>>>>>>>++++++++++[-<<<<<<<<<<+++++>>>>>>>>>>]<<<<<<<<<< fifty more on cell zero, "
         "unless the input has ended' | tr -d , | head -n 1000001 | { printf ,; cat; echo .; } "
         ">large.bf; "
         "[ $(wc -c <large.bf) -gt 100000000 ] && bfc large.bf"),
      0, "\262");
  expect_error(sh("truncate -s 1073741825 huge.bf; bfc huge.bf"), 4, "larger than 1 GiB");
  expect_error(sh("bfc /dev/zero"), 4, "larger than 1 GiB");
}

Test(limits, a_runaway_is_shown_with_its_direction) {
  EACH_CHOICE(engine, "engine") {
    const Result *result = sh("bfc --engine=%s --max-memory=1M -e '++[>+<<-]'", engine);
    expect_error(result, 4, "-e:1:3: error");
    expect_error(result, 4, "going left");
    expect_error(sh("bfc --engine=%s --max-memory=1M -e '+[-]+[>+]'", engine), 4, "-e:1:6: error");
  }
}

Test(limits, the_hint_at_the_end_of_input_names_the_other_modes) {
  expect_error(sh("bfc --eof=unchanged --timeout=0.5 -e '+[,]'"), 4,
               "try --eof=zero or --eof=minus-one");
}

// A calloc that fills its memory would touch 2 GiB here.
Test(limits, a_wide_tape_does_not_count_on_a_lazy_calloc) {
  require_plain_build();
  require_command("/usr/bin/time");
  expect_out(sh("MALLOC_PERTURB_=1 /usr/bin/time -f %%M -o peak bfc --syntax=bpk -e '>{100000}+.'; "
                "test $(cat peak) -lt 100000"),
             0, "\1");
}

// A folder stands in for the control groups, in a mount namespace that lasts for one command.
Test(limits, a_control_group_is_a_limit_like_ours) {
  if (sh("unshare -rm mount --bind . /sys/fs/cgroup")->status) cr_skip_test("needs namespaces");
  const Result *result =
      sh("mkdir -p g/memory; echo 50000000 | tee g/memory.max >g/memory/memory.limit_in_bytes; "
         "echo 49000000 | tee g/memory.current >g/memory/memory.usage_in_bytes; "
         "unshare -rm sh -c 'mount --bind g /sys/fs/cgroup && bfc -e \"+.[>+]\"'");
  expect_out(result, 4, "\1");
  expect_error(result, 4, "control group");
}
