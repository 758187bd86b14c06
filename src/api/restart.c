// On a tape with edges, a run starts on nearly the code of a growing tape: see opt/guards.c. That
// finds out a little late that the pointer has crossed the left edge, though before any input or
// output, and only the size of its slices keeps it from the right edge.
//
// Where either is not enough, the run starts again on careful code. It reads the input that it has
// kept, and drops the output that has been written.
#include "api/run.h"

enum { MAX_KEPT_INPUT = 16 << 20 };

bool must_restart(const bfc_run *run) {
  const bfc_program *code = run->code;
  if (!is_hasty(&code->config)) return false;
  return run->pointer < 0 || input_taken(&run->input, &run->machine) > MAX_KEPT_INPUT ||
         safe_travel(code, MAX(run->tape.high, run->pointer)) < MIN_SAFE_TRAVEL;
}

bfc_status run_restart(bfc_run *run) {
  run->careful = program_make_careful(run->program, &run->error);
  if (!run->careful) return run->error.status;
  speculator_free(&run->speculator);
  native_free(&run->native);
  input_rewind(&run->input, &run->machine);
  run->output.muted = bfc_count(run, BFC_BYTES_WRITTEN);
  output_update(&run->output, &run->machine);
  run->dumps_muted = run->dumps;
  return run_begin(run) ? BFC_OK : fail_out_of_memory(&run->error);
}
