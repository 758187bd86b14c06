// A green batch can be trusted: cases are paired, and what is not checked or not used is named.
#include "../support/support.h"

#define CLASS                                                                                 \
  "mkdir s t; echo ',[.,]' >s/ann.bf; echo ',.' >'s/=1+1.bf'; echo ] >s/bob.b; "              \
  "echo '+[.]' >s/cy.bf; echo , >s/dee.txt; for n in 2 10; do printf $n >t/$n.in; printf $n " \
  ">t/$n.out; done; printf 3 >t/input3.txt; printf 3 >t/output3.txt; "
#define GRADE "bfc --batch s --cases=t --max-output=100K "

Test(grading, cases_are_paired_as_people_name_them) {
  static const char *const PAIRS[][2] = {{"a.1.in", "a.1.out"},     {"a-2.in", "a-2.ans"},
                                         {"a.in.txt", "a.out.txt"}, {"a.in", "a.ans"},
                                         {"a.input", "a.expected"}, {"A.IN", "a.Out"},
                                         {"a.big.in", "a.big.out"}, {"a_in.txt", "a_out.txt"}};
  for (size_t i = 0; i < COUNT_OF(PAIRS); i++) {
    sh("rm -r d; mkdir d; cd d; echo ,. >a.bf; printf x >%s; printf y >%s", PAIRS[i][0],
       PAIRS[i][1]);
    expect_shown(sh("bfc --batch d"), 1, "expected \"y\"\n  got      \"x\"\n0 passed, 1 failed");
    expect_shown(sh("bfc --batch d/a.bf"), 1, "got      \"x\"");
  }
}

Test(grading, each_pair_is_a_job_of_the_program_that_it_fits_best) {
  sh("mkdir d; cd d; for p in a a.b C; do echo ,. >$p.bf; done; "
     "for c in a.10 a.2 a.b c; do printf x | tee $c.in >$c.out; done");
  expect_out(sh("bfc --batch d --format=jsonl | cut -d'\"' -f6,10"), 0,
             "d/C.bf\"passed\nd/a.b.bf\"passed\nd/a.bf:2\"passed\nd/a.bf:10\"passed\n");
}

Test(grading, files_that_are_not_used_are_named) {
  const Result *result =
      sh("mkdir d; cd d; echo + >a.bf; touch a.out a.ans b.bf.txt z.in notes.md; cd ..; bfc "
         "--batch d");
  expect_error(result, 0, "d/a.ans is not used");
  expect_error(result, 0, "d/b.bf.txt is not used");
  expect_error(result, 0, "d/z.in is not used");
  cr_expect(!strstr(result->err.items, "notes"));
  expect_error(sh("bfc --batch d/z.in"), 0, "looks like a case");
}

Test(grading, checked_is_not_the_same_as_ran) {
  expect_shown(sh("echo + >a.bf; bfc --batch a.bf"), 0, "0 passed, 0 failed");
  expect_shown(sh("bfc --batch a.bf"), 0, "; 1 unchecked");
  expect_shown(sh("bfc --batch a.bf --format=jsonl"), 0, "\"checked\":false");
  expect_shown(sh("bfc --batch a.bf --format=csv"), 0, "\"unchecked\"");
  expect_shown(sh("bfc --batch a.bf --require-expected"), 1, "FAIL a.bf: there is no expected");
  expect_error(sh("bfc --batch a.bf --format=jsonl -o r"), 0, "1 unchecked");
  expect_error(sh("bfc --batch a.bf --format=jsonl -o r --resume --require-expected"), 1,
               "1 failed");
  require_json();
  save_text("j.jsonl", "{\"code\":\"+\",\"expected\":null}\n{\"code\":\"+\",\"result\":\"x\"}\n");
  expect_shown(sh("bfc --batch j.jsonl"), 0, "2 unchecked");
  expect_shown(sh("bfc --batch j.jsonl --require-expected"), 1, "0 passed, 2 failed");
}

