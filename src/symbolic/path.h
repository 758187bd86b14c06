// A path is what a stretch of the run does, in terms of the cells at its start: guards that those
// cells must pass, and then a value for each cell that changes.
//
// It is made beside a *witness*: one tape that takes this way. During a run that is the real tape,
// whose values choose the way. Before it there is none, so a search chooses, and the witness is
// made up to fit. Each choice is added as a guard, so the path is true of every tape that passes
// them.
#pragma once

#include "symbolic/affine.h"

typedef struct {
  const uint8_t *cells;  // at the start, which it only reads; NULL if they are made up
  int64_t low, high;     // the committed cells, by offset
  int64_t slack;         // how far from the start any cell may be used without a check
} Witness;

// low, low + 1 ... low + span, which may wrap round.
typedef struct {
  uint64_t low, span;
} Range;

static inline Range exactly(uint64_t value) { return (Range){value, 0}; }
static inline bool is_in(Range range, uint64_t value, uint64_t mask) {
  return ((value - range.low) & mask) <= range.span;
}
static inline Range outside(Range range, uint64_t mask) {
  return (Range){(range.low + range.span + 1) & mask, mask - range.span - 1};
}

// In the terms of an Affine, a cell is its index in the path.
typedef struct {
  int32_t offset;
  int32_t guard;      // the index of its own, or -1
  uint32_t last_use;  // by the path's clock, or 0
  uint16_t slot;
  bool is_inherited;  // something was known of it before the path began
  uint64_t first;     // its value at the start, in the witness
  Range range;        // what is known or guarded of that
  Affine value;
} PathCell;

// Why a guard is made.
typedef struct {
  uint32_t node;
  uint8_t doubt;    // 1 if the node has been seen to go both ways
  uint8_t refutes;  // for a guess, the flag that the node's site gets if it fails; else 0
} Reason;

typedef enum { ON_CELL, ON_SUM, ON_ORDER } GuardKind;

// ON_CELL and ON_SUM: `value`, which has no constant, is in the range. ON_ORDER: value <= bound.
typedef struct {
  GuardKind kind;
  Reason reason;
  int doubt;  // of the path, before this guard
  int narrowings;
  Range range;
  Affine value, bound;
} Guard;

enum { MAX_PATH_CELLS = 4096, MAX_SUM_GUARDS = 32 };
enum { MAX_CYCLE_CELLS = 96, CYCLE_CAPACITY = 128 };

typedef struct Path {
  // A path of one cycle of a loop starts where its parent has got to.
  struct Path *parent;
  int64_t origin;  // its start, from that of the outermost path
  Witness witness;
  const Config *config;
  uint64_t mask;

  uint32_t at;        // the next node
  int32_t shift;      // of the pointer
  int32_t low, high;  // the cells that must be committed; none if low > high
  int doubt;          // about how many branches it took that could well go the other way
  int most_doubt;     // past which it takes no more
  int sum_guards;
  int narrowings;  // of guards that it had already
  uint32_t clock;
  int cell_count, guard_count;
  int capacity;  // of cells; a power of two
  PathCell *cells;
  Guard *guards;
  uint16_t *slots;  // a hash table of 1 + each cell's index
  size_t slot_mask;
} Path;

// A path lives in this many bytes, which start as zeros. The second returns their end.
size_t path_size(int capacity);
void *path_init(Path *path, int capacity, void *zeros);
// One with a parent takes its witness from there.
void path_begin(Path *path, Path *parent, Witness witness, const Config *config, uint32_t at);

// Those below that can fail do so if the path is full or the code cannot express what they ask.
// What they may leave behind is then only more guards, which the witness passes.

// Requires these cells, by offset from the path's start, to be committed; or one to be addressable.
bool path_commit(Path *path, int64_t low, int64_t high);
bool path_reach_far(Path *path, int64_t offset);
static inline bool path_reach(Path *path, int64_t offset) {
  return LIKELY(ABS(path->origin + offset) <= path->witness.slack) || path_reach_far(path, offset);
}

// Notes what is true at the start without a guard.
void path_inherit(Path *path, int32_t offset, Range range);

// Puts in the values of the cells that are known exactly.
ALWAYS_INLINE void path_simplify(const Path *path, Affine *value) {
  for (int i = value->count - 1; i >= 0; i--) {
    const Range *range = &path->cells[value->cells[i]].range;
    if (LIKELY(range->span)) continue;
    value->constant = (value->constant + range->low * value->factors[i]) & path->mask;
    value->count--;
    value->cells[i] = value->cells[value->count];
    value->factors[i] = value->factors[value->count];
  }
}

ALWAYS_INLINE uint64_t path_evaluate(const Path *path, const Affine *value) {
  uint64_t sum = value->constant;
  for (int i = 0; i < value->count; i++)
    sum += path->cells[value->cells[i]].first * value->factors[i];
  return sum & path->mask;
}

static inline size_t home_slot(const Path *path, int32_t offset) {
  return ((uint32_t)offset * 0x9E3779B1U >> 16) & path->slot_mask;
}

// The slow part of the next.
PathCell *path_find_cell(Path *path, int64_t offset);

// Returns the cell at this offset from the path's start, with its value up to date, or NULL.
ALWAYS_INLINE PathCell *path_cell(Path *path, int64_t offset) {
  size_t entry = path->slots[home_slot(path, (int32_t)offset)];
  PathCell *cell = &path->cells[entry - !!entry];
  bool is_at_home = entry && cell->offset == offset && cell->last_use;
  if (UNLIKELY(!is_at_home) && !(cell = path_find_cell(path, offset))) return NULL;
  cell->last_use = ++path->clock;
  path_simplify(path, &cell->value);
  return cell;
}

// Whether a guard on this value would only narrow one that there is, or is not needed at all.
bool path_has_guard(const Path *path, const Affine *value);

// Whether the witness has the value in the range. A made-up one is changed to, if its guards allow.
bool path_steer(Path *path, const Affine *value, Range range);

// Guards that the value is in the range, or that a <= b. The witness must agree.
bool path_assume(Path *path, Affine value, Range range, Reason reason);
bool path_assume_cell(Path *path, PathCell *cell, Range range, Reason reason);  // at its start
bool path_assume_order(Path *path, Affine a, Affine b, Reason reason);

// Whether a node can hold this constant.
static inline bool fits_in_node(const Path *path, uint64_t value) {
  int64_t wide = cell_signed(value, path->config->width);
  return wide == (int32_t)wide;
}

static inline bool may_doubt(const Path *path) { return path->doubt < path->most_doubt; }

static inline Range range_of(const Path *path, const Guard *guard) {
  return guard->kind == ON_CELL ? path->cells[guard->value.cells[0]].range : guard->range;
}

// Whether the path leaves the cell as it found it.
static inline bool path_keeps(const Path *path, const PathCell *cell) {
  const Affine *value = &cell->value;
  if (!value->count) return !cell->range.span && value->constant == cell->first;
  return value->count == 1 && !value->constant && value->factors[0] == 1 &&
         &path->cells[value->cells[0]] == cell;
}
