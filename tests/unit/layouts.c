// --minify and --pretty: examples, and then properties of random text under every option.
#include <stdlib.h>

#include "../support/support.h"

static char *lay_out(const char *code, const char *layout, const char *settings) {
  char all[200];
  snprintf(all, sizeof all, "layout=%s %s", layout, settings);
  bfc_program *program = compile(code, all);
  char *text = bfc_emit(program, "bf", NULL);
  bfc_program_free(program);
  cr_assert(text);
  return text;
}

static void expect_layout(const char *code, const char *layout, const char *settings,
                          const char *expected) {
  char *text = lay_out(code, layout, settings);
  cr_expect(strcmp(text, expected) == 0, "'%s' with %s gave '%s'", code, settings, text);
  free(text);
}

Test(layouts, minified_code_keeps_what_the_options_can_show) {
  static const char *const CASES[][3] = {
      {"[a note.] ++-><[-][>] .", "", "+[-]."},  {">>[.]+<+-><>", "", ">>+"},
      {"+<>><.", "tape=clamp", "+<>."},          {"+>>>.", "tape=wrap tape-size=4", "+<."},
      {"<+->.<[.]>", "tape=right", "<+->.<+->"}, {"+>+-.", "tape=right", "+>."},
      {"+-.", "overflow=error", "+-."},          {"+{ff}.", "syntax=bpk", "-."},
      {"[.],", "preset-tape=yes", "[.],"},       {"([.]):[.]", "ext=procedures", "([.]):[.]"},
      {"+- ,!a b", "ext=bang", ",!a b"},         {" #!a", "ext=bang,dump", "# !a"},
  };
  for (size_t i = 0; i < COUNT_OF(CASES); i++)
    expect_layout(CASES[i][0], "minified", CASES[i][1], CASES[i][2]);
}

Test(layouts, pretty_code_is_indented_and_keeps_its_comments) {
  expect_layout("#!/bin/bfc -O2\r\n++[>+[-<+>] note <-]\r\n\r\n   the end ", "pretty", "",
                "#!/bin/bfc -O2\n++\n[\n  >+[-<+>] note <-\n]\n\nthe end\n");
  expect_layout(" #! +", "pretty", "", "\n#! +\n");
  expect_layout("+{3} a.b [>[-]]", "pretty", "syntax=bpk", "+++.\n[\n  >[-]\n]\n");
}

// Returns false if the program does not end soon.
static bool observe(const char *code, const char *settings, Text *seen) {
  char all[200];
  snprintf(all, sizeof all, "max-steps=20000 %s", settings);
  bfc_options *options = make_options(all);
  unsigned char *output;
  size_t size;
  bfc_status status = bfc_interpret(code, "\3\1\2", 3, options, &output, &size, NULL);
  seen->count = 0;
  text_printf(seen, "%d ", status);
  for (size_t i = 0; i < size; i++) text_printf(seen, "%02x", output[i]);
  free(output);
  bfc_options_free(options);
  return status != BFC_LIMIT;
}

static void drop_spaces(char *text) {
  for (const char *at = text; (*text = *at); at++) text += !strchr(" \n", *at);
}

Test(layouts, change_no_result) {
  static const char *const SETTINGS[] = {"",
                                         "tape=right",
                                         "tape=clamp",
                                         "tape=fixed tape-size=3",
                                         "tape=wrap tape-size=3",
                                         "overflow=error tape=right",
                                         "ext=if,procedures eof=error tape=right"};
  static const char PIECES[] = "+++---<<>>>..,[[]]{}():  \nab";
  Text before = {0}, after = {0};
  uint64_t state = 1;
  for (size_t i = 0; i < 20000; i++) {
    char code[200] = {0}, settings[100];
    for (size_t at = 0, size = i % 50 ? i % 30 : 190; at < size; at++) {
      state = state * 6364136223846793005 + 1;
      code[at] = PIECES[(state >> 33) % (sizeof PIECES - (size > 30 ? 4 : 1))];
    }
    snprintf(settings, sizeof settings, "brackets=lenient %s", SETTINGS[i % COUNT_OF(SETTINGS)]);
    char *small = lay_out(code, "minified", settings), *pretty = lay_out(code, "pretty", settings);
    if (observe(code, settings, &before)) {
      observe(small, settings, &after);
      cr_assert(strcmp(before.items, after.items) == 0, "'%s' is not '%s' with %s", small, code,
                settings);
    }
    expect_layout(pretty, "pretty", settings, pretty);
    drop_spaces(pretty);
    drop_spaces(code);
    cr_assert(strcmp(pretty, code) == 0);
    free(small);
    free(pretty);
  }
  free(before.items);
  free(after.items);
}
