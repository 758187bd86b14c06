// Runs a long walk as vector code: a scan counts the turns, and then each node of the body is one
// operation over the whole span. opt/sweeps.c says when that is sound.
//
// The cells between the walk's own are stored back as they were. That needs no masked store, so one
// text in the compiler's generic vectors serves every instruction set.
#include <string.h>

#include "runtime/machine.h"
#include "runtime/scan.h"

#ifdef HAS_VECTORS
enum { BLOCK = 64, HALF = BLOCK / 2 };
typedef uint64_t Vector __attribute__((vector_size(HALF)));
typedef Vector Unaligned __attribute__((aligned(1), may_alias));
#define AT(address) (*(Unaligned *)(address))
#define ADD_AS(type, a, b)                                 \
  ({                                                       \
    typedef type Cells __attribute__((vector_size(HALF))); \
    (Vector)((Cells)(a) + (Cells)(b));                     \
  })

// A window on this is a mask for the first or the last bytes of a block.
static const uint64_t RAMP[] = {[8] = -1, -1, -1, -1, -1, -1, -1, -1, [23] = 0};

// Each of the low 8 bits as a byte of ones or zeros.
static inline uint64_t spread(uint64_t bits) {
  const uint64_t EACH = 0x0101010101010101;
  return ((((uint8_t)bits * EACH & 0x8040201008040201) + 0x7F * EACH) >> 7 & EACH) * 0xFF;
}

typedef struct {
  Vector lanes[2];
  ptrdiff_t advance;  // from block to block; negative if the walk is
  ptrdiff_t span;
} Course;

// Both halves are read before either is written, so their order does not matter.
ALWAYS_INLINE void do_block(uint8_t *cells, const uint8_t *source, const Vector *constant,
                            const Vector *lanes, const Vector *kept, bool reads, unsigned width) {
  Vector results[2];
#pragma GCC unroll 2
  for (ptrdiff_t i = 0; i < 2; i++) {
    Vector old = AT(cells + i * HALF), value = *constant;
    if (reads) value = AT(source + i * HALF);
    value &= lanes[i];
    old &= *kept | ~lanes[i];
    results[i] = width == 0   ? ADD_AS(uint8_t, old, value)
                 : width == 1 ? ADD_AS(uint16_t, old, value)
                 : width == 2 ? ADD_AS(uint32_t, old, value)
                              : old + value;
  }
  AT(cells) = results[0];
  AT(cells + HALF) = results[1];
}

// Does `node` for every turn, a block at a time in the walk's order.
ALWAYS_INLINE void sweep_node(const Node *node, uint8_t *block, const Course *course, bool reads,
                              unsigned width) {
  Vector constant = (Vector){0} + node->value * (UINT64_MAX / cell_mask(width));
  Vector lanes[2] = {course->lanes[0], course->lanes[1]};
  Vector kept = (Vector){0} - (node->op == IR_ADD || node->op == IR_MUL);
  ptrdiff_t size = 1 << width, to_source = reads ? (node->other - node->cell) * size : 0,
            span = course->span;
  ptrdiff_t advance = course->advance;
  uint8_t *cells = block + node->cell * size;
  for (; span >= BLOCK; span -= ABS(advance), cells += advance) {
    do_block(cells, cells + to_source, &constant, lanes, &kept, reads, width);
  }
  if (span <= 0) return;
  const uint8_t *window =
      (const uint8_t *)RAMP + (advance < 0 ? span : 2 * (ptrdiff_t)BLOCK - span);
  lanes[0] &= AT(window);
  lanes[1] &= AT(window + HALF);
  do_block(cells, cells + to_source, &constant, lanes, &kept, reads, width);
}

ALWAYS_INLINE uint8_t *sweep(const Machine *machine, const Node *loop, uint8_t *from, int64_t fuel,
                             unsigned width) {
  const Node *move = loop + 1;
  while (move->op != IR_MOVE) move++;
  ptrdiff_t size = 1 << width, stride = move->cell * size;
  uint8_t *end = machine->scan(from, stride, 0, fuel * (1 << width));
  LanePattern step = LANE_PATTERNS[ABS(stride)];
  uint64_t bits = step.lanes * ((1U << size) - 1);
  // Leftwards, a block ends with its first cell.
  if (stride < 0) bits <<= BLOCK - size - (step.advance + stride);
  Course course = {
      {{spread(bits), spread(bits >> 8), spread(bits >> 16), spread(bits >> 24)},
       {spread(bits >> 32), spread(bits >> 40), spread(bits >> 48), spread(bits >> 56)}},
      stride < 0 ? -step.advance : step.advance,
      ABS(end - from)};
  uint8_t *block = stride < 0 ? from - (BLOCK - size) : from;
  for (const Node *node = loop + 1; node < move; node++) {
    if (has_source(node)) {
      sweep_node(node, block, &course, true, width);
    } else if (is_affine(node)) {
      sweep_node(node, block, &course, false, width);
    }
  }
  return end;
}

#define KERNEL(name, attributes, width)                                               \
  attributes static uint8_t *name##_##width(const Machine *machine, const Node *loop, \
                                            uint8_t *from, int64_t fuel) {            \
    return sweep(machine, loop, from, fuel, width);                                   \
  }
#define KERNELS(table, name, attributes) \
  KERNEL(name, attributes, 0)            \
  KERNEL(name, attributes, 1)            \
  KERNEL(name, attributes, 2)            \
  KERNEL(name, attributes, 3)            \
  SweepKernel *const table[4] = {name##_0, name##_1, name##_2, name##_3};

KERNELS(BASELINE_SWEEPS, sweep, )
#ifdef __x86_64__
KERNELS(AVX2_SWEEPS, sweep_avx2, __attribute__((target("avx2"))))
#endif
#endif
