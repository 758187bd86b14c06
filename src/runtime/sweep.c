// Runs a long walk as vector code: a scan counts the turns, and then each node of the body is one
// masked operation over the whole span. opt/sweeps.c says when that is sound.
//
// Only AVX-512 can store a vector's chosen bytes and leave the rest, so other CPUs walk step by
// step.
#include "runtime/machine.h"

#if defined(__x86_64__)
#include <immintrin.h>

#define AVX512 __attribute__((target("avx512bw,bmi,bmi2")))

AVX512 ALWAYS_INLINE __m512i add_cells(__m512i a, __m512i b, unsigned width) {
  switch (width) {
    case 0: return _mm512_add_epi8(a, b);
    case 1: return _mm512_add_epi16(a, b);
    case 2: return _mm512_add_epi32(a, b);
    default: return _mm512_add_epi64(a, b);
  }
}

// Does `node` for the turns in the `span` bytes from `from`, a block at a time in the walk's order.
AVX512 ALWAYS_INLINE void sweep_node(const Node *node, uint8_t *from, ptrdiff_t stride,
                                     ptrdiff_t span, unsigned width) {
  ptrdiff_t size = 1 << width;
  LanePattern step = LANE_PATTERNS[ABS(stride)];
  uint64_t lanes = step.lanes * ((1U << size) - 1);
  if (stride < 0) {
    lanes <<= 64 - size - (step.advance + stride);
    from -= 64 - size;
  }
  bool keeps = node->op == IR_ADD || node->op == IR_MUL,
       reads = node->op == IR_MUL || node->op == IR_COPY;
  __m512i constant = _mm512_set1_epi64((int64_t)(node->value * (UINT64_MAX / cell_mask(width))));
  uint8_t *cells = from + node->cell * size;
  ptrdiff_t to_source = (node->other - node->cell) * size;
  for (; span > 0; span -= step.advance, cells += stride < 0 ? -step.advance : step.advance) {
    if (span < 64) lanes &= stride < 0 ? ~(UINT64_MAX >> span) : ~(UINT64_MAX << span);
    __m512i value = reads ? _mm512_loadu_si512(cells + to_source) : constant;
    if (keeps) value = add_cells(value, _mm512_loadu_si512(cells), width);
    _mm512_mask_storeu_epi8(cells, lanes, value);
  }
}

AVX512 ALWAYS_INLINE uint8_t *sweep(const Machine *machine, const Node *loop, uint8_t *from,
                                    int64_t fuel, unsigned width) {
  const Node *move = loop + 1;
  while (move->op != IR_MOVE) move++;
  ptrdiff_t stride = move->cell * (ptrdiff_t)(1 << width);
  uint8_t *end = machine->scan(from, stride, 0, fuel << width);
  for (const Node *node = loop + 1; node < move; node++) {
    if (is_affine(node)) sweep_node(node, from, stride, ABS(end - from), width);
  }
  return end;
}

#define KERNEL(width)                                                                           \
  AVX512 static uint8_t *sweep_##width(const Machine *machine, const Node *loop, uint8_t *from, \
                                       int64_t fuel) {                                          \
    return sweep(machine, loop, from, fuel, width);                                             \
  }
KERNEL(0)
KERNEL(1)
KERNEL(2)
KERNEL(3)

SweepKernel *const AVX512_SWEEPS[4] = {sweep_0, sweep_1, sweep_2, sweep_3};
#endif
