#include "../support/support.h"

#define RECORDS "bfc --batch --format=jsonl --jobs-file "
#define WITHOUT_TIMES " | sed 's/,\"compile_us\":[0-9]*,\"run_us\":[0-9]*//'"

static void require_json(void) {
  if (sh("bfc --batch --jobs-file -")->status == 0) return;
  expect_error(sh("bfc --batch --jobs-file -"), 2, "make deps");
  cr_skip_test("built without Jansson");
}

// Job N prints the digits of N backwards.
static void make_jobs(int count) {
  require_json();
  save_text("reverse.bf", ">,[>,]<[.<]");
  sh("seq %d | sed 's/.*/{\"id\":\"n&\",\"path\":\"reverse.bf\",\"input\":\"&\"}/' >jobs", count);
}

Test(batch, runs_files_and_folders) {
  sh("mkdir -p d/e; cd d; printf ',[.,]' | tee same.b e/other.bf >../alone.bf; printf ] "
     ">broken.bf; "
     "echo abc | tee same.in same.out >e/other.in; echo abd >e/other.out; echo ']' >notes.txt");
  expect_shown(sh("bfc --batch alone.bf d/same.b"), 0, "2 passed, 0 failed");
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
      sh(RECORDS "jobs -j1" WITHOUT_TIMES " | sed 's/\"error\":\"[^\"]*\"/E/'"), 0,
      "{\"job\":1,\"id\":1,\"status\":\"error\",\"exit\":4,E,\"output\":\"\"}\n"
      "{\"job\":2,\"id\":2,\"status\":\"error\",\"exit\":4,E,\"output\":\"\"}\n"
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
                 "400 passed");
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

Test(batch, resumes_after_a_signal_or_a_torn_record) {
  make_jobs(20);
  sh("cp jobs stuck; echo '{\"id\":\"last\",\"code\":\"+[]\"}' >>stuck; "
     "echo '{\"id\":\"last\",\"code\":\"+\"}' >>jobs; " RECORDS "jobs" WITHOUT_TIMES " >whole");
  expect_out(
      sh(": >got; " RECORDS "stuck -o got & until [ $(wc -l <got) = 20 ]; do sleep 0.01; done; "
         "kill $!; wait $!"),
      143, "");
  // Without the program, any job that ran again would fail.
  expect_out(sh("rm reverse.bf; printf '{\"job\":21,\"i' >>got; " RECORDS
                "jobs -o got --resume && cat got" WITHOUT_TIMES " | cmp - whole"),
             0, "");
  expect_error(sh("tail -n 5 jobs | " RECORDS "- -o got --resume"), 2, "cannot resume");
  expect_out(sh("wc -l <got"), 0, "21\n");
}

Test(batch, stops_when_results_cannot_be_written) {
  make_jobs(5);
  expect_error(sh(RECORDS "jobs >/dev/full"), 2, "No space left on device");
}
