// Moves one cell of each record into the next, on the way out along a row. The program does that on
// its way back, after a scan for the end: see opt/round_trips.c.
#include "runtime/machine.h"

// Leaves `carried` in the cell, and returns what was there.
ALWAYS_INLINE uint64_t exchange(uint8_t *cell, uint64_t carried, unsigned width) {
  uint64_t found = load_cell(cell, width);
  store_cell(cell, width, carried);
  return found;
}

ALWAYS_INLINE int64_t run(uint8_t *pointer, ptrdiff_t stride, ptrdiff_t column, int64_t fuel,
                          unsigned width) {
  uint64_t carried = 0;
  uint8_t *at = pointer;
  for (int64_t left = (fuel + OVERDRAFT) * (1 << width); left > 0; left -= ROUND * ABS(stride)) {
#pragma GCC unroll 4
    for (int step = 0; step < ROUND; step++, at += stride) {
      if (!load_cell(at, width)) {
        store_cell(at + column, width, load_cell(at + column, width) + carried);
        return ABS(at - pointer) >> width;
      }
      carried = exchange(at + column, carried, width);
    }
  }
  // No pause could come half-way, so a row that outlasts the fuel is put back as it was.
  while (at != pointer) carried = exchange((at -= stride) + column, carried, width);
  return -1;
}

#define KERNEL(width)                                                                 \
  static int64_t rotate_##width(uint8_t *pointer, ptrdiff_t stride, ptrdiff_t column, \
                                int64_t fuel) {                                       \
    return run(pointer, stride, column, fuel, width);                                 \
  }
KERNEL(0)
KERNEL(1)
KERNEL(2)
KERNEL(3)

RotateKernel *const ROTATE_KERNELS[] = {rotate_0, rotate_1, rotate_2, rotate_3};
