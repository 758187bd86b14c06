// Runs the program a command at a time, forwards or backwards, until there is a reason to stop.
#include <inttypes.h>
#include <string.h>

#include "cli/debug/debugger.h"

bool add_trap(Debugger *self, bool is_watch, int64_t place) {
  if (!PUSH(self->traps, (Trap){self->traps_made + 1, is_watch, place})) return false;
  self->traps_made++;
  if (!is_watch) self->breaks[place] = true;
  return true;
}

// Number 0 stands for all.
bool delete_trap(Debugger *self, int64_t number) {
  size_t kept = 0, before = self->traps.count;
  memset(self->breaks, false, self->source_size);
  for (size_t i = 0; i < before; i++) {
    Trap trap = self->traps.items[i];
    if (!number || trap.number == number) continue;
    self->traps.items[kept++] = trap;
    if (!trap.is_watch) self->breaks[trap.place] = true;
  }
  self->traps.count = kept;
  return !number || kept < before;
}

static const Trap *find_trap(const Debugger *self, bool is_watch, int64_t place) {
  for (size_t i = 0; i < self->traps.count; i++) {
    const Trap *trap = &self->traps.items[i];
    if (trap->is_watch == is_watch && trap->place == place) return trap;
  }
  return NULL;
}

static bool step_once(Debugger *self, bool backwards) {
  if (backwards) {
    bool moved = bfc_step_back(self->run);
    if (moved) self->status = BFC_PAUSED;
    if (!moved) say(self, "No earlier step is recorded.\n");
    return moved;
  }
  self->status = bfc_step(self->run);
  if (self->status && self->status < BFC_PAUSED) {
    say(self, "%s", "");
    print_diagnostic(stdout, self->name, "error", bfc_run_error(self->run));
  }
  return self->status == BFC_PAUSED || self->status == BFC_NEEDS_INPUT;
}

// Returns whether nothing has stopped the program. Only the current cell can change in a step.
static bool take_step(Debugger *self, bool backwards) {
  int64_t pointer = bfc_pointer(self->run), from = bfc_position(self->run);
  const Trap *watch = find_trap(self, true, pointer);
  uint64_t before = watch ? bfc_cell(self->run, pointer) : 0;
  bool goes_on = step_once(self, backwards);
  if (watch && bfc_cell(self->run, pointer) != before) {
    say(self, "Watchpoint %d: ", watch->number);
    show_cell(self, pointer);
    say(self, " was %" PRIu64 " and is %" PRIu64 "\n", before, bfc_cell(self->run, pointer));
    goes_on = false;
  }
  if (goes_on && caught_signal()) {
    say(self, "Interrupted.\n");
    return false;
  }
  int64_t position = bfc_position(self->run);
  // The commands that one word of EBF stands for share a place.
  bool is_same_word = self->is_ebf && position == from;
  if (!goes_on || position < 0 || !self->breaks[position] || is_same_word) return goes_on;
  show_trap(self, find_trap(self, false, position));
  return false;
}

// Whether the next command will enter a block, or leave one.
static int nesting_change(const Debugger *self) {
  int command = bfc_command(self->run);
  bool is_zero = !bfc_cell(self->run, bfc_pointer(self->run));
  if (command == '[' || command == '{') return !is_zero;
  return -(command == '}' || (command == ']' && is_zero));
}

static bool move_once(Debugger *self, Motion motion) {
  bool backwards = motion == STEP_BACK || motion == CONTINUE_BACK;
  bool at_block = bfc_command(self->run) == '[' || bfc_command(self->run) == '{';
  if (motion == STEP || motion == STEP_BACK || (motion == NEXT && !at_block)) {
    return take_step(self, backwards);
  }
  bool ends_with_block = motion == NEXT || motion == FINISH;
  for (int64_t depth = !at_block;;) {
    depth += nesting_change(self);
    if (!take_step(self, backwards)) return false;
    if (ends_with_block && !depth) return true;
  }
}

void move(Debugger *self, Motion motion, int64_t times) {
  if (motion == FINISH && bfc_block_end(self->run) < 0) {
    say(self, "Not inside a loop.\n");
    return;
  }
  fflush(stdout);
  while (times-- && move_once(self, motion)) continue;
  show_place(self);
}
