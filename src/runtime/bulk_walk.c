// Runs many turns of a walk at once: it checks the cells ahead, moves those that the walk
// displaces, and puts what it carries straight at the far end. symbolic/bulk_walk.c says when that
// is sound.
//
// It works down the columns of the records that the walk passes, neighbours a word at a time.
#include <string.h>

#include "runtime/machine.h"

// So that the clock is watched.
enum { MAX_TURNS = 1 << 14 };

// Any column may be the one that ends the walk, so the turns go in batches, each twice the last.
// Records that are pages apart may all share one set of the cache, which must hold a batch and the
// next one that the CPU is already fetching.
enum { FIRST_BATCH = 64, SPARSE_BATCH = 3 };

// How many of the turns after the first stay on memory that is there.
ALWAYS_INLINE int64_t find_room(const Machine *machine, const BulkWalk *walk, unsigned width) {
  int64_t turns = (int64_t)MIN(machine->count, MAX_TURNS), stride = ABS(walk->stride),
          room = machine->fuel;
  if (walk->is_far) {
    int64_t above = ((machine->high - machine->pointer) >> width) - 1 - walk->high;
    int64_t below = ((machine->pointer - machine->low) >> width) + walk->low;
    room = MIN(above, below) < 0 ? 0 : walk->stride > 0 ? above : below;
  }
  return turns * stride <= room ? turns : MAX(room, 0) / MAX(stride, 1);
}

ALWAYS_INLINE uint64_t word_at(const uint8_t *at) {
  uint64_t word;
  memcpy(&word, at, sizeof word);
  return word;
}

// Returns how many of the records after `at` pass, up to `most`.
ALWAYS_INLINE int64_t count_passing(Column test, const uint8_t *at, ptrdiff_t stride, int64_t most,
                                    unsigned width) {
  int64_t passed = 0;
  at += test.cell * (ptrdiff_t)(1 << width) + stride;
  if (!test.span && !test.value && ABS(stride) == 1 << width) {
    ptrdiff_t cells = WORD_BYTES >> width, back = stride < 0 ? WORD_BYTES + stride : 0;
    for (; passed < most && test.cells == 1 && !word_at(at - back); passed += cells)
      at += cells * stride;
    if (passed >= most) return most;
  }
  for (; !test.span && passed + 4 <= most; passed += 4, at += 4 * stride) {
    uint64_t differing = (word_at(at) ^ test.value) | (word_at(at + stride) ^ test.value) |
                         (word_at(at + 2 * stride) ^ test.value) |
                         (word_at(at + 3 * stride) ^ test.value);
    if (differing & test.mask) break;
  }
  while (passed < most && (((word_at(at) & test.mask) - test.value) & test.mask) <= test.span)
    passed++, at += stride;
  return passed;
}

// The source moves on by `step` for each record, so a step of 0 fills the column with one value.
ALWAYS_INLINE void copy_column(uint8_t *to, ptrdiff_t stride, const uint8_t *source, ptrdiff_t step,
                               int64_t turns, size_t bytes) {
#pragma GCC unroll 4
  for (; turns; turns--, to += stride, source += step) memcpy(to, source, bytes);
}

ALWAYS_INLINE void copy_columns(uint8_t *to, ptrdiff_t stride, const uint8_t *source,
                                ptrdiff_t step, int64_t turns, size_t bytes) {
  switch (bytes) {
    case 1: copy_column(to, stride, source, step, turns, 1); break;
    case 2: copy_column(to, stride, source, step, turns, 2); break;
    case 4: copy_column(to, stride, source, step, turns, 4); break;
    default: copy_column(to, stride, source, step, turns, 8); break;
  }
}

ALWAYS_INLINE void leave_behind(const Column *column, uint8_t *pointer, ptrdiff_t stride,
                                int64_t done, int64_t turns, unsigned width) {
  ptrdiff_t size = 1 << width, bytes = column->cells * size;
  uint8_t *to = pointer + column->cell * size;
  uint64_t value = column->value;
  if (column->kind == LAID) {
    turns = MIN(turns, MAX(column->turns - done, 0));
    if (ABS(stride) == 1 && turns > 1) {
      memset(to + MIN((turns - 1) * stride, 0), (int)value, (size_t)turns);
    } else if (!value) {
      static const uint8_t ZEROS[WORD_BYTES] = {0};
      copy_columns(to, stride, ZEROS, 0, turns, (size_t)bytes);
    } else {
#pragma GCC unroll 4
      for (; turns; turns--, to += stride) store_cell(to, width, value);
    }
    return;
  }
  const uint8_t *source = pointer + column->source * size;
  if (value) {
    for (ptrdiff_t at = 0; turns; turns--, at += stride)
      store_cell(to + at, width, load_cell(source + at, width) + value);
  } else if (ABS(stride) == bytes) {
    ptrdiff_t lowest = MIN((turns - 1) * stride, 0);
    memmove(to + lowest, source + lowest, (size_t)(turns * bytes));
  } else {
    copy_columns(to, stride, source, stride, turns, (size_t)bytes);
  }
}

ALWAYS_INLINE int64_t run(Machine *machine, const BulkWalk *walk, unsigned width) {
  ptrdiff_t size = 1 << width, stride = walk->stride * size;
  uint8_t *pointer = machine->pointer;
  int64_t most = find_room(machine, walk, width), turns = 0;
  if (!most) return 0;
  const Column *carried = walk->columns, *end = carried + walk->count;
  while (carried < end && carried->kind == TESTED) carried++;
  uint64_t firsts[MAX_COLUMNS];
  ptrdiff_t count = 0;
  for (; carried + count < end && carried[count].kind == CARRIED; count++)
    firsts[count] = load_cell(pointer + carried[count].cell * size, width);
  bool is_sparse = leaves_page(walk->stride, width);
  for (int64_t batch = 0, passed = 0; passed == batch && turns < most; turns += passed) {
    passed = batch = MIN(is_sparse ? SPARSE_BATCH : turns + FIRST_BATCH, most - turns);
    for (const Column *test = walk->columns; test < carried; test++)
      passed = count_passing(*test, pointer, stride, passed, width);
    for (const Column *column = carried + count; passed && column < end; column++)
      leave_behind(column, pointer, stride, turns, passed, width);
    pointer += passed * stride;
  }
  if (!turns) return 0;
  if (!walk->stays) machine->pointer = pointer;
  machine->saved += turns * walk->saving;
  machine->fuel -= walk->is_far ? turns : turns * ABS(walk->stride);
  for (ptrdiff_t i = 0; i < count; i++) {
    uint64_t mask = carried[i].mask, added = carried[i].value * (mask ? (uint64_t)turns : 1);
    store_cell(pointer + carried[i].cell * size, width, (firsts[i] & mask) + added);
  }
  return turns;
}

void run_bulk_walk(Machine *machine, const BulkWalk *walk, unsigned width) {
  // Bytes are by far the commonest cells, so they get a copy of their own.
  machine->count = (uint64_t)(width ? run(machine, walk, width) : run(machine, walk, 0));
}
