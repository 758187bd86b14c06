// The journal as a database: crashes, damage, stale records and rival writers.
#include <stdlib.h>

#include "../support/support.h"
#include "cli/batch/digest.h"

#define RESUME RECORDS "jobs -o got --resume"
#define IS_WHOLE "cat got" WITHOUT_TIMES " | cmp - whole"

Test(journal, the_digest_is_siphash) {
  Digest digest = digest_add((Digest){0x0706050403020100, 0x0F0E0D0C0B0A0908}, "", 0);
  cr_expect(digest.low == 0xE6A825BA047F81A3 && digest.high == 0x930255C71472F66D);
}

Test(journal, resumes_after_a_signal_and_runs_nothing_twice) {
  make_jobs(20);
  sh("cp jobs stuck; echo '{\"id\":\"last\",\"code\":\"+[]\"}' >>stuck; "
     "echo '{\"id\":\"last\",\"code\":\"+\"}' >>jobs; " RECORDS "jobs" WITHOUT_TIMES " >whole");
  expect_out(
      sh(": >got; " RECORDS "stuck -o got & until [ $(wc -l <got) = 20 ]; do sleep 0.01; done; "
         "kill $!; wait $!"),
      143, "");
  expect_out(sh("sed -i 's/run_us\":/&777777/' got; printf '{\"job\":21,\"i' >>got; " RESUME
                " && " IS_WHOLE " && grep -c :777777 got"),
             0, "20\n");
  expect_error(sh("tail -n 5 jobs | " RECORDS "- -o got --resume"), 2, "cannot resume");
  expect_error(sh(RECORDS "/dev/null -o got --resume"), 2, "cannot resume");
  expect_out(sh(IS_WHOLE), 0, "");
}

// Each round kills a batch once its journal has some size, and then does what a power loss could.
Test(journal, any_crash_resumes_to_the_unbroken_result) {
  static const char *const DAMAGE[] = {
      "true",
      "truncate -s $at got",
      "truncate -s $at got; truncate -s +$some got",
      "dd if=/dev/zero of=got bs=1 seek=$at count=$some conv=notrunc",
      ": >o/$job-n$job.out",
      "rm -f o/$job-n$job.out",
      "printf x | dd of=o/$job-n$job.out conv=notrunc"};
  make_jobs(300);
  sh(RECORDS "jobs --out-dir want -o got; cat got" WITHOUT_TIMES " >whole; mkfifo in");
  unsigned seed = 1;
  for (size_t round = 0; round < 6 * COUNT_OF(DAMAGE); round++) {
    int fed = 1 + rand_r(&seed) % 300, awaited = rand_r(&seed) % (fed + 1);
    if (round % 2) sh("rm -r got o");
    // The jobs come down a pipe that stays open, so the batch is always killed and never ends.
    expect_out(
        sh("touch got; " RECORDS "in -o got --out-dir o --resume & exec 3>in; head -n %d jobs >&3; "
           "until [ $(wc -l <got) -ge %d ] || [ %zu = 0 ]; do :; done; kill -9 $!; wait $!",
           fed, awaited, round % 2),
        137, "");
    static const char DO[] = "at=$((%d %% ($(wc -c <got) + 1))) some=%d job=%d; mkdir -p o; %s";
    int at = rand_r(&seed), some = 1 + rand_r(&seed) % 900, job = 1 + rand_r(&seed) % fed;
    const char *damage = DAMAGE[round % COUNT_OF(DAMAGE)];
    sh(DO, at, some, job, damage);
    expect_out(sh("head -c 400 got | grep -qa '}$' || truncate -s 9 got; " RESUME
                  " --out-dir o && " IS_WHOLE " && diff -r -x '.bfc-*' o want"),
               0, "");
    sh(DO, at, some, job, damage);
  }
}

Test(journal, a_record_stands_only_for_the_job_that_made_it) {
  static const char *const CHANGES[] = {"echo ,+. >a.bf",
                                        "printf y >a.in",
                                        "printf y >a.out",
                                        "rm a.bf",
                                        "flags=--max-output=0",
                                        "flags=--syntax=ook",
                                        "sed -i 's/\"passed\"/\"failed\"/' got; printf y >a.out"};
  for (size_t i = 0; i < COUNT_OF(CHANGES); i++) {
    expect_out(
        sh("echo ,. >a.bf; printf x | tee a.in >a.out; echo + >b.bf; "
           "run() { bfc --batch b.bf a.bf b.bf --format=jsonl \"$@\"; }; run -o got || exit 9; %s; "
           "run $flags" WITHOUT_TIMES " >whole; run $flags -o got --resume; echo $?; " IS_WHOLE
           "; ls -A | grep resuming",
           CHANGES[i]),
        1, "1\n");
  }
}

Test(journal, a_shorter_list_drops_the_other_records) {
  make_jobs(5);
  expect_error(sh(RECORDS "jobs -o got; sed -i '4,$d' jobs; " RESUME), 0, "no longer in the batch");
  expect_out(sh(RECORDS "jobs" WITHOUT_TIMES " >whole; " IS_WHOLE), 0, "");
}

Test(journal, a_file_that_is_no_journal_is_left_alone) {
  static const char *const FILES[] = {"{\\n  \"a\": 1\\n}\\n",
                                      "\\n{\"job\":1}\\n",
                                      "{\"job\":1,\"id\":\"n1\",\"mine\":1}\\n",
                                      "{\"jobs\"",
                                      "\\0\\0data",
                                      "{\\0\"\\0",
                                      "notes",
                                      "\\n"};
  make_jobs(2);
  for (size_t i = 0; i < COUNT_OF(FILES); i++) {
    expect_error(sh("printf '%s' | tee got >copy; " RESUME, FILES[i]), 2, "is not a record");
    expect_out(sh("cmp got copy"), 0, "");
  }
  expect_error(sh(RECORDS "jobs -o got; echo mine >>got; " RESUME), 2, "line 3 of got");
}

Test(journal, has_one_writer_at_a_time) {
  make_jobs(3);
  expect_out(sh("mkfifo in; " RECORDS "in -o got --resume & exec 3>in; cat jobs >&3; until [ -s "
                "got ]; do sleep 0.01; done; " RESUME " 2>&1 | grep -c 'another batch'; " RECORDS
                "jobs -o got; echo $?; exec 3>&-; wait; wc -l <got"),
             0, "1\n2\n3\n");
}

Test(journal, records_on_standard_output_resume_from_the_folder) {
  make_jobs(3);
  expect_out(sh("head -n 2 jobs | " RECORDS "- --out-dir o >first; " RECORDS
                "jobs --out-dir o --resume >second; "
                "head -n 2 second | cmp - first; wc -l <second"),
             0, "3\n");
}

Test(journal, a_record_without_a_seal_is_redone_if_its_output_is_lost) {
  make_jobs(3);
  expect_out(
      sh(RECORDS
         "jobs --out-dir o -o got; sed -i 's/,\"seal\":\"[^\"]*\"//' got; : >o/2-n2.out; " RESUME
         " --out-dir o; grep -c seal got; cat o/*"),
      0, "1\n123");
}
