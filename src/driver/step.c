// Single steps, forwards and backwards: the core of the debugger and of the playground.
#include <inttypes.h>
#include <stdio.h>

#include "driver/run.h"

enum { MAX_HISTORY = 1 << 20 };

// Which engine runs is no part of a run's state as its user sees it.
static bool can_step(const bfc_run *run) { return run_by_reference((bfc_run *)run); }

static bool has_next_command(const bfc_run *run) {
  return can_step(run) && run->next_command < run->commands.count;
}

static int64_t offset_of(const bfc_run *run, uint32_t command) {
  return source_offset(&run->program->source, run->commands.positions[command]);
}

int64_t bfc_position(const bfc_run *run) {
  return has_next_command(run) ? offset_of(run, run->next_command) : -1;
}

int64_t bfc_next_command(const bfc_run *run, size_t offset) {
  if (!can_step(run)) return -1;
  if (!run->program->source.origins.count) {
    uint32_t index = commands_find(&run->commands, (uint32_t)MIN(offset, UINT32_MAX));
    return index < run->commands.count ? offset_of(run, index) : -1;
  }
  // Macros put the commands out of order.
  uint64_t first = UINT64_MAX;
  for (uint32_t i = 0; i < run->commands.count; i++) {
    uint64_t own = (uint64_t)offset_of(run, i);
    if (own >= offset) first = MIN(first, own);
  }
  return (int64_t)first;
}

const char *bfc_cell_name(const bfc_run *run, int64_t index) {
  const Source *source = &run->program->source;
  uint32_t position =
      has_next_command(run) ? run->commands.positions[run->next_command] : source->end;
  return source_cell_name(source, position, index);
}

int bfc_command(const bfc_run *run) {
  return has_next_command(run) ? run->commands.commands[run->next_command] : 0;
}

int64_t bfc_block_end(const bfc_run *run) {
  if (!has_next_command(run)) return -1;
  const Commands *commands = &run->commands;
  for (uint32_t i = run->next_command; i < commands->count; i++) {
    char command = commands->commands[i];
    if (command == ']' || command == '}') return offset_of(run, i);
    if (command != '[' && command != '{') continue;
    if (i == run->next_command) return offset_of(run, commands->operands[i]);
    i = commands->operands[i];
  }
  return -1;
}

bfc_status bfc_step(bfc_run *run) {
  if (!can_step(run)) return BFC_BAD_USAGE;
  if (run->finished || !has_next_command(run)) return bfc_resume(run, 1);
  if (!RESERVE(run->history, run->history_next + 1)) {
    run->finished = true;
    return fail_out_of_memory(&run->error);
  }
  // What a writer refused earlier goes first, so that a failure below is this command's own.
  if (output_flush(&run->output, &run->machine, &run->error)) {
    run->finished = true;
    return run->error.status;
  }
  uint64_t steps_left = run->started ? run->machine.steps.left : run->limits.steps;
  char command = (char)bfc_command(run);
  Undo undo = {run->pointer, bfc_cell(run, run->pointer), steps_left, run->next_command,
               .procedure = procedures_note(run, command)};
  uint64_t ends_before = run->machine.reads_at_end;
  run->value_length = 1;
  size_t depth = run->history_depth;
  bfc_status status = bfc_resume(run, 1);
  run->history_depth = depth;
  if (run->output.is_refused && run->next_command != undo.command) {
    output_take_back(&run->output, &run->machine);
    run->output.muted = run->value_length - 1U;
    run->next_command = undo.command;
    run->machine.steps.left++;
  }
  if (status != BFC_PAUSED && status != BFC_OK) return status;
  if (command == ',' && run->machine.reads_at_end == ends_before)
    undo.bytes_read = run->value_length;
  if (command == '.') undo.bytes_written = run->value_length;
  run->history.items[run->history_next] = undo;
  run->history_next = (run->history_next + 1) % MAX_HISTORY;
  run->history_depth = MIN(depth + 1, MAX_HISTORY);
  return status;
}

// The cell still holds what was read. A number may go back in another spelling than it came in.
static bool put_back(bfc_run *run, const Undo *undo) {
  char bytes[MAX_SPELLING];
  int length = spell_value(&run->program->config, bfc_cell(run, undo->pointer), bytes);
  run->input.received += (uint64_t)(length - undo->bytes_read);
  while (length--) {
    if (!input_put_back(&run->input, &run->machine, (uint8_t)bytes[length])) return false;
  }
  return true;
}

int bfc_step_back(bfc_run *run) {
  if (!can_step(run) || !run->commands.commands || !run->tape.memory) return 0;
  // A command that failed has changed nothing.
  if (!run->error.status) {
    if (!run->history_depth) return 0;
    size_t last = (run->history_next + MAX_HISTORY - 1) % MAX_HISTORY;
    Undo undo = run->history.items[last];
    if (undo.bytes_read && !put_back(run, &undo)) return 0;
    char command = run->commands.commands[undo.command];
    if (command == '+' || command == '-' || command == ',') {
      store_cell(tape_address(&run->tape, undo.pointer), run->tape.width, undo.cell);
    }
    procedures_undo(run, command, undo.cell, undo.procedure);
    run->output.muted += undo.bytes_written;
    output_update(&run->output, &run->machine);
    run->pointer = undo.pointer;
    run->machine.steps.left = undo.steps_left;
    run->next_command = undo.command;
    run->history_next = last;
    run->history_depth--;
  }
  run->error = (bfc_error){0};
  run->finished = run->output.is_refused = false;
  run->pending = STOP_FUEL;
  return 1;
}
