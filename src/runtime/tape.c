#include "runtime/tape.h"

#include <string.h>

#include "base/platform.h"

// The commitments that fit in a fresh tape's memory, on each side.
enum { INITIAL_CELLS = 1 << 16 };

// On a tape with edges a closed form needs committed cells, and does not stop to commit them.
enum { LEAST_EXTRA = 256 };

// A tape leaves this much address space, so that it is the one to fail and the rest can report it.
enum { SPARED_BYTES = 8 << 20 };

static size_t size_of(const Tape *tape) { return (size_t)(tape->end - tape->first) << tape->width; }

static bool can_spare(size_t growth) {
  if (sizeof(void *) < 8) return true;
  void *probe = map_zeros(growth + SPARED_BYTES);
  unmap_zeros(probe, growth + SPARED_BYTES);
  return probe;
}

bool tape_reset(Tape *tape, unsigned width) {
  int64_t half = TAPE_SLACK + INITIAL_CELLS;
  if (tape->memory && tape->width == width && tape->end - tape->first == 2 * half) {
    int64_t from = MAX(tape->low - tape->stray, tape->first);
    int64_t to = MIN(tape->high + tape->stray, tape->end);
    memset(tape_address(tape, from), 0, (size_t)(to - from) << width);
  } else {
    // A tape that has grown is given back, so one large job does not burden the rest of a batch.
    tape_free(tape);
    tape->memory = map_zeros(2 * (size_t)half << width);
  }
  if (!tape->memory) half = 0;
  *tape = (Tape){tape->memory, -half, half, 0, 1, 0, width};
  return tape->memory;
}

void tape_free(Tape *tape) { unmap_zeros(tape->memory, size_of(tape)); }

static bool fits_in_memory(int64_t cells, unsigned width) {
  return (uint64_t)cells <= (SIZE_MAX / 2) >> width;
}

// Takes address space for all that the limit allows. Untouched pages are free, and the tape then
// never has to be copied again, which on a large one would overrun a time limit.
static bool move_to_vast_memory(Tape *tape, int64_t from, int64_t to, int64_t limit) {
  int64_t room = MIN(limit, MAX(to - from, (int64_t)1 << (30 - tape->width)));
  int64_t first = from - room, end = to + room;
  if (sizeof(void *) < 8 || !fits_in_memory(end - first, tape->width)) return false;
  size_t size = (size_t)(end - first) << tape->width;
  uint8_t *memory = can_spare(size) ? map_zeros(size) : NULL;
  if (!memory) return false;
  int64_t used_from = MAX(tape->low - tape->stray, tape->first);
  int64_t used_to = MIN(tape->high + tape->stray, tape->end);
  memcpy(memory + ((used_from - first) << tape->width), tape_address(tape, used_from),
         (size_t)(used_to - used_from) << tape->width);
  tape_free(tape);
  tape->memory = memory;
  tape->first = first;
  tape->end = end;
  return true;
}

// For where address space is scarce, as under ulimit -v: this needs no second copy.
static bool extend_memory(Tape *tape, int64_t from, int64_t to, int64_t extra) {
  int64_t first = from < tape->first ? from - extra : tape->first;
  int64_t end = to > tape->end ? to + extra : tape->end;
  if (!fits_in_memory(end - first, tape->width)) return false;
  size_t kept = size_of(tape), size = (size_t)(end - first) << tape->width;
  uint8_t *memory = can_spare(size - kept) ? extend_zeros(tape->memory, kept, size) : NULL;
  if (!memory) return false;
  size_t before = (size_t)(tape->first - first) << tape->width;
  if (before) memmove(memory + before, memory, kept);
  memset(memory, 0, MIN(before, kept));
  tape->memory = memory;
  tape->first = first;
  tape->end = end;
  return true;
}

static bool hold(Tape *tape, int64_t from, int64_t to, int64_t limit) {
  if (from >= tape->first && to <= tape->end) return true;
  return move_to_vast_memory(tape, from, to, limit) ||
         extend_memory(tape, from, to, (to - from) / 4) ||
         extend_memory(tape, from, to, (to - from) / 64);
}

Commit tape_commit(Tape *tape, const Config *config, uint64_t memory_limit, int64_t from,
                   int64_t to) {
  if (from >= tape->low && to < tape->high) return COMMITTED;
  if (!is_on_tape(config, from) || !is_on_tape(config, to)) return OFF_THE_TAPE;
  int64_t edge = tape_is_sized(config->tape) ? config->tape_size : INT64_MAX;
  int64_t low = MIN(from, tape->low), high = MAX(to + 1, tape->high);
  int64_t limit = (int64_t)MIN(memory_limit >> tape->width, (uint64_t)1 << 56);
  if (high - low > limit) return OVER_THE_LIMIT;

  // A little more than was asked for, or a growing program would come back for every cell.
  int64_t extra = MIN(MAX((high - low) / 64, config->tape == TAPE_GROW ? 0 : LEAST_EXTRA),
                      limit - (high - low));
  if (high > tape->high) {
    high = MIN(high + extra, edge);
  } else {
    low -= extra;
  }
  if (!hold(tape, low - TAPE_SLACK, high + TAPE_SLACK, limit)) return OUT_OF_MEMORY;
  tape->low = low;
  tape->high = high;
  return COMMITTED;
}

uint64_t tape_read(const Tape *tape, int64_t index) {
  if (index < tape->first || index >= tape->end) return 0;
  return load_cell(tape_address(tape, index), tape->width);
}
