#include "../support/support.h"

Test(batch, runs_files_and_folders) {
  sh("mkdir -p d/e; cd d; printf ',[.,]' | tee same.b e/other.bf >../alone.bf; printf ] "
     ">broken.bf; "
     "echo abc | tee same.in same.out >e/other.in; echo abd >e/other.out; echo ']' >notes.txt");
  expect_shown(sh("bfc --batch alone.bf d/same.b"), 0, "1 passed, 0 failed");
  const Result *result = sh("bfc --batch -j3 d missing.bf");
  expect_shown(result, 1, "FAIL d/broken.bf: exit status 1\nd/broken.bf:1:1: error: unmatched");
  expect_shown(result, 1,
               "differs at byte 2, on line 1\n  expected \"abd\\n\"\n  got      \"abc\\n\"");
  expect_shown(result, 1, "1 passed, 3 failed");
  expect_error(sh("bfc --batch --format=jsonl -o d/same.out d"), 2, "would overwrite");
  expect_error(sh("mkdir empty; bfc --batch empty"), 2, "no .b or .bf file");
  expect_error(sh("bfc --batch --shard=3/2 d"), 2, "K from 1 to N");
  expect_error(sh("bfc --batch -j0 d"), 2, "from 1");
}

Test(batch, one_bad_job_affects_no_other) {
  require_json();
  save_text(
      "jobs",
      "\xEF\xBB\xBF{\"code\":\"+[]\",\"timeout\":0.05}\r\n"
      "\r\n"
      "{\"code\":\"+[>+]\",\"max_memory\":\"1M\"}\n"
      "{\"id\":\"\\\"\\n\",\"code\":\">>>,+.\",\"input_base64\":\"/g==\",\"expected\":\"x\"}\n"
      "{\"code\":\n"
      "{\"id\":7,\"code\":\"+\",\"cell\":9}\n"
      "{\"code\":\"+.,\",\"eof\":\"error\"}\n"
      "{\"code\":\">>>.,.\",\"input\":\"\\u0000\",\"expected_base64\":\"AAA=\"}");
  expect_out(
      sh(RECORDS "jobs -j1" RESULTS_ONLY " | sed 's/\"error\":\"[^\"]*\"/E/'"), 0,
      "{\"job\":1,\"id\":1,\"status\":\"error\",\"exit\":4,E,\"output\":\"\"}\n"
      "{\"job\":2,\"id\":2,\"status\":\"error\",\"exit\":4,E,\"line\":1,\"column\":2,\"output\":"
      "\"\"}\n"
      "{\"job\":3,\"id\":\"\\\"\\n\",\"status\":\"failed\",\"exit\":0,\"first_difference\":0,"
      "\"output_base64\":\"/w==\"}\n"
      "{\"job\":4,\"id\":4,\"status\":\"error\",\"exit\":2,E,\"output\":\"\"}\n"
      "{\"job\":5,\"id\":7,\"status\":\"error\",\"exit\":2,E,\"output\":\"\"}\n"
      "{\"job\":6,\"id\":6,\"status\":\"error\",\"exit\":3,E,\"line\":1,\"column\":3,"
      "\"output\":\"\\u0001\"}\n"
      "{\"job\":7,\"id\":7,\"status\":\"passed\",\"exit\":0,\"output\":\"\\u0000\\u0000\"}\n");
  expect_shown(sh("echo '{\"code\":\"+[.]\"}' | bfc --batch --jobs-file -"), 1, "16777216 bytes");
}

Test(batch, keeps_order_and_compiles_once) {
  make_jobs(3000);
  expect_out(sh(RECORDS "jobs -j8 >all && grep -c '\"compile_us\":0,' all"), 0, "2999\n");
  expect_out(sh("seq 3000 | rev >want; sed 's/.*output\":\"//; s/\"}//' all | cmp - want"), 0, "");
}

