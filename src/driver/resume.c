// The driver: runs an engine a slice at a time, and does for it whatever made it stop.
#include <inttypes.h>
#include <string.h>

#include "base/cgroup.h"
#include "driver/run.h"

enum {
  CLOCK_INTERVAL = 4 * MAX_SLICE,  // fuel between looks at the clock
  STOP_COST = 8192,                // what a stop counts for in that
};
static const double FLUSH_SECONDS = 0.04;

static Commit commit_range(bfc_run *run, int64_t from, int64_t to) {
  uintptr_t origin = (uintptr_t)tape_address(&run->tape, 0);
  Commit commit = tape_commit(&run->tape, &run->program->config, run->limits.memory, from, to);
  if (commit || origin != (uintptr_t)tape_address(&run->tape, 0)) forget_marks(&run->machine);
  return commit;
}

bfc_status run_commit(bfc_run *run, int64_t index, bfc_error *error) {
  const char *side = index < run->tape.low ? "left" : "right";
  switch (commit_range(run, index, index)) {
    case COMMITTED: return BFC_OK;
    case OFF_THE_TAPE:
      return fail(error, BFC_RUN_ERROR, "cell %" PRId64 " is off the %s end of the tape", index,
                  side);
    case OVER_THE_LIMIT:
      run->is_over_limit = true;
      return fail(error, BFC_LIMIT,
                  "the tape outgrew the memory limit of %" PRIu64
                  " bytes, going %s; look for a loop "
                  "that runs away, or raise --max-memory",
                  run->limits.memory, side);
    default: return fail(error, BFC_LIMIT, OUT_OF_MEMORY_TEXT " for the tape, going %s", side);
  }
}

static uint32_t position_of(const bfc_run *run) {
  if (run->is_reference) return run->commands.positions[run->next_command];
  return run_node(run) ? tiers_position(&run->tiers, &run->machine) : run->tiers.baseline.position;
}

// If memory ran out, the position of the loop which carried the pointer there says more.
bfc_status run_blame(bfc_run *run) {
  uint32_t position = position_of(run);
  const Source *source = &run->program->source;
  if (run->error.status == BFC_LIMIT) {
    position = source_find_runaway(source, position, run->pointer < run->tape.low ? -1 : 1);
  }
  return source_locate(source, position, &run->error);
}

bfc_status run_flush(bfc_run *run) {
  return output_flush(&run->output, &run->machine, &run->error);
}

// Either the tape can grow to hold the range, or the baseline interpreter must go on from here.
static void serve_bounds(bfc_run *run) {
  const Node *check = run_node(run);
  int64_t at = run->pointer + check->cell;
  if (commit_range(run, at + check->low, at + check->high))
    tiers_deoptimize(&run->tiers, &run->tape, &run->pointer, &run->machine);
}

static bfc_status serve_overflow(bfc_run *run) {
  const Source *source = &run->program->source;
  bool adds = source->code[position_of(run)] == '+';
  fail(&run->error, BFC_RUN_ERROR,
       "%s %u would take cell %" PRId64 " from %" PRIu64 " to %s %" PRIu64 " (--overflow=error)",
       adds ? "adding" : "subtracting", source_count_at(source, position_of(run)), run->pointer,
       tape_read(&run->tape, run->pointer), adds ? "above" : "below",
       adds ? cell_mask(run->tape.width) : 0);
  return run_blame(run);
}

static bfc_status serve_step_limit(bfc_run *run) {
  fail(&run->error, BFC_LIMIT, "the limit of %" PRIu64 " steps was reached (--max-steps)",
       run->limits.steps);
  return source_locate(&run->program->source, position_of(run), &run->error);
}

static bfc_status serve_procedure(bfc_run *run) {
  uint32_t position = position_of(run);
  if (run_procedure_command(run, &position)) return run->error.status;
  if (run->is_reference) run->next_command = commands_find(&run->commands, position);
  if (!run->is_reference) baseline_arrive(&run->tiers.baseline, position);
  run->machine.steps.left--;
  return BFC_OK;
}

