// Cells that are known to be 0. A trace hands them on to the next, which then needs no guard on
// them.
#pragma once

#include "runtime/machine.h"
#include "symbolic/path.h"

enum { MAX_ZEROS = 40 };

typedef struct {
  int count;
  int16_t offsets[MAX_ZEROS];  // ascending
} Zeros;

Zeros common_zeros(const Zeros *a, const Zeros *b);

// Whether they are 0 on the machine's tape.
bool has_zeros(const Zeros *zeros, const Machine *machine, const Config *config);

// Sets them to those at the end of a path.
void find_zeros(Zeros *zeros, const Path *path);

// These carry them past the repeats of a cycle, and past one statement.
void keep_zeros_after_cycle(Zeros *zeros, const Path *cycle);
void keep_zeros_after(Zeros *zeros, const Node *node, const Node *end);
