// Runs the start of a program at compile time, as far as it needs no input.
//
//     ++++[>++++[>++++<-]<-]>>+.,    print 65;  set [2], 65;  read [2]
//
// Sound because the tape starts blank, so those statements always do the same, and only whole
// top-level statements are replaced. The budget is tiny: this is for the tables and banners that a
// program sets up, which a batch would otherwise rebuild for every job.
#include <string.h>

#include "opt/passes.h"

enum { BUDGET = 1 << 13, RADIUS = 256 };

typedef struct {
  uint64_t cells[2 * RADIUS];
  int64_t pointer;
  uint8_t output[BUDGET];
  size_t written;
  int steps;
} State;

static uint64_t *find_cell(State *state, int32_t cell) {
  int64_t index = state->pointer + cell + RADIUS;
  return index >= 0 && index < (int64_t)COUNT_OF(state->cells) ? &state->cells[index] : NULL;
}

static bool clears_fence(const State *state, const Config *config, const Node *fence,
                         uint64_t tested) {
  int64_t at = state->pointer + fence->cell;
  return ((fence->other & IF_NONZERO) && !tested) ||
         (is_on_tape(config, at + fence->low) && is_on_tape(config, at + fence->high));
}

// Returns the next node to run, or NULL if this one must wait for run time.
static const Node *step(State *state, const Ir *ir, const Node *node) {
  if (node->op == IR_MOVE) {
    state->pointer += node->cell;
    return find_cell(state, 0) ? node + 1 : NULL;
  }
  uint64_t *cell = find_cell(state, node->cell);
  const uint64_t *source = has_source(node) ? find_cell(state, node->other) : cell;
  if (!cell || !source) return NULL;
  switch (node->op) {
    case IR_ADD: *cell = (*cell + node->value) & ir->mask; break;
    case IR_SET: *cell = node->value; break;
    case IR_MUL: *cell = (*cell + *source * node->value) & ir->mask; break;
    case IR_WRITE:
      if (ir->config->has_numbers) return NULL;
      state->output[state->written++] = (uint8_t)*cell;
      break;
    case IR_LOOP:
    case IR_IF: return (*cell ? node : &ir->items[node->other]) + 1;
    case IR_REPEAT: return (*cell ? &ir->items[node->other] : node) + 1;
    case IR_END: break;
    case IR_FENCE: return clears_fence(state, ir->config, node, *cell) ? node + 1 : NULL;
    case IR_SCAN:
      if (*cell == node->value) break;
      state->pointer += node->other;
      return node;
    default: return NULL;
  }
  return node + 1;
}

// Runs up to `limit`, and returns the end of the last top-level statement that was finished.
static const Node *run(State *state, const Ir *ir, const Node *limit) {
  memset(state->cells, 0, sizeof state->cells);
  state->pointer = state->steps = 0;
  state->written = 0;
  const Node *node = ir->items;
  while (node < limit) {
    const Node *start = node, *end = (opens_block(node) ? &ir->items[node->other] : node) + 1;
    while (node && node != end) node = state->steps++ < BUDGET ? step(state, ir, node) : NULL;
    if (!node) return start;
  }
  return node;
}

void pass_evaluate(Ir *ir) {
  if (ir->config->preset_tape || !ir->count) return;
  ir_link(ir);
  State state;
  const Node *end = run(&state, ir, ir->items + ir->count);
  // Again, to undo the statement that could not be finished.
  run(&state, ir, end);
  // Code that never jumps back is left to `values`, which keeps its source spans.
  if (state.steps <= end - ir->items) return;

  Node whole = spanning(ir->items[0], end - 1);
  ir_sweep(ir);
  ir->next = (size_t)(end - ir->items);
  for (size_t i = 0; i < state.written; i++) {
    ir_put(ir, derive(&whole, IR_PRINT, 0, 0, state.output[i]));
  }
  for (int32_t i = 0; i < 2 * RADIUS; i++) {
    if (state.cells[i]) ir_put(ir, derive(&whole, IR_SET, i - RADIUS, 0, state.cells[i]));
  }
  if (state.pointer) ir_put(ir, derive(&whole, IR_MOVE, (int32_t)state.pointer, 0, 0));
  ir_keep(ir, ir->end - ir->next);
}