static bfc_status serve(bfc_run *run, uint64_t *spent) {
  switch (run->pending) {
    case STOP_FUEL: return BFC_OK;
    case STOP_END: run->finished = true; return BFC_OK;
    case STOP_BOUNDS: serve_bounds(run); return BFC_OK;
    case STOP_TOUCH: return run_commit(run, run->pointer, &run->error) ? run_blame(run) : BFC_OK;
    case STOP_OVERFLOW: return serve_overflow(run);
    case STOP_STEPS: return serve_step_limit(run);
    case STOP_NO_MEMORY: return fail_out_of_memory(&run->error);
    default: break;
  }
  if (run->pending == STOP_YIELD &&
      is_procedure_command(run->program->source.code[position_of(run)])) {
    *spent += run->is_reference;
    return serve_procedure(run);
  }
  bfc_status status = run_transfer(run, run->pending);
  if (status) return status;
  ++*spent;
  if (!run->is_reference && run->tiers.running) return BFC_OK;
  ++*(run->is_reference ? &run->next_command : &run->tiers.baseline.position);
  run->machine.steps.left--;
  return BFC_OK;
}

// Going to the end of a trail costs no fuel, so a trail that outlasts a slice needs slack too. Else
// a loop that goes to and fro along a long one would take every step.
static void commit_trails(bfc_run *run) {
  for (int end = 0; end < 2 * TRAILS; end++) {
    uintptr_t mark = run->machine.marks[end];
    if (!mark || mark == UINTPTR_MAX) continue;
    intptr_t bytes = (intptr_t)(mark - (uintptr_t)tape_address(&run->tape, 0));
    int64_t index = nearest_on_tape(&run->program->config, bytes >> run->tape.width);
    commit_range(run, index, index);
  }
}

// A unit needs slack round the pointer for each slice. Only a scan for a value other than 0 goes on
// once it is off the tape.
static bfc_status refuel(bfc_run *run) {
  Machine *machine = &run->machine;
  machine->fuel = machine->slice = slice_for(run);
  if (!run->tiers.running) return BFC_OK;
  int64_t at = nearest_on_tape(&run->program->config, run->pointer);
  run->furthest = MAX(run->furthest, at);
  if (run_commit(run, at, &run->error)) return run_blame(run);
  commit_trails(run);
  if (at != run->pointer && run_node(run)->op == IR_SCAN && run_node(run)->value)
    tiers_deoptimize(&run->tiers, &run->tape, &run->pointer, machine);
  return BFC_OK;
}

// Runs the engine until it stops, and returns the fuel that it used.
static uint64_t run_engine(bfc_run *run, uint64_t most) {
  Machine *machine = &run->machine;
  if (machine->fuel > 0 && (uint64_t)machine->fuel > most) {
    machine->slice -= machine->fuel - (int64_t)most;
    machine->fuel = (int64_t)most;
  }
  int64_t fuel = machine->fuel;
  const uint8_t *in_end = machine->in_end;
  uint8_t *out_end = machine->out_end;
  if (run->program->config.io != IO_BYTES)
    machine->in_end = machine->in, machine->out_end = machine->out;
  run->pending = run->is_reference
                     ? run_reference(&run->commands, &run->next_command, &run->program->config,
                                     &run->tape, &run->pointer, machine)
                     : tiers_run(&run->tiers, &run->tape, &run->pointer, machine);
  run->is_mid_slice = run->pending != STOP_FUEL && !run->is_reference;
  machine->in_end = in_end;
  machine->out_end = out_end;
  return (uint64_t)(fuel - machine->fuel);
}

