// Runs a loop of adds, moves and scans in one trip.
//
// A dry run of one turn finds where each add lands and which cells each scan tests. If the turn
// ends where it began and no add lands on a cell that a scan tests, every turn goes the same way.
// The counter then says how many there are, and each add is done that many times at once.
#include "runtime/machine.h"

typedef struct {
  uint8_t *cell;
  uint64_t amount;
} Add;

// The cells that a scan has tested.
typedef struct {
  const uint8_t *low;
  size_t cells;
  uint64_t reciprocal;  // of its stride
} Stretch;

// The marks are kept whether or not the turn is taken, so a failure must forget them.
ALWAYS_INLINE uint8_t *scan(Machine *machine, const Node *node, uint8_t *start, int64_t *fuel,
                            unsigned width) {
  ptrdiff_t stride = node->other * (ptrdiff_t)(1 << width);
  size_t far = (size_t)mark_towards(node, node->other);
  uint8_t *at = start;
  if ((node->flags & RETRACES) && load_cell(at, width) != node->value)
    at = retrace(machine->marks, far, at, node->other, width);
  if (load_cell(at, width) != node->value) {
    uint8_t *from = at;
#pragma GCC unroll 4
    for (int step = 0; step < ROUND; step++) {
      if (load_cell(at += stride, width) == node->value) goto found;
    }
    at = machine->scan(at, stride, node->value, (ptrdiff_t)*fuel * (1 << width));
  found:
    *fuel -= ABS(at - from) >> width;
  }
  if (node->flags & MARKS) {
    machine->marks[far ^ 1] = (uintptr_t)(start - stride);
    machine->marks[far] = (uintptr_t)at;
  }
  return at;
}

ALWAYS_INLINE bool run(Machine *machine, const Node *node, uint8_t *pointer, int64_t *fuel,
                       unsigned width) {
  Add adds[MAX_SHUTTLE_NODES], *adds_end = adds;
  Stretch stretches[MAX_SHUTTLE_NODES], *stretches_end = stretches;
  ptrdiff_t size = 1 << width;
  uint64_t step = 0;
  uint8_t *at = pointer;
  while (node->op != IR_LOOP) node++;
  for (node++; node->op != IR_REPEAT; node++) {
    if (node->op == IR_MOVE) {
      at += node->cell * size;
      if ((*fuel -= ABS(node->cell)) < 0) return false;
    } else if (node->op == IR_ADD) {
      uint8_t *cell = at + node->cell * size;
      *adds_end++ = (Add){cell, node->value};
      step += cell == pointer ? node->value : 0;
    } else if (node->op == IR_SCAN) {
      uint8_t *end = scan(machine, node, at, fuel, width);
      if (*fuel < 0) return false;
      *stretches_end++ =
          (Stretch){MIN(at, end), (size_t)ABS(end - at) >> width, RECIPROCALS[ABS(node->other)]};
      at = end;
    } else if (node->op == IR_BOUNDS ? !is_committed(machine, at, node, width)
                                     : node->op != IR_TICK) {
      return false;
    }
  }
  step &= cell_mask(width);
  bool repeats = at == pointer && (step == 1 || step == cell_mask(width));
  for (const Stretch *stretch = stretches; stretch < stretches_end; stretch++) {
    for (const Add *add = adds; add < adds_end; add++) {
      size_t distance = (size_t)(add->cell - stretch->low) >> width;
      if (UNLIKELY(is_whole_strides(distance, stretch->reciprocal) & (distance <= stretch->cells)))
        return false;
    }
  }
  uint64_t turns = load_cell(pointer, width) * -step;
  for (const Add *add = adds; repeats && add < adds_end; add++)
    store_cell(add->cell, width, load_cell(add->cell, width) + turns * add->amount);
  return repeats;
}

int64_t run_shuttle(Machine *machine, const Node *shuttle, uint8_t *pointer, int64_t fuel,
                    unsigned width) {
  int64_t left = fuel + OVERDRAFT;
  // Bytes are by far the commonest cells, so they get a copy of their own.
  if (!(width ? run(machine, shuttle, pointer, &left, width)
              : run(machine, shuttle, pointer, &left, 0)))
    forget_trails(machine);
  return fuel + OVERDRAFT - left;
}
