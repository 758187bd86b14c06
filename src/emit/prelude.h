// The runtime: the tape, input and output, and the limits. It needs C99 and POSIX.
#undef _XOPEN_SOURCE
#define _XOPEN_SOURCE 700  // NOLINT(bugprone-reserved-identifier)
#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

#ifdef __GNUC__
#define HELPER static __attribute__((unused))
#define PART static __attribute__((noinline))
#else
#define HELPER static
#define PART static
#endif

// A Word holds a cell, and is never promoted to a signed type.
#define CELL_TYPE_(bits) uint##bits##_t
#define CELL_TYPE(bits) CELL_TYPE_(bits)
typedef CELL_TYPE(CELL_BITS) Cell;
typedef uint64_t Word;

enum { EOF_ZERO, EOF_UNCHANGED, EOF_MINUS_ONE, EOF_ERROR };
enum { TAPE_GROW, TAPE_RIGHT, TAPE_CLAMP, TAPE_FIXED, TAPE_WRAP };
#define IS_SIZED (TAPE_MODE == TAPE_FIXED || TAPE_MODE == TAPE_WRAP)

// Code pays fuel for its work and its travel, so it cannot outrun the slack between two refuels.
enum { SLICE = 1 << 16, SLACK = SLICE + UNPAID_REACH, TICK_MS = 20 };
#define PAY(cost) \
  if ((fuel -= (cost)) < 0) p = refuel(p), fuel = SLICE
#define CALL(part) saved_fuel = fuel, saved_n = n, p = part(p), fuel = saved_fuel, n = saved_n
static int64_t saved_fuel = SLICE;
static Word saved_n;

#define wrap(value) ((Word)(Cell)(value))
HELPER Word least(Word a, Word b) { return a < b ? a : b; }
HELPER Word quotient(Word a, Word b) { return b ? a / b : 0; }
HELPER Word pairs(Word n) { return wrap((n >> 1) * ((n - 1) | 1)); }

// ---- Output and stopping ----

static unsigned char out[1 << 16];
static size_t out_size;
static int64_t out_left = MAX_OUTPUT;
static int by_line;
static volatile sig_atomic_t ticks, stop_signal;

