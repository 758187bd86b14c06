// Vector searches of the tape, chosen for the CPU at run time.
#pragma once

#include "ir/ir.h"

// Steps `stride` bytes at a time from `from` and returns the first cell that holds `value`. It may
// give up at any cell more than `limit` bytes away, and may read SCAN_OVERREAD bytes past its
// result.
typedef uint8_t *ScanKernel(uint8_t *from, ptrdiff_t stride, uint64_t value, ptrdiff_t limit);

// Runs the turns of a loop marked SWEEPS from the cell `from`, until it ends or has used about
// `fuel`, and returns the cell that it has reached.
struct Machine;
struct Node;
typedef uint8_t *SweepKernel(const struct Machine *machine, const struct Node *loop, uint8_t *from,
                             int64_t fuel);

#if defined(__x86_64__) || (defined(__aarch64__) && !defined(__AARCH64EB__)) || \
    defined(__wasm_simd128__)
#define HAS_VECTORS
#endif

// The first are for the vectors that every CPU of the architecture has.
extern SweepKernel *const BASELINE_SWEEPS[4], *const AVX2_SWEEPS[4];

typedef struct {
  const char *name;
  const char *summary;
  bool (*is_supported)(void);
  ScanKernel *kernels[4];      // by cell width
  SweepKernel *const *sweeps;  // likewise, or NULL
} VectorLevel;

// Slowest first; a CPU that has one level has those before it.
extern const VectorLevel VECTOR_LEVELS[];
extern const unsigned VECTOR_LEVEL_COUNT;

// For strides up to 64 bytes: a bit for each cell that a scan tests in a block of 64 bytes, and how
// far it is to the first cell past that block.
typedef struct {
  uint64_t lanes;
  ptrdiff_t advance;
} LanePattern;

extern const LanePattern LANE_PATTERNS[65];