Test(batch, many_threads_share_a_program_on_every_engine) {
  make_jobs(400);
  EACH_CHOICE(engine, "engine") {
    expect_shown(sh("bfc --batch --jobs-file jobs -j8 --engine=%s --tape=right", engine), 0,
                 "400 unchecked");
  }
}

Test(batch, answers_a_stream_before_it_ends) {
  require_json();
  expect_shown(
      sh("mkfifo in out; " RECORDS "- <in >out & exec 3>in 4<out; "
         "echo '{\"code\":\",.\",\"input\":\"x\"}' >&3; head -n 1 <&4; exec 3>&-; wait $!"),
      0, "\"output\":\"x\"");
}

Test(batch, shards_merge_into_the_whole) {
  make_jobs(50);
  expect_out(
      sh(RECORDS "jobs" WITHOUT_TIMES " >whole; for k in 1 2 3; do " RECORDS
                 "jobs --shard=$k/3 >part$k; wc -l <part$k; done; sort -t: -k2n part?" WITHOUT_TIMES
                 " | cmp - whole"),
      0, "17\n17\n16\n");
}

Test(batch, no_id_escapes_the_folder_or_meets_another) {
  require_json();
  sh("for id in ../up /abs same same; do echo '{\"id\":\"'$id'\",\"code\":\"+.\"}'; done >jobs");
  expect_out(sh("bfc --batch --jobs-file jobs --out-dir o >/dev/null && ls . o && cat o/*.out"), 0,
             ".:\njobs\no\n\no:\n1-.._up.out\n2-_abs.out\n3-same.out\n4-same.out\nresults."
             "jsonl\n\1\1\1\1");
}

Test(batch, stops_when_results_cannot_be_written) {
  make_jobs(5);
  expect_error(sh(RECORDS "jobs >/dev/full"), 2, "No space left on device");
}

Test(batch, a_write_error_ends_a_batch_whose_pipe_is_idle) {
  require_json();
  expect_error(sh("mkfifo in; " RECORDS
                  "- <in >/dev/full & exec 3>in; echo '{\"code\":\"+\"}' >&3; wait $!"),
               2, "No space left");
  expect_error(sh("mkdir -p o/1-1.out; " RECORDS
                  "- --out-dir o <in & exec 3>in; echo '{\"code\":\"+\"}' >&3; wait $!"),
               2, "cannot write");
}

Test(batch, extensions_match_in_any_case) {
  sh("mkdir d; cd d; echo ] >BAD.BF; echo ,. >Echo.B; printf x >Echo.IN; printf y >Echo.Out; "
     "echo 'Ook. Ook. Ook! Ook.' >a.OOK; printf '\\1' >a.out");
  const Result *result = sh("bfc --batch d");
  expect_shown(result, 1, "expected \"y\"\n  got      \"x\"");
  expect_shown(result, 1, "1 passed, 2 failed");
  expect_error(result, 1, "d: found 3 programs, 1 .in and 2 .out");
  expect_shown(sh("bfc --batch d/Echo.B"), 1, "0 passed");
  expect_shown(sh("rm d/a.out; ln -s gone d/a.out; bfc --batch d/a.OOK"), 1, "cannot read d/a.out");
}

Test(batch, a_closed_pipe_is_no_pass) {
  require_json();
  expect_out(sh("yes '{\"code\":\"]\"}' | head -n 20000 >jobs; { " RECORDS
                "jobs; echo $? >status; } | head -n 1 >/dev/null; cat status"),
             0, "1\n");
  expect_out(
      sh("{ bfc --batch --jobs-file jobs; echo $? >status; } | head -n 1 >/dev/null; cat status"),
      0, "1\n");
  expect_out(sh("yes '{\"code\":\"+\"}' | { " RECORDS
                "-; echo $? >status; } | head -n 1 >/dev/null; cat status"),
             0, "2\n");
}

