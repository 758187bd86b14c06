// Moves one cell of each record into the next, on the way out along a row. The program does that on
// its way back, after a scan for the end: see opt/round_trips.c.
#include "runtime/machine.h"

// Leaves `carried` in the cell, and returns what was there.
ALWAYS_INLINE uint64_t exchange(uint8_t *cell, uint64_t carried, unsigned width) {
  uint64_t found = load_cell(cell, width);
  store_cell(cell, width, carried);
  return found;
}

ALWAYS_INLINE int64_t shift(uint8_t *pointer, ptrdiff_t stride, ptrdiff_t column, int64_t fuel,
                            uintptr_t bound, unsigned width) {
  uint64_t carried = 0;
  uint8_t *at = pointer;
  for (int64_t left = (fuel + OVERDRAFT) * (1 << width); left > 0; left -= ROUND * ABS(stride)) {
#pragma GCC unroll 4
    for (int step = 0; step < ROUND; step++, at += stride) {
      if (!load_cell(at, width)) {
        if (UNLIKELY((uintptr_t)at > bound)) goto undo;
        store_cell(at + column, width, load_cell(at + column, width) + carried);
        return ABS(at - pointer) >> width;
      }
      carried = exchange(at + column, carried, width);
    }
  }
undo:
  // No pause could come half-way, so a row that outlasts the fuel is put back as it was.
  while (at != pointer) carried = exchange((at -= stride) + column, carried, width);
  return -1;
}

#define KERNEL(width)                                                                              \
  static int64_t shift_##width(uint8_t *pointer, ptrdiff_t stride, ptrdiff_t column, int64_t fuel, \
                               uintptr_t bound) {                                                  \
    return shift(pointer, stride, column, fuel, bound, width);                                     \
  }
KERNEL(0)
KERNEL(1)
KERNEL(2)
KERNEL(3)

ShiftKernel *const SHIFT_KERNELS[] = {shift_0, shift_1, shift_2, shift_3};
