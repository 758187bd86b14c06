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

typedef struct {
  const uint8_t *low;
  uint32_t length, stride;  // in bytes
} Stretch;

static bool is_tested(const uint8_t *cell, const Stretch *stretch) {
  size_t distance = (size_t)(cell - stretch->low);
  return distance <= stretch->length && (uint32_t)distance % stretch->stride == 0;
}

ALWAYS_INLINE uint8_t *scan(const Machine *machine, uint8_t *from, ptrdiff_t stride, uint64_t value,
                            ptrdiff_t limit, unsigned width) {
#pragma GCC unroll 4
  for (int step = 0; step < ROUND; step++, from += stride) {
    if (load_cell(from, width) == value) return from;
  }
  return machine->scan(from, stride, value, limit);
}

ALWAYS_INLINE int64_t run(const Machine *machine, const Node *shuttle, uint8_t *pointer,
                          int64_t fuel, unsigned width) {
  Add adds[MAX_SHUTTLE_NODES];
  Stretch scanned[MAX_SHUTTLE_NODES];
  size_t add_count = 0, scan_count = 0;
  ptrdiff_t size = 1 << width, travel = 0, allowed = (ptrdiff_t)(fuel + OVERDRAFT) * size;
  uint64_t step = 0, mask = cell_mask(width);
  uint8_t *at = pointer, *mark = NULL;

  const Node *node = shuttle;
  while (node->op != IR_LOOP) node++;
  for (node++; node->op != IR_REPEAT && travel <= allowed; node++) {
    if (node->op == IR_ADD) {
      uint8_t *cell = at + node->cell * size;
      adds[add_count++] = (Add){cell, node->value};
      if (cell == pointer) step += node->value;
    } else if (node->op == IR_MOVE) {
      at += node->cell * size;
      travel += ABS(node->cell) * size;
    } else if (node->op == IR_SCAN) {
      ptrdiff_t stride = node->other * size;
      bool skips = (node->flags & RETRACES) && mark && ((mark - at) ^ stride) >= 0;
      uint8_t *end = scan(machine, skips ? mark : at, stride, node->value, allowed - travel, width);
      mark = at - stride;
      scanned[scan_count++] =
          (Stretch){MIN(at, end), (uint32_t)ABS(end - at), (uint32_t)(ABS(node->other) * size)};
      travel += ABS(end - at);
      at = end;
    } else if (node->op == IR_BOUNDS) {
      if (!is_committed(machine, at, node, width)) break;
    } else if (node->op != IR_TICK) {
      break;
    }
  }
  int64_t used = travel >> width;
  step &= mask;
  if (node->op != IR_REPEAT || travel > allowed || at != pointer) return used;
  if (step != 1 && step != mask) return used;
  for (size_t i = 0; i < add_count; i++) {
    for (size_t j = 0; j < scan_count; j++) {
      if (is_tested(adds[i].cell, &scanned[j])) return used;
    }
  }
  uint64_t turns = load_cell(pointer, width) * -step;
  for (const Add *add = adds; add < adds + add_count; add++) {
    store_cell(add->cell, width, load_cell(add->cell, width) + turns * add->amount);
  }
  return used;
}

int64_t run_shuttle(const Machine *machine, const Node *shuttle, uint8_t *pointer, int64_t fuel,
                    unsigned width) {
  // Bytes are by far the commonest cells, so they get a copy of their own.
  return width ? run(machine, shuttle, pointer, fuel, width)
               : run(machine, shuttle, pointer, fuel, 0);
}
