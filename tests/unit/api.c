// The public interface, as an embedder uses it.
#include <stdlib.h>

#include "../support/support.h"

static void expect_output(const bfc_run *run, const char *expected) {
  size_t size;
  const unsigned char *output = bfc_output(run, &size);
  cr_expect(size == strlen(expected) && !memcmp(output, expected, size), "got '%.*s'", (int)size,
            output);
}

Test(api, one_call_keeps_the_output_of_a_failure) {
  bfc_options *options = make_options("eof=error");
  unsigned char *output;
  size_t size;
  bfc_error error;
  cr_expect_eq(bfc_interpret("+[,.\n]", "ab", 2, options, &output, &size, &error), BFC_RUN_ERROR);
  cr_expect_str_eq((char *)output, "ab");
  cr_expect(size == 2 && error.line == 1 && error.column == 3);
  free(output);
  bfc_options_free(options);
}

// As a terminal does: "a", an end, "b", and then the end for good.
static ptrdiff_t type_two_lines(void *calls, void *buffer, size_t size) {
  (void)size;
  int call = (*(int *)calls)++;
  *(char *)buffer = call ? 'b' : 'a';
  return call == 1 ? BFC_IO_END_ONCE : call < 3;
}

Test(api, an_end_of_input_that_passes_is_seen_once_after_a_restart) {
  bfc_program *program = compile(",.>,+.>,.[<]+.", "tape=wrap");
  bfc_run *run = bfc_run_new(program);
  bfc_set_reader(run, type_two_lines, &(int){0});
  cr_expect_eq(bfc_resume(run, BFC_UNLIMITED), BFC_OK);
  expect_output(run, "a\1b\1");
  cr_expect(bfc_count(run, BFC_READS_AT_END) == 1 && bfc_count(run, BFC_BYTES_READ) == 2);
  bfc_run_free(run);
  bfc_program_free(program);
}

Test(api, a_bad_source_is_a_value_with_a_position) {
  bfc_error error;
  cr_expect_null(bfc_compile(BYTES("+\n\xC3\xA9 ]"), NULL, &error));
  cr_expect(error.status == BFC_BAD_SOURCE && error.line == 2 && error.column == 3);
  cr_expect(error.offset == 5 && error.caret == 2);
  cr_expect_null(bfc_compile(BYTES("["), NULL, NULL));
}

Test(api, a_bad_option_lists_the_good_values) {
  bfc_options *options = bfc_options_new(NULL);
  bfc_error error;
  cr_expect_eq(bfc_options_set(options, "cell", "12", &error), BFC_BAD_USAGE);
  cr_expect(strstr(error.message, "8, 16, 32, 64"));
  cr_expect_eq(bfc_options_set(options, "colour", "red", NULL), BFC_BAD_USAGE);
  bfc_options_free(options);
}

Test(api, every_engine_suspends_for_input_and_for_fuel) {
  EACH_CHOICE(engine, "engine") {
    char settings[32];
    snprintf(settings, sizeof settings, "engine=%s", engine);
    bfc_program *program = compile(",[.,]+[]", settings);
    bfc_run *run = bfc_run_new(program);
    cr_expect_eq(bfc_resume(run, BFC_UNLIMITED), BFC_NEEDS_INPUT);
    bfc_feed(run, "ab", 2);
    cr_expect_eq(bfc_resume(run, BFC_UNLIMITED), BFC_NEEDS_INPUT);
    expect_output(run, "ab");
    bfc_clear_output(run);
    bfc_feed(run, "c", 1);
    bfc_close_input(run);
    cr_expect_eq(bfc_resume(run, 1000), BFC_PAUSED);
    cr_expect_eq(bfc_resume(run, 1000), BFC_PAUSED);
    expect_output(run, "c");
    cr_expect(bfc_count(run, BFC_BYTES_WRITTEN) == 3 && bfc_count(run, BFC_READS_AT_END) == 1);
    bfc_run_free(run);
    bfc_program_free(program);
  }
}

static ptrdiff_t read_letters(void *next, void *buffer, size_t capacity) {
  (void)capacity;
  char letter = (*(char *)next)++;
  *(char *)buffer = letter;
  return letter == 'c' ? BFC_IO_WAIT : letter == 'e' ? BFC_IO_FAILED : 1;
}

static int collect(void *text, const void *data, size_t size) {
  text_append(text, data, size);
  return 0;
}

Test(api, callbacks_may_wait_and_fail) {
  bfc_program *program = compile(",[.,]", "");
  bfc_run *run = bfc_run_new(program);
  Text output = {0};
  char next = 'a';
  bfc_set_reader(run, read_letters, &next);
  bfc_set_writer(run, collect, &output, false);
  cr_expect_eq(bfc_resume(run, BFC_UNLIMITED), BFC_NEEDS_INPUT);
  cr_expect_eq(bfc_resume(run, BFC_UNLIMITED), BFC_BAD_USAGE);
  cr_expect_str_eq(output.items, "abd");
  free(output.items);
  bfc_run_free(run);
  bfc_program_free(program);
}

