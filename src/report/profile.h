// What a profiled run did, loop by loop and opcode by opcode.
#pragma once

#include "driver/run.h"

typedef struct {
  uint32_t start, end;  // the positions of the brackets
  const char *form;     // what the optimizer made of it
  uint64_t entries, trips;
  uint64_t work;  // primitives run and cells scanned, not counting inner loops
} LoopProfile;

typedef struct {
  const char *first, *second;  // `second` is NULL for a single opcode
  uint64_t count;
} OpcodeProfile;

// Each list has only what ran, the busiest first.
typedef struct {
  uint64_t dispatches, work;
  ARRAY(LoopProfile) loops;
  ARRAY(OpcodeProfile) opcodes;  // as dispatched
  ARRAY(OpcodeProfile) pairs;    // primitives that ran one straight after the other
} Profile;

bool profile_build(Profile *profile, const bfc_run *run);
void profile_free(Profile *profile);
