#pragma once

#include "api/program.h"
#include "driver/sections.h"
#include "runtime/io.h"
#include "speculate/speculator.h"
#include "vm/reference.h"

// What one bfc_step changed.
typedef struct {
  int64_t pointer;
  uint64_t cell;
  uint32_t command;
  uint8_t bytes_read, bytes_written;
} Undo;

// The commands of a guard that has failed. An edge that is met once is met again and again.
typedef struct {
  uint32_t from, to;  // positions
  Stretch stretch;
} KnownRegion;

struct bfc_run {
  const bfc_program *program;
  Identity program_identity;
  bfc_program *twin;        // made by a restart, and kept for later runs of the same program
  const bfc_program *code;  // whichever of the two is running
  Limits limits;
  Machine machine;
  Native native;
  Speculator speculator;  // runs every engine but the reference
  Sections sections;
  Tape tape;
  int64_t pointer;   // between slices; the tape may move, so the machine's address cannot be kept
  int64_t furthest;  // that the pointer has been to the right, between slices
  Input input;
  Output output;
  bfc_writer *dump_writer;
  void *dump_context;
  uint64_t dumps, dumps_muted;
  uint8_t number_length;  // of the last number that was read or written; bfc_step starts it at 1

  Stop pending;   // a stop that has yet to be served, or STOP_FUEL
  bool is_exact;  // the reference engine is running `stretch`
  Stretch stretch;
  Commands commands;        // built when first needed
  KnownRegion regions[16];  // by position; they last as long as the commands

  bool started, finished;
  bfc_error error;
  double start_time, flush_time, next_cgroup_look, seconds;
  double cpu_seconds;  // under a limit on them: those used, less the thread's clock while it runs

  ARRAY(Undo) history;  // a ring, once it is full
  size_t history_next, history_depth;
};

// Fails unless cell `index` is on the tape and within the memory limit.
bfc_status run_claim(bfc_run *run, int64_t index, bfc_error *error);

// Puts the tape and the engine at the program's start. Returns false if memory ran out.
bool run_begin(bfc_run *run);

// Adds the position of the command or node that stopped to the run's error, and returns its status.
bfc_status run_blame(bfc_run *run);

bfc_status run_flush(bfc_run *run);

// transfer.c. Does the read, write or dump that an engine could not. NOT_YET leaves the stop to be
// served again.
#define NOT_YET BFC_PAUSED
bfc_status run_transfer(bfc_run *run, Stop stop);

// restart.c. The first is for between slices. The second is for when hasty code has failed, and the
// third for when the input can be kept no longer.
bfc_status run_restart_if_due(bfc_run *run);
bfc_status run_restart_carefully(bfc_run *run);
bfc_status run_restart_last(bfc_run *run);

// Whether a run of this code has to keep its input.
static inline bool may_restart(const bfc_program *code) {
  return code->kind != ENGINE_REFERENCE && (is_hasty(&code->config) || code->has_sections);
}
