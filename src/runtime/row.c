// One store or one test over evenly spaced cells. No store of a row changes what a later one reads.
#include <string.h>

#include "runtime/machine.h"

// Gathers the bits of all the records first, and picks out the cells that count at the end.
static bool are_blank(const Node *blank, const uint8_t *at, ptrdiff_t stride, size_t length,
                      unsigned width) {
  uint64_t seen[2] = {0};
  _Static_assert(sizeof seen == BLANK_BYTES, "two words are read");
#pragma GCC unroll 4
  for (uint64_t words[2]; length; length--, at += stride) {
    memcpy(words, at, sizeof words);
    seen[0] |= words[0];
    seen[1] |= words[1];
  }
  if (!(seen[0] | seen[1])) return true;
  uint8_t bytes[BLANK_BYTES], found = 0;
  memcpy(bytes, seen, sizeof bytes);
  for (unsigned i = 0; i < BLANK_BYTES; i++)
    found |= blank->value >> (i >> width) & 1 ? bytes[i] : 0;
  return !found;
}

ALWAYS_INLINE bool holds(const uint8_t *at, ptrdiff_t stride, size_t length, uint64_t value,
                         unsigned width) {
  bool is_found = false;
#pragma GCC unroll 4
  for (; length; length--, at += stride) is_found |= load_cell(at, width) == value;
  return is_found;
}

ALWAYS_INLINE uint64_t run(const Node *row, uint8_t *pointer, uint64_t count, unsigned width) {
  const Node node = row[1];
  ptrdiff_t size = 1 << width, stride = row->other * size,
            to_source = ((ptrdiff_t)node.other - node.cell) * size;
  size_t length = (size_t)row->value;
  uint8_t *at = pointer + node.cell * size;
  if (node.op == IR_BLANK) return are_blank(&node, at, stride, length, width) ? count : 0;
  if (node.op == IR_EXCLUDE) return holds(at, stride, length, node.value, width) ? 0 : count;
  uint8_t *lowest = stride < 0 ? at + (ptrdiff_t)(length - 1) * stride : at;
  if (ABS(stride) == size && node.op == IR_COPY) {
    memmove(lowest, lowest + to_source, length << width);
  } else if (ABS(stride) == size && node.op == IR_SET && !node.value) {
    memset(lowest, 0, length << width);
  } else if (node.op == IR_COPY) {
    for (; length; length--, at += stride) store_cell(at, width, load_cell(at + to_source, width));
  } else if (node.op == IR_SET) {
    for (; length; length--, at += stride) store_cell(at, width, node.value);
  } else {
    for (; length; length--, at += stride) store_cell(at, width, load_cell(at, width) + node.value);
  }
  return count;
}

uint64_t run_row(const Node *row, uint8_t *pointer, uint64_t count, unsigned width) {
  switch (width) {
    case 0: return run(row, pointer, count, 0);
    case 1: return run(row, pointer, count, 1);
    case 2: return run(row, pointer, count, 2);
    default: return run(row, pointer, count, 3);
  }
}