Test(grading, a_class_gets_a_table) {
  const Result *result = sh(CLASS GRADE);
  expect_shown(result, 1,
               "program    score  2        3        10\n"
               "s/=1+1.bf  2/3    ok       ok       wrong\n"
               "s/ann.bf   3/3    ok       ok       ok\n"
               "s/bob.b    0/3    invalid  invalid  invalid\n"
               "s/cy.bf    0/3    limit    limit    limit\n"
               "5 passed, 7 failed");
  expect_error(result, 1, "s/dee.txt is not used");
  expect_error(sh("mkdir none; bfc --batch s --cases=none"), 2, "holds no case");
}

Test(grading, csv_keeps_names_as_text) {
  expect_out(sh(CLASS "cd s; bfc --batch =1+1.bf ann.bf --cases=../t --format=csv"), 1,
             "\xEF\xBB\xBFprogram,score,out_of,\"2\",\"3\",\"10\"\r\n"
             "\"'=1+1.bf\",2,3,ok,ok,wrong\r\n\"ann.bf\",3,3,ok,ok,ok\r\n");
  expect_shown(sh("printf '@\"x\\1' | tee s/ann.in >s/ann.out; bfc --batch s/ann.bf --format=csv"),
               0, ",\"'@\"\"x\\x01\",,,,\r\n");
}

Test(grading, the_table_resumes_and_shards) {
  sh(CLASS GRADE "--format=csv -o whole.csv");
  expect_error(sh("head -n 8 whole.csv.journal >got.csv.journal; " GRADE
                  "--format=csv -o got.csv --resume; cmp got.csv whole.csv"),
               0, "(8 done earlier)");
  expect_out(sh("for k in 1 2 3; do " GRADE "--format=csv --shard=$k/3 | tail -n +2; done | "
                "LC_ALL=C sort >rows; tail -n +2 whole.csv | cmp - rows"),
             0, "");
}

Test(grading, a_record_keeps_only_so_much_output) {
  expect_out(
      sh(CLASS GRADE "--format=jsonl | grep -c '\"output_cut\":true,\"output_bytes\":102400,'"), 0,
      "3\n");
  expect_shown(sh("printf '\\303\\251\\303\\251' | tee s/ann.in >s/ann.out; "
                  "bfc --batch s/ann.bf --format=jsonl --keep-output=3"),
               0, "\"output_bytes\":4,\"output\":\"\xC3\xA9\"}");
  expect_error(sh("bfc --batch s --keep-output=lots"), 2, "give a size");
}

Test(grading, white_space_at_the_ends_can_be_ignored) {
  sh("echo ',[.,]' >a.bf; printf 'a b\\ncba' >a.in; printf 'a b \\t\\r\\ncba\\r\\n\\n' >a.out");
  expect_shown(sh("bfc --batch a.bf --ignore-line-ends"), 1, "--ignore-trailing-space accepts");
  expect_shown(sh("bfc --batch a.bf --ignore-trailing-space"), 0, "1 passed");
  expect_shown(sh("printf 'a  b\\ncba' >a.out; bfc --batch a.bf --ignore-trailing-space"), 1,
               "byte 2");
}

Test(grading, an_output_file_keeps_letters_of_any_script) {
  // NOLINTNEXTLINE(misc-misleading-bidirectional): such a character must not get into the name
  expect_out(sh("echo + >'\u0418\u0432\u0430\u043D \u674E\u202E.bf'; bfc --batch ./*.bf --out-dir "
                "o >&2; ls o"),
             0, "1-._\u0418\u0432\u0430\u043D_\u674E_.bf.out\nresults.jsonl\n");
}

Test(grading, no_verdict_depends_on_a_neighbour) {
  require_json();
  require_plain_build();
  expect_out(sh("for n in 1 2 3 4 5 6; do echo '{\"code\":\"+[>{1000}+]\",\"syntax\":\"bpk\","
                "\"max_memory\":\"110M\"}'; done >jobs; ulimit -v 262144; " RECORDS
                "jobs -j4 | grep -c 'outgrew the memory limit'"),
             0, "6\n");
}

Test(grading, a_failure_of_the_machine_is_not_kept) {
  require_plain_build();
  expect_shown(sh("echo '>{10000000}+' >a.bpk; (ulimit -v 200000; bfc --batch a.bpk --format=jsonl "
                  "-o r); cat r"),
               0, "\"retry\":true");
  expect_error(sh("bfc --batch a.bpk --format=jsonl -o r --resume"), 0, "0 failed");
}
