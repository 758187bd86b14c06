// An embedder written against the first release: it calls every function of that header.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bfc.h"

static ptrdiff_t read_once(void *context, void *buffer, size_t capacity) {
  int *calls = context;
  if ((*calls)++ || !capacity) return *calls == 2 ? BFC_IO_WAIT : 0;
  *(char *)buffer = 'q';
  return 1;
}

static int print(void *context, const void *data, size_t size) {
  return printf("%s %.*s\n", (const char *)context, (int)size, (const char *)data) < 0;
}

static void show_place(const bfc_error *place) {
  printf("status %d at %u:%u, offset %u, caret %u in %s\n", place->status, place->line,
         place->column, place->offset, place->caret, place->excerpt);
}

static void show_output(bfc_run *run) {
  size_t size;
  const unsigned char *output = bfc_output(run, &size);
  print("output", output, size);
  bfc_clear_output(run);
}

static void use_programs(bfc_options *options) {
  struct {
    bfc_error error;
    char fence;
  } held = {.fence = 'F'};
  printf("%d\n", bfc_options_set(options, "cell", "9", &held.error));
  printf("%d\n", !bfc_compile("+\n ]", 4, options, &held.error));
  show_place(&held.error);
  bfc_options_set(options, "lint", "yes", NULL);
  bfc_program *program = bfc_compile("+-\n+[]", 6, options, NULL);
  size_t size;
  print("source", bfc_source(program, &size), 2);
  printf("%zu %d\n", size, bfc_warning(program, 0, &held.error));
  bfc_locate(program, 4, &held.error);
  printf("%u:%u %c\n", held.error.line, held.error.column, held.fence);
  char *text = bfc_emit(program, "c", NULL);
  printf("%d\n", strstr(text, "int main(void)") != NULL);
  free(text);
  bfc_program_free(program);
}

static void use_runs(bfc_options *options) {
  bfc_options_set(options, "ext", "dump", NULL);
  bfc_program *program = bfc_compile(",[+.,]>+++#", 11, options, NULL);
  bfc_run *run = bfc_run_new(program);
  bfc_feed(run, "HAL", 3);
  printf("%d\n", bfc_resume(run, BFC_UNLIMITED));
  bfc_close_input(run);
  printf("%d\n", bfc_resume(run, BFC_UNLIMITED));
  show_output(run);
  for (int counter = BFC_BYTES_READ; counter <= BFC_READS_AT_END; counter++) {
    printf("count %d\n", (int)bfc_count(run, (bfc_counter)counter));
  }
  printf("%d %d\n", (int)bfc_pointer(run), (int)bfc_cell(run, 1));
  char *report = bfc_report(run, "stats-json", NULL);
  printf("%c\n", report[0]);
  free(report);

  int calls = 0;
  bfc_reset(run, program);
  bfc_set_reader(run, read_once, &calls);
  bfc_set_writer(run, print, "written", 0);
  bfc_set_dump_writer(run, print, "dump");
  printf("%d\n", bfc_resume(run, BFC_UNLIMITED));
  printf("%d\n", bfc_resume(run, BFC_UNLIMITED));
  calls = 0;
  bfc_reset(run, program);
  bfc_options_set(options, "max-output", "0", NULL);
  bfc_set_limits(run, options);
  bfc_resume(run, BFC_UNLIMITED);
  printf("%d\n", bfc_run_error(run)->status);
  bfc_run_free(run);
  bfc_program_free(program);
}

static void use_stepping(void) {
  bfc_options *options = bfc_options_new(NULL);
  bfc_options_set(options, "engine", "reference", NULL);
  bfc_program *program = bfc_compile("+ [.-]", 6, options, NULL);
  bfc_run *run = bfc_run_new(program);
  bfc_set_cell(run, 0, 64);
  for (int i = 0; i < 3; i++) printf("%d\n", bfc_step(run));
  printf("%d\n", bfc_step_back(run));
  printf("%d %d %d %c\n", (int)bfc_position(run), (int)bfc_next_command(run, 1),
         (int)bfc_block_end(run), bfc_command(run));
  show_output(run);
  bfc_run_free(run);
  bfc_program_free(program);
  bfc_options_free(options);
}

int main(void) {
  printf("%c %s\n", bfc_version()[0], bfc_choice("eof", 2, NULL));
  bfc_options *options = bfc_options_new(NULL);
  use_programs(options);
  use_runs(options);
  use_stepping();
  bfc_options_free(options);
  unsigned char *output;
  size_t size;
  printf("%d\n", bfc_interpret(",.", "z", 1, NULL, &output, &size, NULL));
  print("interpreted", output, size);
  free(output);
  return 0;
}
