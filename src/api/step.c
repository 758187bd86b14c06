// Single steps, forwards and backwards: the core of the debugger and of the playground.
#include "api/run.h"

enum { MAX_HISTORY = 1 << 20 };

static bool has_next_command(const bfc_run *run) {
  return run->program->kind == ENGINE_REFERENCE && run->stretch.next < run->commands.count;
}

int64_t bfc_position(const bfc_run *run) {
  return has_next_command(run) ? (int64_t)run->commands.positions[run->stretch.next] : -1;
}

int64_t bfc_next_command(const bfc_run *run, size_t offset) {
  if (run->program->kind != ENGINE_REFERENCE) return -1;
  uint32_t index = commands_find(&run->commands, (uint32_t)MIN(offset, UINT32_MAX));
  return index < run->commands.count ? (int64_t)run->commands.positions[index] : -1;
}

int bfc_command(const bfc_run *run) {
  return has_next_command(run) ? run->commands.commands[run->stretch.next] : 0;
}

int64_t bfc_block_end(const bfc_run *run) {
  if (!has_next_command(run)) return -1;
  const Commands *commands = &run->commands;
  for (uint32_t i = run->stretch.next; i < commands->count; i++) {
    char command = commands->commands[i];
    if (command == ']' || command == '}') return commands->positions[i];
    if (command != '[' && command != '{') continue;
    if (i == run->stretch.next) return commands->positions[commands->partners[i]];
    i = commands->partners[i];
  }
  return -1;
}

bfc_status bfc_step(bfc_run *run) {
  if (run->program->kind != ENGINE_REFERENCE) return BFC_BAD_USAGE;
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
  Undo undo = {run->pointer, bfc_cell(run, run->pointer), run->stretch.next, -1};
  uint64_t read_before = bfc_count(run, BFC_BYTES_READ);
  size_t depth = run->history_depth;
  bfc_status status = bfc_resume(run, 1);
  run->history_depth = depth;
  if (run->output.is_refused && run->stretch.next != undo.command) {
    output_take_back(&run->output, &run->machine);
    run->stretch.next = undo.command;
  }
  if (status != BFC_PAUSED && status != BFC_OK) return status;
  if (bfc_count(run, BFC_BYTES_READ) != read_before) {
    undo.byte_read = (int16_t)bfc_cell(run, run->pointer);
  }
  run->history.items[run->history_next] = undo;
  run->history_next = (run->history_next + 1) % MAX_HISTORY;
  run->history_depth = MIN(depth + 1, MAX_HISTORY);
  return status;
}

int bfc_step_back(bfc_run *run) {
  if (run->program->kind != ENGINE_REFERENCE || !run->commands.commands || !run->tape.memory)
    return 0;
  // A command that failed has changed nothing.
  if (!run->error.status) {
    if (!run->history_depth) return 0;
    size_t last = (run->history_next + MAX_HISTORY - 1) % MAX_HISTORY;
    Undo undo = run->history.items[last];
    if (undo.byte_read >= 0 &&
        !input_put_back(&run->input, &run->machine, (uint8_t)undo.byte_read)) {
      return 0;
    }
    char command = run->commands.commands[undo.command];
    if (command == '+' || command == '-' || command == ',') {
      store_cell(tape_address(&run->tape, undo.pointer), run->tape.width, undo.cell);
    }
    run->output.muted += command == '.';
    output_update(&run->output, &run->machine);
    run->pointer = undo.pointer;
    run->stretch.next = undo.command;
    run->history_next = last;
    run->history_depth--;
  }
  run->error = (bfc_error){0};
  run->finished = run->output.is_refused = false;
  run->pending = STOP_FUEL;
  return 1;
}
