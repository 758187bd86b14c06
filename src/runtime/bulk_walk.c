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
// Records that are pages apart may all share one set of the cache, so there the batches stay small.
enum { FIRST_BATCH = 64, CACHE_WAYS = 8 };

enum { WORD_BYTES = sizeof(uint64_t) };

// The bits of `mask` in the word at `offset` bytes, less `low`, must be at most `span`.
typedef struct {
  ptrdiff_t offset;
  uint64_t mask, low, span;
} Test;

// How many of the turns after the first stay on memory that is there.
ALWAYS_INLINE int64_t find_room(const Machine *machine, const Node *bulk_walk, unsigned width) {
  int64_t turns = (int64_t)MIN(machine->count, MAX_TURNS), stride = ABS(bulk_walk->other),
          room = machine->fuel;
  if (bulk_walk->flags & IS_FAR) {
    int64_t above = ((machine->high - machine->pointer) >> width) - 1 - bulk_walk->high;
    int64_t below = ((machine->pointer - machine->low) >> width) + bulk_walk->low;
    room = MIN(above, below) < 0 ? 0 : bulk_walk->other > 0 ? above : below;
  }
  return turns * stride <= room ? turns : MAX(room, 0) / MAX(stride, 1);
}

// A cell's value, where it lies in a word that begins this many bytes before it.
ALWAYS_INLINE uint64_t in_word(uint64_t value, ptrdiff_t place, unsigned width) {
  bool is_big_endian = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__;
  return value << 8 * (is_big_endian ? WORD_BYTES - (1 << width) - place : place);
}

// Tests for one value share a word. Returns the part after those that it has taken.
ALWAYS_INLINE const Node *take_test(const Node *part, const Node *end, Test *test, unsigned width) {
  uint64_t mask = cell_mask(width), span = (uint64_t)((int64_t)part->high - part->low) & mask;
  *test = (Test){part->cell * (ptrdiff_t)(1 << width), .span = in_word(span, 0, width)};
  for (ptrdiff_t place = 0;;) {
    test->mask |= in_word(mask, place, width);
    test->low |= in_word((uint64_t)part->low & mask, place, width);
    if (++part == end || span || part->op != IR_PASSES || part->low != part->high) return part;
    place = part->cell * (ptrdiff_t)(1 << width) - test->offset;
    if (place < 0 || place >= WORD_BYTES) return part;
  }
}

ALWAYS_INLINE uint64_t word_at(const uint8_t *at) {
  uint64_t word;
  memcpy(&word, at, sizeof word);
  return word;
}

// Returns how many of the records after `at` pass, up to `most`.
ALWAYS_INLINE int64_t count_passing(Test test, const uint8_t *at, ptrdiff_t stride, int64_t most,
                                    unsigned width) {
  int64_t passed = 0;
  at += test.offset + stride;
  if (!test.span && !test.low && ABS(stride) == 1 << width) {
    ptrdiff_t cells = WORD_BYTES >> width, back = stride < 0 ? WORD_BYTES + stride : 0;
    for (; passed < most && test.mask == in_word(cell_mask(width), 0, width) && !word_at(at - back);
         passed += cells)
      at += cells * stride;
    if (passed >= most) return most;
  }
  for (; !test.span && passed + 4 <= most; passed += 4, at += 4 * stride) {
    uint64_t differing = (word_at(at) ^ test.low) | (word_at(at + stride) ^ test.low) |
                         (word_at(at + 2 * stride) ^ test.low) |
                         (word_at(at + 3 * stride) ^ test.low);
    if (differing & test.mask) break;
  }
  while (passed < most && (((word_at(at) & test.mask) - test.low) & test.mask) <= test.span)
    passed++, at += stride;
  return passed;
}

