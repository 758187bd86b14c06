#pragma once

#include "api/program.h"
#include "runtime/io.h"
#include "speculate/speculator.h"
#include "vm/reference.h"

// What one bfc_step changed.
typedef struct {
  int64_t pointer;
  uint64_t cell;
  uint32_t command;
  int16_t byte_read;  // -1 for none
} Undo;

// The commands of a guard that has failed. An edge that is met once is met again and again.
typedef struct {
  uint32_t from, to;  // positions
  Stretch stretch;
} KnownRegion;

struct bfc_run {
  const bfc_program *program;
  Identity program_identity;
  bfc_program *careful;     // made by a restart, and kept for later runs of the same program
  const bfc_program *code;  // whichever of the two is running
  Limits limits;
  Machine machine;
  Native native;
  Speculator speculator;  // runs every engine but the reference
  Tape tape;
  int64_t pointer;  // between slices; the tape may move, so the machine's address cannot be kept
  Input input;
  Output output;
  bfc_writer *dump_writer;
  void *dump_context;
  uint64_t dumps, dumps_muted;

  Stop pending;   // a stop that has yet to be served, or STOP_FUEL
  bool is_exact;  // the reference engine is running `stretch`
  Stretch stretch;
  Commands commands;        // built when first needed
  KnownRegion regions[16];  // by position; they last as long as the commands

  bool started, finished;
  bfc_error error;
  double start_time, flush_time, seconds;
  double cpu_seconds;  // under a limit on them: those used, less the thread's clock while it runs

  ARRAY(Undo) history;  // a ring, once it is full
  size_t history_next, history_depth;
};

// Fails unless cell `index` is on the tape and within the memory limit.
bfc_status run_claim(bfc_run *run, int64_t index, bfc_error *error);

// Puts the tape and the engine at the program's start. Returns false if memory ran out.
bool run_begin(bfc_run *run);

// See restart.c.
bool must_restart(const bfc_run *run);
bfc_status run_restart(bfc_run *run);