Test(api, a_reset_run_has_a_clean_tape) {
  bfc_program *dirty = compile("+[<+]", "max-memory=64K"), *probe = compile("<<<,[<]<.", "level=3");
  bfc_run *run = bfc_run_new(dirty);
  cr_expect_eq(bfc_resume(run, BFC_UNLIMITED), BFC_LIMIT);
  bfc_reset(run, probe);
  bfc_close_input(run);
  cr_expect_eq(bfc_resume(run, BFC_UNLIMITED), BFC_OK);
  int64_t dirt = 0;
  for (int64_t cell = -400000; cell < 400000; cell++) dirt += bfc_cell(run, cell) != 0;
  cr_expect_eq(dirt, 0);
  bfc_run_free(run);
  bfc_program_free(dirty);
  bfc_program_free(probe);
}

Test(api, a_preset_tape_is_not_assumed_blank) {
  bfc_program *program = compile("[->++<]>", "preset-tape=yes cell=16");
  bfc_run *run = bfc_run_new(program);
  cr_expect_eq(bfc_set_cell(run, 0, 300), BFC_OK);
  cr_expect_eq(bfc_resume(run, BFC_UNLIMITED), BFC_OK);
  cr_expect(bfc_pointer(run) == 1 && bfc_cell(run, 1) == 600);
  cr_expect_eq(bfc_set_cell(run, 0, 1), BFC_BAD_USAGE);
  bfc_run_free(run);
  bfc_program_free(program);
}

Test(api, steps_can_be_undone_without_repeating_output) {
  bfc_program *program = compile(", +.>", "engine=reference");
  bfc_run *run = bfc_run_new(program);
  bfc_feed(run, "a", 1);
  cr_expect(bfc_next_command(run, 1) == 2 && bfc_next_command(run, 5) == -1);
  while (bfc_step(run) == BFC_PAUSED) continue;
  int undone = 0;
  while (bfc_step_back(run)) undone++;
  cr_expect(undone == 4 && bfc_position(run) == 0 && bfc_cell(run, 0) == 0);
  while (bfc_step(run) == BFC_PAUSED) continue;
  expect_output(run, "b");
  bfc_run_free(run);
  bfc_program_free(program);
}

// Refuses until `context` has a first byte, and then appends to it.
static int write_when_ready(void *context, const void *data, size_t size) {
  if (!*(char *)context) return BFC_IO_FAILED;
  strncat(context, data, size);
  return 0;
}

Test(api, a_failed_writer_is_reported_and_loses_nothing) {
  static const char *const CASES[][2] = {{"+.+.", ">\1\2"}, {"+#", ">pointer 0"}};
  for (size_t i = 0; i < COUNT_OF(CASES); i++) {
    char written[256] = "";
    bfc_program *program = compile(CASES[i][0], "engine=reference ext=dump");
    bfc_run *run = bfc_run_new(program);
    bfc_set_writer(run, write_when_ready, written, 0);
    bfc_set_dump_writer(run, write_when_ready, written);
    cr_expect_eq(bfc_step(run), BFC_PAUSED);
    cr_expect_eq(bfc_step(run), BFC_BAD_USAGE);
    written[0] = '>';
    cr_expect(bfc_step_back(run));
    cr_expect_eq(bfc_resume(run, BFC_UNLIMITED), BFC_OK);
    cr_expect(!strncmp(written, CASES[i][1], strlen(CASES[i][1])), "got '%s'", written);
    bfc_run_free(run);
    bfc_program_free(program);
  }
}

Test(api, the_size_of_a_program_counts_its_source_and_its_loops) {
  Text code = {0};
  for (int i = 0; i < 10000; i++) text_puts(&code, "[]");
  bfc_program *program = compile(code.items, "");
  cr_expect_geq(bfc_program_size(program), 4 * code.count);
  bfc_program_free(program);
  free(code.items);
}

Test(api, runs_many_programs_in_one_call) {
  const char *codes[] = {",[.,]", "[", "+.[]"};
  bfc_options *options = make_options("max-steps=100");
  bfc_result results[3];
  unsigned char outputs[6] = {0};
  bfc_interpret_many(codes, 3, "abc", 3, options, results, outputs, 2);
  cr_expect(memcmp(outputs, "ab\0\0\1", sizeof outputs) == 0);
  cr_expect(results[0].status == BFC_OK && results[0].steps == 11 && results[0].output_size == 3);
  cr_expect_eq(results[1].status, BFC_BAD_SOURCE);
  cr_expect(results[2].status == BFC_LIMIT && results[2].steps == 100);
  bfc_options_free(options);
}
