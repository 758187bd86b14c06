// The driver: runs an engine a slice at a time, and does for it whatever made it stop.
#include <inttypes.h>
#include <string.h>

#include "base/cgroup.h"
#include "driver/run.h"

enum {
  CLOCK_INTERVAL = MAX_SLICE / 2,  // fuel between looks at the clock
  STOP_COST = 1024,                // what a stop counts for in that
};
static const double FLUSH_SECONDS = 0.04;

bfc_status run_claim(bfc_run *run, int64_t index, bfc_error *error) {
  const Config *config = &run->program->config;
  const char *side = index < run->tape.low ? "left" : "right";
  switch (tape_claim(&run->tape, config, run->limits.memory, index, index)) {
    case CLAIMED: return BFC_OK;
    case OFF_THE_TAPE:
      return fail(error, BFC_RUN_ERROR, "cell %" PRId64 " is off the %s end of the tape", index,
                  side);
    case OVER_THE_LIMIT:
      return fail(error, BFC_LIMIT,
                  "the tape outgrew the memory limit of %" PRIu64
                  " bytes, going %s; look for a loop "
                  "that runs away, or raise --max-memory",
                  run->limits.memory, side);
    default: return fail(error, BFC_LIMIT, OUT_OF_MEMORY_TEXT " for the tape, going %s", side);
  }
}

// If memory ran out, the position of the loop which carried the pointer there says more.
bfc_status run_blame(bfc_run *run) {
  uint32_t position = run->is_exact ? run->commands.positions[run->stretch.next]
                                    : run->machine.nodes[run->machine.node].position;
  const Source *source = &run->program->source;
  if (run->error.status == BFC_LIMIT) {
    position = source_find_runaway(source, position, run->pointer < run->tape.low ? -1 : 1);
  }
  return source_locate(source, position, &run->error);
}

bfc_status run_flush(bfc_run *run) {
  return output_flush(&run->output, &run->machine, &run->error);
}

// Either the tape can grow to hold the range, or the region must be run exactly, or after a fence
// the whole program.
static bfc_status serve_guard(bfc_run *run) {
  const bfc_program *program = run->program;
  const Node *guard = &run->machine.nodes[run->machine.node];
  int64_t at = run->pointer + guard->cell;
  Claim claim = tape_claim(&run->tape, &program->config, run->limits.memory, at + guard->low,
                           at + guard->high);
  // As on a growing tape, the memory limit strikes only once the pointer is past it.
  if (guard->op == IR_FENCE) return claim == OFF_THE_TAPE ? run_restart_carefully(run) : BFC_OK;
  if (claim == CLAIMED) return BFC_OK;
  if (!run->commands.commands &&
      !commands_build(&run->commands, &program->source, program->config.extensions)) {
    return fail_out_of_memory(&run->error);
  }
  uint32_t from = guard->position, to = run->machine.nodes[guard->other].position;
  KnownRegion *region = &run->regions[from % COUNT_OF(run->regions)];
  if (region->from != from || region->to != to) {
    *region = (KnownRegion){
        from, to, {commands_find(&run->commands, from), commands_find(&run->commands, to)}};
  }
  run->stretch = region->stretch;
  run->is_exact = true;
  run->machine.next = run->machine.rejoin;
  return BFC_OK;
}

static bfc_status serve_touch(bfc_run *run) {
  return run_claim(run, run->pointer, &run->error) ? run_blame(run) : BFC_OK;
}

static bfc_status serve_end(bfc_run *run) {
  if (!run->is_exact && run->sections.calls.count) {
    sections_leave(&run->sections, run->code, &run->machine);
  } else if (!run->is_exact || run->stretch.end == run->commands.count) {
    run->finished = true;
  } else {
    // If the optimized code goes on with a bracket, it counts on the cell being there.
    if (strchr("[]{", run->commands.commands[run->stretch.end]) && serve_touch(run))
      return run->error.status;
    run->is_exact = false;
    if (is_hasty(&run->code->config) && !is_on_tape(&run->code->config, run->pointer))
      return run_restart_carefully(run);
  }
  return BFC_OK;
}

static bfc_status serve_overflow(bfc_run *run) {
  uint32_t next = run->stretch.next;
  bool adds = run->commands.commands[next] == '+';
  fail(&run->error, BFC_RUN_ERROR,
       "%s %u would take cell %" PRId64 " from %" PRIu64 " to %s %" PRIu64 " (--overflow=error)",
       adds ? "adding" : "subtracting", run->commands.operands[next], run->pointer,
       tape_read(&run->tape, run->pointer), adds ? "above" : "below",
       adds ? cell_mask(run->tape.width) : 0);
  return run_blame(run);
}