// A control group refuses no memory: it ends the process that touches too much, and its output is
// lost. So a run that holds much looks at what is left, before it could have used that up.
static bfc_status mind_the_cgroup(bfc_run *run, double now) {
  enum { SMALL_RUN = 1 << 20, MARGIN = 8 << 20 };
  const double most_bytes_a_second = 16e9;
  uint64_t held =
      ((uint64_t)(run->tape.high - run->tape.low) << run->tape.width) + run->output.buffer.capacity;
  if (held < SMALL_RUN || now < run->next_cgroup_look) return BFC_OK;
  // A buffer is copied when it grows.
  uint64_t headroom = memory_headroom(""), needed = MARGIN + run->output.buffer.capacity;
  run->next_cgroup_look = now + MAX((double)headroom - (double)needed, 0) / most_bytes_a_second;
  if (headroom >= needed) return BFC_OK;
  return fail(&run->error, BFC_LIMIT,
              OUT_OF_MEMORY_TEXT ": the limit of this process's control group is nearly reached");
}

static bfc_status mind_the_clock(bfc_run *run, double now) {
  if (mind_the_cgroup(run, now)) return run->error.status;
  if (run->limits.seconds && now - run->start_time >= run->limits.seconds) {
    return fail(&run->error, BFC_LIMIT, "the time limit of %g s was reached (--timeout)",
                run->limits.seconds);
  }
  double cpu_limit = run->limits.cpu_seconds;
  if (cpu_limit && run->cpu_seconds + thread_seconds() >= cpu_limit) {
    return fail(&run->error, BFC_LIMIT, "the limit of %g s of CPU time was reached (--cpu-time)",
                cpu_limit);
  }
  if (now - run->flush_time < FLUSH_SECONDS) return BFC_OK;
  run->flush_time = now;
  return run_flush(run);
}

// Where tiers change depends on where slices end. So a slice outlasts a read or a write, whose
// place depends on buffers, and only a caller with little fuel cuts one short.
static bfc_status drive(bfc_run *run, uint64_t fuel) {
  bool cuts_slices = fuel < MAX_SLICE || run->is_reference;
  uint64_t unclocked = 0;
  for (;;) {
    uint64_t spent = 0, transferred = run->input.received + run->output.delivered;
    if (run->pending == STOP_FUEL) {
      bool at_end = run->is_reference && run->next_command == run->commands.count;
      if (!fuel && !at_end) return BFC_PAUSED;
      if (!run->is_mid_slice && refuel(run)) return run->error.status;
      spent = run_engine(run, cuts_slices ? fuel : BFC_UNLIMITED);
    }
    bfc_status status = serve(run, &spent);
    if ((status && status != NOT_YET) || run->finished) return status;
    if (!status) run->pending = STOP_FUEL;
    if (fuel != BFC_UNLIMITED) fuel -= MIN(fuel, spent);
    // A callback may have taken any amount of time.
    bool called_back = transferred != run->input.received + run->output.delivered;
    unclocked += spent + STOP_COST;
    if (unclocked < CLOCK_INTERVAL && !called_back) continue;
    unclocked = 0;
    if (mind_the_clock(run, clock_seconds())) return run->error.status;
  }
}

bfc_status bfc_resume(bfc_run *run, uint64_t fuel) {
  if (run->finished) return run->error.status;
  // Single steps are too many and too short to time, unless there is a limit.
  bool timed = fuel > 1 || run->limits.seconds || !run->started;
  double start = run->flush_time = timed ? clock_seconds() : 0;
  if (!run->started) run->start_time = start;
  if (!run->started && !run_start(run)) {
    run->finished = true;
    return fail_out_of_memory(&run->error);
  }
  run->history_depth = 0;  // what runs now is not recorded, so no earlier step can be undone
  bool counts_cpu = run->limits.cpu_seconds > 0;
  if (counts_cpu) run->cpu_seconds -= thread_seconds();
  bfc_status status = mind_the_clock(run, start);
  if (!status) status = drive(run, fuel);
  if (counts_cpu) run->cpu_seconds += thread_seconds();
  // Lost output is the graver fault, so it is the one reported.
  if (run_flush(run)) status = run->error.status;
  run->finished = status < BFC_PAUSED;
  if (timed) run->seconds += clock_seconds() - start;
  return status;
}
