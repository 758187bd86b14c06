#include "speculate/zeros.h"

#include <string.h>

Zeros common_zeros(const Zeros *a, const Zeros *b) {
  Zeros common = {0};
  for (int i = 0, j = 0; i < a->count && j < b->count;) {
    int16_t in_a = a->offsets[i], in_b = b->offsets[j];
    if (in_a == in_b) common.offsets[common.count++] = in_a;
    i += in_a <= in_b;
    j += in_b <= in_a;
  }
  return common;
}

bool has_zeros(const Zeros *zeros, const Machine *machine, const Config *config) {
  for (int i = 0; i < zeros->count; i++) {
    if (load_cell(machine->pointer + zeros->offsets[i] * (ptrdiff_t)(1 << config->width),
                  config->width))
      return false;
  }
  return true;
}

static void set_zero(Zeros *zeros, int32_t offset, bool is_zero) {
  int at = 0;
  while (at < zeros->count && zeros->offsets[at] < offset) at++;
  bool was_zero = at < zeros->count && zeros->offsets[at] == offset;
  int16_t *place = &zeros->offsets[at];
  if (was_zero && !is_zero) {
    memmove(place, place + 1, (size_t)(--zeros->count - at) * sizeof *place);
  } else if (is_zero && !was_zero && zeros->count < MAX_ZEROS && ABS(offset) <= MAX_REACH) {
    memmove(place + 1, place, (size_t)(zeros->count++ - at) * sizeof *place);
    *place = (int16_t)offset;
  }
}

static bool ends_as_zero(const PathCell *cell) {
  return !cell->value.count && !cell->value.constant;
}

// If there are too many, those that were used last are the likeliest to be used again.
void find_zeros(Zeros *zeros, const Path *path) {
  zeros->count = 0;
  for (uint32_t age = 16, newer = 0; newer <= path->clock && zeros->count < MAX_ZEROS;
       newer = age, age *= 4) {
    for (const PathCell *cell = path->cells; cell < path->cells + path->cell_count; cell++) {
      uint32_t idle = path->clock - cell->last_use;
      if (idle >= newer && idle < age && ends_as_zero(cell))
        set_zero(zeros, cell->offset - path->shift, true);
    }
  }
}

void keep_zeros_after_cycle(Zeros *zeros, const Path *cycle) {
  for (const PathCell *cell = cycle->cells; cell < cycle->cells + cycle->cell_count; cell++) {
    if (!path_keeps(cycle, cell)) set_zero(zeros, cell->offset, ends_as_zero(cell));
  }
}

void keep_zeros_after(Zeros *zeros, const Node *node, const Node *end) {
  const Node *last = end - 1;
  for (const Node *each = node; each < end; each++) {
    if (writes_cell(each)) set_zero(zeros, each->cell, false);
    if (has_effect(each, MOVES_POINTER | USES_ANY_CELL) || (each->flags & UNBALANCED))
      zeros->count = 0;
  }
  bool clears =
      last->op == IR_REPEAT || ((last->op == IR_SCAN || last->op == IR_SET) && !last->value);
  // A `rotate` may leave the pointer where its scan would have begun.
  if (clears && node->op != IR_ROTATE) set_zero(zeros, last->cell, true);
}
