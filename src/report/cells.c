// The whole tape at a glance: the cells from the first that is not 0 to the last, and the
// pointer's.
//
//        0:  72  105   [0]       |Hi.|
//        3 to 999: all 0
//     1000:  33                  |!|
#include "report/cells.h"

#include <inttypes.h>
#include <stdio.h>

enum { ROW_CELLS = 16, FOLDED_ZEROS = 8, MAX_ROWS = 4096, LINE_WIDTH = 80 };

static int width_of(uint64_t value) { return snprintf(NULL, 0, "%" PRIu64, value); }

// The cells from `at` that are 0 and not under the pointer.
static int64_t count_zeros(const bfc_run *run, int64_t at, int64_t last) {
  int64_t end = at;
  const Tape *tape = &run->tape;
  while (end <= last && end != run->pointer && !tape_read(tape, end)) {
    // A pointer may have left the memory far behind.
    bool is_outside = end >= tape->end || (end < tape->first && end > run->pointer);
    end = !is_outside         ? end + 1
          : end < tape->first ? MIN(tape->first, last + 1)
                              : MAX(last, end + 1);
  }
  return end - at;
}

// Returns the number of cells in it.
static int put_row(const bfc_run *run, int64_t first, int64_t last, int width, Text *out) {
  char text[ROW_CELLS + 1] = {0};
  int most = MIN(ROW_CELLS, LINE_WIDTH / (width + 3)), count = 0;
  most = 1 << (31 - __builtin_clz((unsigned)most));
  for (int64_t at = first; count < most && at <= last; at++) {
    if (count && count_zeros(run, at, MIN(last, at + FOLDED_ZEROS)) >= FOLDED_ZEROS) break;
    uint64_t value = tape_read(&run->tape, at);
    bool is_current = at == run->pointer;
    text_printf(out, "%*s%" PRIu64 "%c", width + 1 - width_of(value), is_current ? "[" : "", value,
                is_current ? ']' : ' ');
    text[count++] = (char)(value >= ' ' && value < 0x7F ? value : '.');
  }
  text_printf(out, "%*s |%s|\n", (most - count) * (width + 2), "", text);
  return count;
}

void report_cells(const bfc_run *run, Text *out) {
  const Tape *tape = &run->tape;
  int64_t first = run->pointer, last = first, end = MIN(tape->high + tape->stray, tape->end);
  uint64_t largest = 0;
  for (int64_t at = MAX(tape->low - tape->stray, tape->first); at < end; at++) {
    uint64_t value = tape_read(tape, at);
    if (value) first = MIN(first, at), last = MAX(last, at), largest = MAX(largest, value);
  }
  int margin = MAX(width_of((uint64_t)ABS(last)), width_of((uint64_t)ABS(first))) + (first < 0);
  for (int rows = 0; first <= last; rows++) {
    int64_t zeros = count_zeros(run, first, last);
    text_printf(out, "%*" PRId64, margin, first);
    if (rows == MAX_ROWS) {
      text_printf(out, " to %" PRId64 ": not shown\n", last);
      return;
    }
    if (zeros >= FOLDED_ZEROS) text_printf(out, " to %" PRId64 ": all 0\n", first + zeros - 1);
    if (zeros < FOLDED_ZEROS) text_puts(out, ": ");
    first += zeros >= FOLDED_ZEROS ? zeros : put_row(run, first, last, width_of(largest), out);
  }
}
