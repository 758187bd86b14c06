// Vector searches of the tape, chosen for the CPU at run time.
#pragma once

#include "base/util.h"

// Steps `stride` bytes at a time from `from` and returns the first cell that holds `value`. It may
// give up at any cell more than `limit` bytes away, and may read SCAN_OVERREAD bytes past its
// result.
typedef uint8_t *ScanKernel(uint8_t *from, ptrdiff_t stride, uint64_t value, ptrdiff_t limit);
enum { SCAN_OVERREAD = 256 };

typedef struct {
  const char *name;
  const char *summary;
  bool (*is_supported)(void);
  ScanKernel *kernels[4];  // by cell width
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