// How many parts from this one on move or lay neighbouring cells alike, and so can go as one.
ALWAYS_INLINE int count_alike(const Node *part, const Node *end, unsigned width) {
  int count = 1;
  for (const Node *next = part + 1; next < end && count < WORD_BYTES >> width; next++, count++) {
    int32_t other = part->other + (part->op == IR_SHIFTS ? count : 0);
    if (next->op != part->op || next->cell != part->cell + count || next->other != other ||
        next->value || part->value)
      break;
  }
  return 1 << (31 - __builtin_clz((unsigned)count));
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

// Returns the part after those that it has done.
ALWAYS_INLINE const Node *leave_behind(const Node *part, const Node *end, uint8_t *pointer,
                                       ptrdiff_t stride, int64_t done, int64_t turns,
                                       unsigned width) {
  ptrdiff_t size = 1 << width;
  int count = count_alike(part, end, width);
  uint8_t *to = pointer + part->cell * size;
  uint64_t value = part->value;
  if (part->op == IR_LAYS) {
    turns = MIN(turns, MAX(part->other - done, 0));
    if (ABS(stride) == 1 && turns > 1) {
      memset(to + MIN((turns - 1) * stride, 0), (int)value, (size_t)turns);
    } else if (!value) {
      static const uint8_t ZEROS[WORD_BYTES] = {0};
      copy_columns(to, stride, ZEROS, 0, turns, (size_t)count << width);
    } else {
      for (; turns; turns--, to += stride) store_cell(to, width, value);
    }
    return part + count;
  }
  const uint8_t *source = pointer + part->other * size;
  if (value) {
    for (ptrdiff_t at = 0; turns; turns--, at += stride)
      store_cell(to + at, width, load_cell(source + at, width) + value);
  } else if (ABS(stride) == count * size) {
    ptrdiff_t lowest = MIN((turns - 1) * stride, 0);
    memmove(to + lowest, source + lowest, (size_t)(turns * ABS(stride)));
  } else {
    copy_columns(to, stride, source, stride, turns, (size_t)count << width);
  }
  return part + count;
}

// The parts come in the order that they are done: tests, carries, shifts, lays.
ALWAYS_INLINE void run(Machine *machine, const Node *bulk_walk, unsigned width) {
  ptrdiff_t size = 1 << width, stride = bulk_walk->other * size;
  uint8_t *pointer = machine->pointer;
  const Node *part = bulk_walk + 1, *end = part + bulk_walk->cell;
  int64_t most = find_room(machine, bulk_walk, width), turns = 0;
  if (!most) return;
  Test tests[MAX_BULK_WALK_NODES], *tests_end = tests;
  while (part < end && part->op == IR_PASSES) part = take_test(part, end, tests_end++, width);
  uint64_t carried[MAX_BULK_WALK_NODES];
  const Node *carries = part;
  size_t count = 0;
  for (; part < end && is_affine(part); part++)
    carried[count++] = load_cell(pointer + part->cell * size, width);
  bool is_sparse = leaves_page(bulk_walk->other, width);
  for (int64_t batch = 0, passed = 0; passed == batch && turns < most; turns += passed) {
    passed = batch = MIN(is_sparse ? CACHE_WAYS : turns + FIRST_BATCH, most - turns);
    for (const Test *test = tests; test < tests_end; test++)
      passed = count_passing(*test, pointer, stride, passed, width);
    for (const Node *next = part; passed && next < end;)
      next = leave_behind(next, end, pointer, stride, turns, passed, width);
    pointer += passed * stride;
  }
  if (!turns) return;
  machine->pointer = pointer;
  machine->saved += turns * bulk_walk->length;
  machine->fuel -= bulk_walk->flags & IS_FAR ? turns : turns * ABS(bulk_walk->other);
  for (size_t i = 0; i < count; i++) {
    uint64_t value = carries[i].value;
    store_cell(pointer + carries[i].cell * size, width,
               carries[i].op == IR_ADD ? carried[i] + (uint64_t)turns * value : value);
  }
}

void run_bulk_walk(Machine *machine, const Node *bulk_walk, unsigned width) {
  // Bytes are by far the commonest cells, so they get a copy of their own.
  width ? run(machine, bulk_walk, width) : run(machine, bulk_walk, 0);
}
