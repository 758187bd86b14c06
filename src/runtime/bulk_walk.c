// Runs many turns of a walk at once: it checks the cells ahead, moves those that the walk
// displaces, and puts what it carries straight at the far end. symbolic/bulk_walk.c says when that
// is sound.
#include <string.h>

#include "runtime/machine.h"

// So that the clock is watched.
enum { MAX_TURNS = 1 << 14 };

enum { CACHE_LINE = 64 };

// How many of the turns after the first stay on memory that is there.
static int64_t find_room(const Machine *machine, const Node *bulk_walk, unsigned width) {
  int64_t turns = (int64_t)MIN(machine->count, MAX_TURNS), stride = ABS(bulk_walk->other),
          room = machine->fuel;
  if (bulk_walk->flags & IS_FAR) {
    int64_t above = ((machine->high - machine->pointer) >> width) - 1 - bulk_walk->high;
    int64_t below = ((machine->pointer - machine->low) >> width) + bulk_walk->low;
    room = MIN(above, below) < 0 ? 0 : bulk_walk->other > 0 ? above : below;
  }
  return turns * stride <= room ? turns : MAX(room, 0) / MAX(stride, 1);
}

ALWAYS_INLINE bool is_word_of_zeros(const uint8_t *at) {
  uint64_t word;
  memcpy(&word, at, sizeof word);
  return !word;
}

ALWAYS_INLINE bool passes(const Node *test, const uint8_t *cell, unsigned width) {
  uint64_t mask = cell_mask(width), low = (uint64_t)test->low;
  return ((load_cell(cell, width) - low) & mask) <= (((uint64_t)test->high - low) & mask);
}

// Returns how many of the cells after `at` pass, up to `most`.
ALWAYS_INLINE int64_t count_passing(const Node *test, const uint8_t *at, ptrdiff_t stride,
                                    int64_t most, unsigned width) {
  int64_t passed = 0, in_word = 8 >> width;
  if (!test->low && !test->high && ABS(stride) == 1 << width) {
    const uint8_t *word = stride > 0 ? at + stride : at - 8;
    while (passed < most && is_word_of_zeros(word + passed * stride)) passed += in_word;
    if (passed >= most) return most;
  }
  while (passed < most && passes(test, at + (passed + 1) * stride, width)) passed++;
  return passed;
}

// The same for all the tests together, which fetches each record once.
ALWAYS_INLINE int64_t count_passing_records(const Node *tests, const Node *end, const uint8_t *at,
                                            ptrdiff_t stride, int64_t most, unsigned width) {
  for (int64_t passed = 0; passed < most; passed++) {
    at += stride;
    for (const Node *test = tests; test < end; test++) {
      if (!passes(test, at + test->cell * (ptrdiff_t)(1 << width), width)) return passed;
    }
  }
  return most;
}

ALWAYS_INLINE void shift_cells(const Node *node, uint8_t *at, ptrdiff_t stride, int64_t turns,
                               unsigned width) {
  ptrdiff_t size = 1 << width, to_source = ((ptrdiff_t)node->other - node->cell) * size;
  uint64_t addend = node->value;
  if (ABS(stride) == size && !addend) {
    uint8_t *lowest = stride > 0 ? at : at + (turns - 1) * stride;
    memmove(lowest, lowest + to_source, (size_t)turns << width);
    return;
  }
  for (; turns; turns--, at += stride)
    store_cell(at, width, load_cell(at + to_source, width) + addend);
}

// The parts come in the order that they are done: tests, carries, shifts, lays.
ALWAYS_INLINE void run(Machine *machine, const Node *bulk_walk, unsigned width) {
  ptrdiff_t size = 1 << width, stride = bulk_walk->other * size;
  uint8_t *pointer = machine->pointer;
  const Node *part = bulk_walk + 1, *end = part + bulk_walk->cell;
  int64_t turns = find_room(machine, bulk_walk, width);
  const Node *tests = part;
  while (part < end && part->op == IR_PASSES) part++;
  if (ABS(stride) >= CACHE_LINE && part - tests > 1) {
    turns = count_passing_records(tests, part, pointer, stride, turns, width);
  } else {
    for (; tests < part; tests++)
      turns = count_passing(tests, pointer + tests->cell * size, stride, turns, width);
  }
  if (!turns) return;
  uint64_t carried[MAX_BULK_WALK_NODES];
  const Node *carries = part;
  size_t count = 0;
  for (; part < end && is_affine(part); part++) {
    carried[count++] = part->op == IR_ADD ? load_cell(pointer + part->cell * size, width) +
                                                (uint64_t)turns * part->value
                                          : part->value;
  }
  for (; part < end && part->op == IR_SHIFTS; part++)
    shift_cells(part, pointer + part->cell * size, stride, turns, width);
  for (; part < end; part++) {
    uint8_t *at = pointer + part->cell * size;
    uint64_t value = part->value;
    for (int64_t left = MIN(turns, part->other); left; left--, at += stride)
      store_cell(at, width, value);
  }
  machine->pointer = pointer += turns * stride;
  machine->saved += turns * bulk_walk->length;
  machine->fuel -= bulk_walk->flags & IS_FAR ? turns : turns * ABS(bulk_walk->other);
  for (size_t i = 0; i < count; i++)
    store_cell(pointer + carries[i].cell * size, width, carried[i]);
}

void run_bulk_walk(Machine *machine, const Node *bulk_walk, unsigned width) {
  switch (width) {
    case 0: run(machine, bulk_walk, 0); break;
    case 1: run(machine, bulk_walk, 1); break;
    case 2: run(machine, bulk_walk, 2); break;
    default: run(machine, bulk_walk, 3); break;
  }
}
