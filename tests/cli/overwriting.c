// No run destroys a file that it reads, under any of its names.
#include "../support/support.h"

static const char *const NAMES[] = {"f", "./f", "soft", "hard"};

static void expect_refusal(const char *command) {
  for (size_t i = 0; i < COUNT_OF(NAMES); i++) {
    expect_error(sh("rm -rf f soft hard o; echo '+ a' >f; ln -s f soft; ln f hard; to=%s; %s",
                    NAMES[i], command),
                 2, "would overwrite");
    expect_out(sh("cat f soft hard; ls -A . o | grep '^.bfc-'"), 1, "+ a\n+ a\n+ a\n");
  }
}

Test(overwriting, a_run_spares_its_files) {
  expect_refusal("bfc f -o $to");
  expect_refusal("bfc - -o $to <f");
  expect_refusal("bfc -e ,. -i f -o $to");
  expect_refusal("bfc -e ,. -o $to <f");
  expect_refusal("bfc -e a --syntax=f -o $to");
  expect_refusal("bfc f --emit=c -o $to");
  expect_refusal("bfc -e + --debug --commands f -o $to");
  expect_refusal("bfc f 1<>$to");
}

Test(overwriting, a_batch_spares_the_files_of_every_job) {
  static const char *const FIELDS[] = {
      "\"path\":\"f\"", "\"code\":\"+\",\"input_file\":\"\\u0066\"",
      "\"code\":\"+\", \"expected_file\" : \"f\"", "\"code\":\"a\",\"syntax\":\"f\""};
  require_json();
  for (size_t i = 0; i < COUNT_OF(FIELDS); i++) {
    sh("printf '%%s\\n' '{\"code\":\"+.\"}' '{%s}' >jobs", FIELDS[i]);
    expect_refusal(RECORDS "jobs -o $to");
    expect_refusal("cat jobs | " RECORDS "- -o $to");
    expect_refusal("mkdir o; ln f o/1-1.out; " RECORDS "jobs --out-dir o");
  }
  expect_refusal(RECORDS "jobs --syntax=f -o $to");
  expect_refusal(RECORDS "f -o $to");
  sh("rm -r o; mkdir o; echo old >o/1-1.out");
  save_text("jobs", "{\"code\":\"+.\"}\n{\"code\":\"+\",\"input_file\":\"o/1-1.out\"}\n");
  expect_error(sh("cat jobs | " RECORDS "- -j1 --out-dir o"), 2, "would overwrite");
  expect_out(sh("cat o/1-1.out"), 0, "old\n");
}

Test(overwriting, an_executable_is_not_replaced_by_output) {
  expect_error(sh("cp /bin/true prog; bfc -e +. -o prog"), 2, "--emit=exe");
  expect_out(sh("cmp prog /bin/true"), 0, "");
}

Test(overwriting, a_replaced_file_keeps_its_mode) {
  expect_out(sh("touch f; chmod 600 f; bfc -e + --emit=c -o f; stat -c %%a f"), 0, "600\n");
}
