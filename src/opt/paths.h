// Symbolic execution of one turn of a loop, along each path that its tests can take.
#pragma once

#include "opt/affine.h"

enum { MAX_PINS = 12, MAX_CONDITIONS = 8, MAX_PATHS = 6 };

typedef struct {
  int32_t cell;
  uint64_t value;
} Pin;

typedef struct {
  Affine value;
  bool is_zero;
} Condition;

// If the pins and the conditions hold when a turn begins, it ends with the pointer where it began
// and the cells as in `store`. A pinned cell occurs in no term: its value has been put in.
typedef struct {
  uint64_t mask;
  int32_t low, high;  // the cells that it checks to be on the tape; none if low > high
  bool is_far;        // it goes beyond MAX_REACH
  int pin_count;
  int condition_count;
  Pin pins[MAX_PINS];
  Condition conditions[MAX_CONDITIONS];
  Store store;
} Path;

// These return false if the path has become impossible, or too large to follow.
bool path_pin(Path *path, int32_t cell, uint64_t value);
bool path_assume(Path *path, Affine value, bool is_zero);
bool path_append(Path *path, const Path *next);

// Whether the path depends on what `cell` held at its start.
bool path_reads(const Path *path, int32_t cell);
const Pin *path_find_pin(const Path *path, int32_t cell);

// Finds the paths through the loop at `loop`, which ends at `repeat`, and returns their number:
// 0 if it does anything that cannot be followed. Paths that end elsewhere are left out. Each node
// executed takes one from `budget`. With `guesses`, it looks only at the paths on which the cells
// that a turn adds to and then tests began as 0.
int find_paths(const Ir *ir, const Node *loop, const Node *repeat, bool guesses, Path *paths,
               int64_t *budget);
