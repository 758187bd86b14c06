// Vector searches of the tape, chosen for the CPU at run time.
#pragma once

#include "runtime/machine.h"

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