static bool is_at_call(const bfc_run *run) {
  return run->pending == STOP_DUMP && !run->is_exact &&
         run->machine.nodes[run->machine.node].op == IR_CALL;
}

static bfc_status serve(bfc_run *run, uint64_t *spent) {
  switch (run->pending) {
    case STOP_FUEL: return BFC_OK;
    case STOP_END: return serve_end(run);
    case STOP_GUARD: return serve_guard(run);
    case STOP_TOUCH: return serve_touch(run);
    case STOP_OVERFLOW: return serve_overflow(run);
    case STOP_NO_MEMORY: return fail_out_of_memory(&run->error);
    default: break;
  }
  if (is_at_call(run)) {
    ++*spent;
    bool has_entered = sections_enter(&run->sections, run->code, &run->machine);
    return has_entered ? BFC_OK : fail_out_of_memory(&run->error);
  }
  bfc_status status = run_transfer(run, run->pending);
  if (status) return status;
  ++*spent;
  if (run->is_exact) run->stretch.next++;
  return BFC_OK;
}

static Stop run_optimized(bfc_run *run) {
  Machine *machine = &run->machine;
  Tape *tape = &run->tape;
  Sections *sections = &run->sections;
  int64_t granted = machine->fuel;
  machine->pointer = tape_address(tape, run->pointer);
  machine->mark = NULL;
  machine->low = tape_address(tape, tape->low);
  machine->high = tape_address(tape, tape->high);
  Stop stop = sections->calls.count ? sections_run(sections, run->code, machine)
                                    : speculator_run(&run->speculator, machine);
  if (!sections->calls.count) sections->spent_outside += (uint64_t)(granted - machine->fuel);
  run->pointer = tape_index(tape, machine->pointer);
  if (!run->code->config.is_careful) {
    tape->stray = MAX(tape->stray, granted - machine->fuel + UNPAID_REACH);
  }
  return stop;
}

// Runs the engine until it stops, and returns the fuel that it used.
static uint64_t run_slice(bfc_run *run, uint64_t fuel) {
  Machine *machine = &run->machine;
  Tape *tape = &run->tape;
  // Under a small memory limit, short slices keep the pointer from getting far past it unseen.
  uint64_t most = MIN(MAX_SLICE, MAX(run->limits.memory >> (tape->width + 3), 64));
  int64_t granted = machine->fuel = (int64_t)MIN(fuel, most);
  const uint8_t *in_end = machine->in_end;
  uint8_t *out_end = machine->out_end;
  if (run->program->config.has_numbers)
    machine->in_end = machine->in, machine->out_end = machine->out;
  run->pending = run->is_exact ? run_reference(&run->commands, &run->stretch, &run->program->config,
                                               tape, &run->pointer, machine)
                               : run_optimized(run);
  machine->in_end = in_end;
  machine->out_end = out_end;
  return (uint64_t)(granted - machine->fuel);
}

// Code that is not careful needs slack round the pointer before each slice. Careful code needs only
// an address for it.
static bfc_status prepare_slice(bfc_run *run) {
  if (run->is_exact) return BFC_OK;
  if (run_restart_if_due(run)) return run->error.status;
  if (run->code->config.is_careful) {
    if (ABS(run->pointer) <= (int64_t)(SIZE_MAX / 4 >> run->tape.width)) return BFC_OK;
    return fail(&run->error, BFC_LIMIT, "the pointer is further off the tape than memory reaches");
  }
  int64_t at = nearest_on_tape(&run->code->config, run->pointer);
  run->furthest = MAX(run->furthest, at);
  if (at >= run->tape.low && at < run->tape.high) return BFC_OK;
  return run_claim(run, at, &run->error) ? run_blame(run) : BFC_OK;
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

static bfc_status drive(bfc_run *run, uint64_t fuel) {
  uint64_t unclocked = 0;
  for (;;) {
    uint64_t spent = 0, transferred = run->input.received + run->output.delivered;
    if (run->pending == STOP_FUEL) {
      bool at_end = run->is_exact && run->stretch.next == run->stretch.end;
      if (!fuel && !at_end) return BFC_PAUSED;
      if (prepare_slice(run)) return run->error.status;
      spent = run_slice(run, fuel);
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
  run->started = true;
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
