#pragma once

#include "api/program.h"
#include "runtime/io.h"
#include "tiers/tiers.h"
#include "vm/reference.h"

// What one bfc_step changed.
typedef struct {
  int64_t pointer;
  uint64_t cell, steps_left;
  uint32_t command, procedure;  // the last from procedures_note
  uint8_t bytes_read, bytes_written;
} Undo;

typedef struct {
  uint64_t value;
  uint32_t body;  // its position, or 0 if the definition has been undone
} Procedure;

struct bfc_run {
  const bfc_program *program;
  Identity program_identity;
  Limits limits;
  Machine machine;
  Tiers tiers;  // runs every engine but the reference
  Tape tape;
  int64_t pointer;   // between slices; the tape may move, so the machine's address cannot be kept
  int64_t furthest;  // that the pointer has been to the right, between slices
  Input input;
  Output output;
  bfc_writer *dump_writer;
  void *dump_context;
  uint8_t value_length;  // in bytes, of the last that was read or written; bfc_step starts it at 1

  Stop pending;       // a stop that has yet to be served, or STOP_FUEL
  bool is_mid_slice;  // the machine goes on with the fuel that it has

  ARRAY(Procedure) procedures;  // by value
  ARRAY(uint32_t) calls;        // the position after each `:` that has yet to return

  bool is_reference;  // that engine is running
  Commands commands;
  uint32_t next_command;

  bool started, finished, is_over_limit;  // the last for memory
  bfc_error error;
  double start_time, flush_time, next_cgroup_look, seconds;
  double cpu_seconds;  // under a limit on them: those used, less the thread's clock while it runs

  ARRAY(Undo) history;  // a ring, once it is full
  size_t history_next, history_depth;
};

// Under a small memory limit, short slices keep the pointer from getting far past it unseen.
static inline int64_t slice_for(const bfc_run *run) {
  return (int64_t)MIN(MAX_SLICE, MAX(run->limits.memory >> (run->tape.width + 3), 64));
}

// Settles how steps are counted, now that the limits are known. Returns false if memory ran out.
bool run_start(bfc_run *run);

// Fails unless cell `index` is on the tape and within the memory limit.
bfc_status run_commit(bfc_run *run, int64_t index, bfc_error *error);

// Hands a run in the baseline interpreter to the reference engine, if single steps need that.
// Returns whether that engine is running.
bool run_by_reference(bfc_run *run);

// The node that has stopped, or NULL if source is being interpreted.
static inline const Node *run_node(const bfc_run *run) {
  return run->tiers.running ? &run->machine.nodes[run->machine.node] : NULL;
}

// Adds the position of the command or node that stopped to the run's error, and returns its status.
bfc_status run_blame(bfc_run *run);

bfc_status run_flush(bfc_run *run);

// transfer.c. Does the read, write or dump that an engine could not. NOT_YET leaves the stop to be
// served again.
#define NOT_YET BFC_PAUSED
bfc_status run_transfer(bfc_run *run, Stop stop);

// Writes a value as `.` does, and returns its length.
enum { MAX_SPELLING = 24 };
uint8_t spell_value(const Config *config, uint64_t value, char text[static MAX_SPELLING]);

// procedures.c. Does the `(`, `)` or `:` at a position, and gives the position to go on at.
bfc_status run_procedure_command(bfc_run *run, uint32_t *position);

// What such a command is about to lose, and how to take it back with that.
uint32_t procedures_note(const bfc_run *run, char command);
void procedures_undo(bfc_run *run, char command, uint64_t value, uint32_t noted);