Test(batch, no_signal_ends_the_jobs) {
  require_json();
  expect_shown(
      sh("mkfifo in out; " RECORDS
         "- <in >out & exec 3>in 4<out; echo '{\"code\":\"+\"}' >&3; head -n 1 <&4; "
         "kill -ALRM $!; sleep 0.1; echo '{\"code\":\"]\"}' >&3; exec 3>&-; cat <&4; wait $!"),
      1, "\"job\":2");
}

Test(batch, closed_descriptors_are_not_reused) {
  require_json();
  save_text("jobs", "{\"code\":\"]\",\"note\":1}\n");
  expect_out(sh("bfc --batch --jobs-file jobs --out-dir o >&- 2>&-; echo $?; " RECORDS
                "jobs -o r <&- >&- 2>&-; cut -c1-8 r o/results.jsonl"),
             0, "1\n{\"job\":1\n{\"job\":1\n");
  expect_error(sh(RECORDS "- <&-"), 2, "cannot read standard input");
  expect_error(sh("echo '{\"code\":\"+\"}' | " RECORDS "- >&-"), 2, "cannot write standard output");
}

Test(batch, many_threads_fit_a_small_address_space) {
  require_json();
  require_plain_build();
  expect_shown(sh("yes '{\"code\":\"+.\"}' | head -n 200 >jobs; ulimit -v 262144; bfc --batch -j32 "
                  "--jobs-file jobs"),
               0, "200 unchecked");
  expect_shown(
      sh("{ printf '{\"code\":\"'; head -c 24000000 /dev/zero | tr '\\0' x; echo '\"}'; } >jobs; "
         "ulimit -v 100000; bfc --batch -j1 --jobs-file jobs"),
      1, "out of memory");
}

Test(batch, limits_hold_for_each_job) {
  require_json();
  save_text("jobs",
            "{\"code\":\"+[]\",\"timeout\":1e-10}\n{\"code\":\"+[]\",\"cpu_time\":0.02}\n"
            "{\"code\":\",\",\"input_file\":\"fifo\",\"timeout\":0.05}\n{\"path\":\"fifo\","
            "\"timeout\":0.05}\n");
  expect_out(sh("mkfifo fifo; " RECORDS "jobs | grep -c '\"exit\":4'"), 0, "4\n");
}

Test(batch, an_id_is_shown_bounded_and_escaped) {
  require_json();
  expect_shown(
      sh("printf '%%s' '{\"id\":\"a\\u009b2J\",\"code\":\"]\"}' | bfc --batch --jobs-file -"), 1,
      "FAIL a\\xC2\\x9B2J");
  cr_expect_lt(sh("printf '{\"id\":\"%%0100000d\",\"code\":\"]\"}' 1 | bfc --batch --jobs-file -")
                   ->out.count,
               1000);
}

Test(batch, a_difference_in_how_a_file_was_saved_is_named) {
  sh("echo ',[.,]' >a.bf; printf 'x\\ny\\n' >a.in");
  expect_shown(sh("printf 'x\\r\\ny\\r\\n' >a.out; bfc --batch a.bf"), 1, "--ignore-line-ends");
  expect_shown(sh("bfc --batch a.bf --format=jsonl"), 1, "\"hint\":\"only the line ends");
  expect_shown(sh("bfc --batch a.bf --ignore-line-ends"), 0, "1 passed");
  expect_shown(sh("printf 'x\\r\\nz\\r\\n' >a.out; bfc --batch a.bf --ignore-line-ends"), 1,
               "at byte 2, on line 2");
  expect_shown(sh("printf 'x\\ny' >a.out; bfc --batch a.bf"), 1, "after the last line");
  expect_shown(sh("printf '\\357\\273\\277x\\ny\\n' >a.out; bfc --batch a.bf"), 1,
               "byte order mark");
  expect_shown(sh("iconv -t UTF-16 a.in >a.out; bfc --batch a.bf"), 1, "UTF-16");
}