static int64_t milliseconds(clockid_t clock) {
  struct timespec now;
  clock_gettime(clock, &now);
  return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

static int64_t start_time;
static int is_overdue(void) {
  return TIMEOUT_MS > 0 && milliseconds(CLOCK_MONOTONIC) - start_time >= TIMEOUT_MS;
}

// Once it is time to stop, a reader that takes nothing is given a second.
static void flush(void) {
  int patience = 1000 / TICK_MS;
  for (size_t done = 0; done < out_size && patience;) {
    ssize_t size = write(STDOUT_FILENO, out + done, out_size - done);
    if (size < 0 && (stop_signal || is_overdue())) patience--;
    if (size >= 0) {
      done += (size_t)size;
    } else if (errno == EAGAIN) {
      poll(&(struct pollfd){STDOUT_FILENO, POLLOUT, 0}, 1, -1);
    } else if (errno == EPIPE) {
      exit(0);
    } else if (errno != EINTR) {
      fprintf(stderr, "%s: error: cannot write standard output: %s\n", NAME, strerror(errno));
      exit(2);
    }
  }
  out_size = 0;
}

static void find_place(size_t position, unsigned *line, unsigned *column) {
  *line = *column = 1;
  for (const char *at = SOURCE; *at && at < SOURCE + position; at++) {
    *line += *at == '\n';
    *column = *at == '\n' ? 1 : *column + (*at != '_');
  }
  for (char *at = (char *)PLACES; *at && strtoul(at, &at, 16) <= position; at++) {
    *line = (unsigned)strtoul(at, &at, 16);
    *column = (unsigned)strtoul(at, &at, 16);
  }
}

// With this for a line, the column is a position in SOURCE.
#define IN_SOURCE UINT32_MAX

static void stop(int status, unsigned line, unsigned column, const char *message) {
  flush();
  if (line == IN_SOURCE) find_place(column, &line, &column);
  if (line) fprintf(stderr, "%s:%u:%u: error: %s\n", NAME, line, column, message);
  if (!line) fprintf(stderr, "%s: error: %s\n", NAME, message);
  exit(status);
}

static void on_signal(int number) {
  if (number == SIGALRM) ticks = (ticks + 1) & 0xFFFF;
  if (number != SIGALRM) stop_signal = number;
}

static void mind_the_clock(void) {
  static sig_atomic_t seen;
  if (seen == ticks && !stop_signal) return;
  seen = ticks;
  flush();
  if (stop_signal) {
    signal(stop_signal, SIG_DFL);
    raise(stop_signal);
  }
  if (is_overdue()) stop(4, 0, 0, "the time limit was reached");
  if (CPU_TIME_MS > 0 && milliseconds(CLOCK_PROCESS_CPUTIME_ID) >= CPU_TIME_MS) {
    stop(4, 0, 0, "the CPU time limit was reached");
  }
}

static void output_byte(Word value) {
  if (!out_left--) stop(4, 0, 0, "the output limit was reached");
  out[out_size++] = (unsigned char)value;
  if (out_size == sizeof out || (by_line && (unsigned char)value == '\n')) flush();
}

HELPER void output_bytes(const char *bytes, size_t size) {
  for (size_t i = 0; i < size; i++) output_byte((unsigned char)bytes[i]);
}

HELPER void output(Word value) {
  char digits[24];
  if (HAS_NUMBERS)
    output_bytes(digits, (size_t)sprintf(digits, "%llu\n", (unsigned long long)value));
  if (!HAS_NUMBERS) output_byte(value);
}

// ---- Input ----

static const char *in = OWN_INPUT, *in_end = OWN_INPUT + sizeof OWN_INPUT - 1;

static int ended = HAS_OWN_INPUT, is_typed;

// What was read ahead is left for the next reader of the same file.
static void return_unread(void) {
  if (!HAS_OWN_INPUT && in != in_end) lseek(STDIN_FILENO, in - in_end, SEEK_CUR);
}

// Returns the next byte without taking it, or -1 at the end.
static int peek(void) {
  static char buffer[1 << 16];
  while (in == in_end && !ended) {
    flush();
    ssize_t size = read(STDIN_FILENO, buffer, sizeof buffer);
    if (size < 0 && errno != EINTR && errno != EAGAIN) stop(2, 0, 0, "cannot read standard input");
    if (size < 0 && errno == EAGAIN) poll(&(struct pollfd){STDIN_FILENO, POLLIN, 0}, 1, -1);
    mind_the_clock();
    ended = !size;
    in = buffer;
    in_end = buffer + (size > 0 ? size : 0);
  }
  return in == in_end ? -1 : (unsigned char)*in;
}

static int is_space(int byte) { return byte == ' ' || (byte >= '\t' && byte <= '\r'); }

static Cell input_number(unsigned line, unsigned column) {
  int is_negative = peek() == '-', has_sign = is_negative || peek() == '+', length = has_sign;
  int is_too_large = 0;
  Word value = 0;
  for (in += has_sign; peek() >= '0' && peek() <= '9' && length < 100; in++, length++) {
    is_too_large |= value > ((Cell)-1 - (Word)(*in - '0')) / 10;
    value = value * 10 + (Word)(*in - '0');
  }
  if (length == has_sign || (peek() >= 0 && !is_space(*in)))
    stop(3, line, column, "the input is not a decimal number (--io=numbers)");
  if (CHECKS_OVERFLOW && (is_too_large || (is_negative && value)))
    stop(3, line, column, "the number does not fit in a cell (--overflow=error)");
  return (Cell)(is_negative ? 0 - value : value);
}

HELPER Cell input(Cell before, unsigned line, unsigned column) {
  static int64_t reads_at_end;
  while (HAS_NUMBERS && is_space(peek())) in++;
  int byte = peek();
  if (HAS_NUMBERS && byte >= 0) return input_number(line, column);
  if (byte >= 0) {
    in++;
    return (Cell)(STRIP_CR && byte == '\r' && peek() == '\n' ? *in++ : byte);
  }
  if (EOF_MODE == EOF_ERROR) stop(3, line, column, "read at the end of input (--eof=error)");
  // On a terminal, Ctrl-D ends the input for one read only.
  if (!HAS_OWN_INPUT && is_typed) ended = 0;
  if (++reads_at_end == 1000) {
    fprintf(stderr, "%s: warning: the program keeps reading at the end of input; see --eof\n",
            NAME);
  }
  return EOF_MODE == EOF_ZERO ? 0 : EOF_MODE == EOF_UNCHANGED ? before : (Cell)-1;
}

// ---- The tape ----

// The memory holds the cells from `first` up to `end`, of which `low` up to `high` are committed.
static Cell *memory;
static int64_t first, end, low, high;

// By integers, since the pointer may have moved off the memory.
static Cell *address_of(int64_t index) {
  uintptr_t address = (uintptr_t)memory + (uintptr_t)(index - first) * sizeof(Cell);
  return (Cell *)address;  // NOLINT(performance-no-int-to-ptr)
}

static int64_t index_of(const Cell *p) {
  return first + (intptr_t)((uintptr_t)p - (uintptr_t)memory) / (intptr_t)sizeof(Cell);
}

HELPER int is_committed(const Cell *p, int64_t from, int64_t to) {
  return index_of(p) + from >= low && index_of(p) + to < high;
}

static int is_on_tape(int64_t index) {
  return TAPE_MODE == TAPE_GROW || (index >= 0 && (!IS_SIZED || index < TAPE_SIZE));
}

static void hold(int64_t from, int64_t to) {
  if (from >= first && to <= end) return;
  int64_t extra = (to - from) / 4;
  int64_t before = from < first ? first - from + extra : 0, after = to > end ? to - end + extra : 0;
  size_t kept = (size_t)(end - first);
  memory = realloc(memory, ((size_t)(before + after) + kept) * sizeof(Cell));
  if (!memory) stop(4, 0, 0, "out of memory for the tape");
  if (before) memmove(memory + before, memory, kept * sizeof(Cell));
  memset(memory, 0, (size_t)before * sizeof(Cell));
  memset(memory + before + kept, 0, (size_t)after * sizeof(Cell));
  first -= before;
  end += after;
}

// Commits the cells `from` to `to` round `p` if it can, and returns where `p` now is.
static Cell *commit(Cell *p, int64_t from, int64_t to) {
  int64_t at = index_of(p);
  int64_t new_low = at + from < low ? at + from : low,
          new_high = at + to < high ? high : at + to + 1;
  if (!is_on_tape(at + from) || !is_on_tape(at + to)) return p;
  if (new_high - new_low > MAX_MEMORY / (int64_t)sizeof(Cell)) return p;
  hold(new_low - SLACK, new_high + SLACK);
  low = new_low;
  high = new_high;
  return address_of(at);
}

static Cell *touch(Cell *p, size_t position) {
  if (is_committed(p, 0, 0) || is_committed(p = commit(p, 0, 0), 0, 0)) return p;
  if (is_on_tape(index_of(p))) stop(4, 0, 0, "the tape outgrew the memory limit");
  stop(3, IN_SOURCE, (unsigned)position, "this cell is off the end of the tape");
  return p;
}

HELPER Cell *refuel(Cell *p) {
  mind_the_clock();
  return TAPE_MODE == TAPE_GROW ? touch(p, 0) : p;
}

HELPER void dump(const Cell *p, int64_t offset) {
  int64_t at = index_of(p) + offset, from = TAPE_MODE == TAPE_GROW || at > 8 ? at - 8 : 0;
  flush();
  fprintf(stderr, "pointer %lld, cells from %lld:", (long long)at, (long long)from);
  for (int64_t i = from; i <= at + 8 && is_on_tape(i); i++) {
    unsigned long long value = i >= first && i < end ? *address_of(i) : 0;
    fprintf(stderr, i == at ? " [%llu]" : " %llu", value);
  }
  fputs("\n", stderr);
}

// ---- Near an edge of the tape, or with checks: one command at a time ----

static size_t find_partner(size_t at, int direction) {
  for (long depth = 0;; at += (size_t)direction) {
    depth += SOURCE[at] == '[' || SOURCE[at] == '{';
    depth -= SOURCE[at] == ']' || SOURCE[at] == '}';
    if (!depth) return at;
  }
}

static int64_t step(int64_t at, int64_t cells) {
  if (TAPE_MODE == TAPE_WRAP) return (at + cells % TAPE_SIZE + TAPE_SIZE) % TAPE_SIZE;
  return TAPE_MODE == TAPE_CLAMP && at + cells < 0 ? 0 : at + cells;
}

static void add(Cell *p, int64_t amount, size_t position) {
  if (CHECKS_OVERFLOW && (amount < 0 ? (Word)-amount > *p : (Word)amount > (Cell) ~*p)) {
    stop(3, IN_SOURCE, (unsigned)position,
         "this would take the cell out of its range (--overflow=error)");
  }
  *p = (Cell)(*p + (Word)amount);
}

HELPER Cell *run_exactly(Cell *p, size_t from, size_t to) {
  for (size_t at = from; at < to; at++) {
    char command = SOURCE[at];
    int64_t count = SOURCE[at + 1] == '*' ? strtoll(SOURCE + at + 2, NULL, 16) : 1;
    if (strchr("+-.,[]{", command)) p = touch(p, at);
    if (command == '<' || command == '>')
      p = address_of(step(index_of(p), command == '<' ? -count : count));
    if (command == '+' || command == '-') add(p, command == '-' ? -count : count, at);
    if (command == '.') output(*p);
    if (command == ',') *p = input(*p, IN_SOURCE, (unsigned)at);
    if (command == '#' || command == '~') dump(p, 0);
    if ((command == '[' || command == '{') && !*p) at = find_partner(at, 1);
    if (command == ']' && *p) at = find_partner(at, -1);
    if (command == ']') mind_the_clock();
  }
  // The code that follows counts on a bracket's cell being there, and on a growing tape on any.
  return SOURCE[to] && (TAPE_MODE == TAPE_GROW || strchr("[]{", SOURCE[to])) ? touch(p, to) : p;
}

static Cell *run_checked(Cell *p) {
  return CHECKS_OVERFLOW ? run_exactly(p, 0, sizeof SOURCE - 1) : p;
}

static Cell *start(void) {
  static const int SIGNALS[] = {SIGALRM, SIGINT, SIGTERM, SIGHUP, SIGXCPU};
  struct sigaction action, before;
  memset(&action, 0, sizeof action);
  action.sa_handler = on_signal;
  for (size_t i = 0; i < sizeof SIGNALS / sizeof SIGNALS[0]; i++) {
    sigaction(SIGNALS[i], &action, &before);
    if (i && before.sa_handler == SIG_IGN) sigaction(SIGNALS[i], &before, NULL);
  }
  signal(SIGXFSZ, SIG_IGN);
  sigset_t alarm;
  sigemptyset(&alarm);
  sigaddset(&alarm, SIGALRM);
  sigprocmask(SIG_UNBLOCK, &alarm, NULL);
  atexit(return_unread);
  start_time = milliseconds(CLOCK_MONOTONIC);
  is_typed = isatty(STDIN_FILENO);
  struct timeval tick = {0, TICK_MS * 1000L};
  setitimer(ITIMER_REAL, &(struct itimerval){tick, tick}, NULL);
  by_line = isatty(STDOUT_FILENO);
  high = 1;
  hold(-SLACK, 1 + SLACK);
  return address_of(0);
}

// ---- The program ----
