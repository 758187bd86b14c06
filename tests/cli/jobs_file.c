// Jobs files as people save them.
#include "../support/support.h"

#define FIRST "{\"id\":\"\xC3\xA9,]}\\\"\",\"code\":\",.\",\"input\":\"x\"}"
#define SECOND "{\"code\":\"+.\",\"expected\":\"y\"}"

Test(jobs_file, every_form_gives_the_same_records) {
  static const char *const LAYOUTS[] = {
      FIRST "\n" SECOND, "\n \n" FIRST "\n\n\t" SECOND " \n\n", "[" FIRST "," SECOND "]",
      "[\n  " FIRST ",\n  " SECOND "\n]\n",
      FIRST "\n{\n  \"code\": \"+.\",\n  \"expected\": \"y\"\n}\n"};
  static const char *const SAVERS[] = {"cat",
                                       "sed 's/$/\\r/'",
                                       "tr '\\n' '\\r'",
                                       "sed '1s/^/\xEF\xBB\xBF/'",
                                       "iconv -f UTF-8 -t UTF-16",
                                       "iconv -f UTF-8 -t UTF-16BE",
                                       "iconv -f UTF-8 -t UTF-32"};
  require_json();
  save_text("clean", LAYOUTS[0]);
  expect_out(sh(RECORDS "clean" WITHOUT_TIMES " | tee want | wc -l"), 0, "2\n");
  for (size_t i = 0; i < COUNT_OF(LAYOUTS); i++) {
    save_text("text", LAYOUTS[i]);
    for (size_t j = 0; j < COUNT_OF(SAVERS); j++) {
      expect_out(sh("%s <text >jobs; " RECORDS "jobs" WITHOUT_TIMES " | diff - want", SAVERS[j]), 0,
                 "");
    }
    expect_out(sh("dd bs=1 <jobs | " RECORDS "-" WITHOUT_TIMES " | diff - want"), 0, "");
  }
}

Test(jobs_file, what_cannot_be_read_is_named) {
  require_json();
  expect_error(sh("echo '[{\"code\":\"+\"},' | " RECORDS "-"), 2, "ends before its array does");
  expect_shown(sh("printf '{\"code\":\"\\351\"}' | " RECORDS "-"), 1, "save the file as UTF-8");
  expect_error(sh("echo | " RECORDS "-"), 0, "holds no job");
}

Test(jobs_file, an_extra_key_warns_once_and_a_slip_fails) {
  static const char *const SLIPS[] = {"expcted", "Expected", "expected_output", "inptu", "stdin"};
  require_json();
  expect_out(sh("yes '{\"code\":\"+\",\"comment\":[1]}' | head -n 9 | " RECORDS
                "- -o r 2>&1 | grep warning"),
             0, "bfc: warning: \"comment\" is not a field of a job, and is ignored\n");
  for (size_t i = 0; i < COUNT_OF(SLIPS); i++) {
    expect_shown(sh("echo '{\"code\":\"+\",\"%s\":\"1\"}' | " RECORDS "-", SLIPS[i]), 1,
                 "did you mean");
  }
}

Test(jobs_file, a_slip_that_hides_nothing_only_warns) {
  require_json();
  expect_error(sh("echo '{\"code\":\"+\",\"type\":\"unit\"}' | " RECORDS "-"), 0,
               "\"type\" is not a field of a job, and is ignored; did you mean \"tape\"?");
  expect_shown(sh("echo '{\"output\":\"b\",\"code\":\",.\",\"input\":\"a\",\"expected\":\"a\"}' | "
                  "bfc --batch --jobs-file -"),
               0, "1 passed");
}

Test(jobs_file, is_known_by_its_name_or_its_start) {
  require_json();
  expect_shown(sh("echo '{\"code\":\"+.\",\"expected\":\"x\"}' | tee a.jsonl b.JSON >list; "
                  "printf 'code,expected\\n+.,x\\n' >c.csv; bfc --batch a.jsonl b.JSON list c.csv"),
               1, "0 passed, 4 failed");
}

Test(jobs_file, csv_as_spreadsheets_save_it) {
  static const char *const LAYOUTS[] = {
      "id,code,input,expected,timeout\n7,\",[.,]\",\"a\"\"\nb\",\"a\"\"\nb\",\n\xC3\xA9,+.,,y,2."
      "5\n",
      "sep=;\nID; Code ;Input;Expected;Timeout\n7;,[.,];\"a\"\"\nb\";\"a\"\"\nb\";\n;;;;\n"
      "\xC3\xA9;+.;;y;2,5",
      "Week "
      "3\t\t\n\n\tid\tcode\tinput\texpected\ttimeout\n1\t7\t,[.,]\t\"a\"\"\nb\"\t\"a\"\"\nb\"\n"
      "2\t\xC3\xA9\t+.\t\ty\t 2.5\n\n"};
  static const char *const SAVERS[] = {"cat", "sed 's/$/\\r/'", "tr '\\n' '\\r'",
                                       "sed '1s/^/\xEF\xBB\xBF/'", "iconv -f UTF-8 -t UTF-16"};
  require_json();
  save_text("clean",
            "{\"id\":7,\"code\":\",[.,]\",\"input\":\"a\\\"\\nb\",\"expected\":\"a\\\"\\nb\"}\n"
            "{\"id\":\"\xC3\xA9\",\"code\":\"+.\",\"expected\":\"y\",\"timeout\":2.5}\n");
  expect_out(sh(RECORDS "clean" WITHOUT_TIMES " | tee want | grep -c passed"), 0, "1\n");
  for (size_t i = 0; i < COUNT_OF(LAYOUTS); i++) {
    save_text("text", LAYOUTS[i]);
    for (size_t j = 0; j < COUNT_OF(SAVERS); j++)
      expect_out(sh("%s <text | " RECORDS "-" WITHOUT_TIMES " | diff - want", SAVERS[j]), 0, "");
  }
}

Test(jobs_file, csv_that_cannot_be_read_is_named) {
  require_json();
  expect_error(sh("printf 'program,answer\\na,b\\n' | " RECORDS "-"), 1,
               "column named path or code");
  expect_shown(sh("printf 'id,code\\n1,,[.,]\\n' | " RECORDS "-"), 1, "more cells than the header");
  expect_shown(sh("printf 'id,code\\n1,\"+\\n' | " RECORDS "-"), 1, "never closed");
  expect_shown(sh("printf 'id,code\\n\\351,+\\n' | " RECORDS "-"), 1, "save it as CSV UTF-8");
}
