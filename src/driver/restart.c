// A run may start again, on other code for the same program. It reads the input that it has kept,
// and drops the output that has been written. There are two reasons to.
//
// On a tape with edges, a run starts on nearly the code of a growing tape: see opt/fences.c. That
// finds out, before any input or output, if the pointer crosses an edge or comes near the right
// one. The run then needs careful code.
//
// And sections that turn out to be hot had better be compiled together: see sections.h.
#include "driver/run.h"

enum { MAX_KEPT_INPUT = 16 << 20 };

static bfc_status start_on(bfc_run *run, bfc_program *twin) {
  speculator_free(&run->speculator);
  native_free(&run->native);
  sections_unload(&run->sections);
  bfc_program_free(run->twin);
  run->twin = twin;
  input_rewind(&run->input, &run->machine);
  run->input.keeps &= may_restart(twin);
  run->output.muted = bfc_count(run, BFC_BYTES_WRITTEN);
  output_update(&run->output, &run->machine);
  run->dumps_muted = MAX(run->dumps_muted, run->dumps);
  return run_begin(run) ? BFC_OK : fail_out_of_memory(&run->error);
}

static bfc_program *make_twin(const bfc_run *run, bool is_careful, bfc_error *error) {
  const bool *inlined = run->program->fits_whole ? NULL : run->sections.wanted;
  return program_make_twin(run->program, is_careful, inlined, error);
}

bfc_status run_restart_carefully(bfc_run *run) {
  bfc_program *twin = make_twin(run, true, &run->error);
  return twin ? start_on(run, twin) : run->error.status;
}

// If memory is short, the run goes on as it is.
static bfc_status restart_for_speed(bfc_run *run) {
  bfc_program *twin = make_twin(run, run->code->config.is_careful, NULL);
  run->sections.has_given_up = !twin;
  return twin ? start_on(run, twin) : BFC_OK;
}

// A program that fits whole has not been running for long, or it would have restarted by now.
bfc_status run_restart_last(bfc_run *run) {
  run->input.keeps = false;
  if (is_hasty(&run->code->config)) return run_restart_carefully(run);
  return run->program->fits_whole ? restart_for_speed(run) : BFC_OK;
}

// A pointer that is only a little off the tape proves nothing: the VM takes back the move before a
// scan that it has to leave unfinished.
bfc_status run_restart_if_due(bfc_run *run) {
  if (LIKELY(!run->input.keeps)) return BFC_OK;
  const bfc_program *code = run->code;
  if (input_taken(&run->input, &run->machine) > MAX_KEPT_INPUT) return run_restart_last(run);
  if (is_hasty(&code->config) &&
      ABS(run->pointer - nearest_on_tape(&code->config, run->pointer)) > MAX_REACH)
    return run_restart_carefully(run);
  return sections_are_hot(&run->sections, code) ? restart_for_speed(run) : BFC_OK;
}
