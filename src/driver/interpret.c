// Compiling and running in one call.
#include <stdlib.h>
#include <string.h>

#include "driver/run.h"

// Returns false if memory ran out.
static bool run_whole(bfc_run **run, const bfc_program *program, const void *input, size_t size) {
  if (*run ? bfc_reset(*run, program) != BFC_OK : !(*run = bfc_run_new(program))) return false;
  if (bfc_feed(*run, input, size)) return false;
  bfc_close_input(*run);
  bfc_resume(*run, BFC_UNLIMITED);
  return true;
}

bfc_status bfc_interpret(const char *code, const void *input, size_t input_size,
                         const bfc_options *options, unsigned char **output, size_t *output_size,
                         bfc_error *error) {
  bfc_error result = {0};
  Text text = {0};
  bfc_program *program = bfc_compile(code, strlen(code), options, &result);
  bfc_run *run = NULL;
  if (program && run_whole(&run, program, input, input_size)) {
    result = run->error;
    text_append(&text, run->output.buffer.items, output_pending(&run->output, &run->machine));
  } else if (program) {
    fail_out_of_memory(&result);
  }
  bfc_run_free(run);
  bfc_program_free(program);
  *output = (unsigned char *)text_finish(&text, &result);
  *output_size = *output ? text.count : 0;
  if (error) *error = result;
  return result.status;
}

void bfc_interpret_many(const char *const *codes, size_t count, const void *input,
                        size_t input_size, const bfc_options *options, bfc_result *results,
                        unsigned char *outputs, size_t room) {
  bfc_run *run = NULL;
  for (size_t i = 0; i < count; i++) {
    bfc_error error;
    bfc_program *program = bfc_compile(codes[i], strlen(codes[i]), options, &error);
    results[i] = (bfc_result){.status = program ? BFC_LIMIT : error.status};
    if (program && run_whole(&run, program, input, input_size)) {
      size_t size;
      const unsigned char *output = bfc_output(run, &size);
      results[i] = (bfc_result){bfc_count(run, BFC_STEPS), size, run->error.status};
      if (room) memcpy(outputs + i * room, output, MIN(size, room));
    }
    bfc_program_free(program);
  }
  bfc_run_free(run);
}
