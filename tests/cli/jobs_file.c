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
  static const char *const SLIPS[] = {
      "expcted", "Expected", "expected_output", "inptu", "stdin", "timout", "cel", "ID"};
  require_json();
  expect_out(sh("yes '{\"code\":\"+\",\"comment\":[1]}' | head -n 9 | " RECORDS "- -o r 2>&1"), 0,
             "bfc: warning: \"comment\" is not a field of a job, and is ignored\n");
  for (size_t i = 0; i < COUNT_OF(SLIPS); i++) {
    expect_shown(sh("echo '{\"code\":\"+\",\"%s\":\"1\"}' | " RECORDS "-", SLIPS[i]), 1,
                 "did you mean");
  }
}
