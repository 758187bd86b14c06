/* bfc: an optimizing Brainfuck compiler and virtual machine.
 *
 * Options make a program, and a program makes runs:
 *
 *     bfc_program *program = bfc_compile(code, size, NULL, &error);
 *     bfc_run *run = bfc_run_new(program);
 *     bfc_feed(run, "input", 5);
 *     bfc_close_input(run);
 *     bfc_status status = bfc_resume(run, BFC_UNLIMITED);
 *     const unsigned char *output = bfc_output(run, &output_size);
 *
 * The library has no global state, never prints or exits, and installs no signal handler. A program
 * is immutable, so any number of threads may run it at once; a run belongs to one thread at a time.
 * Every `bfc_error *` and `const bfc_options *` argument may be NULL (no details; the defaults),
 * and so may the argument of every `_free` function. */
#ifndef BFC_H
#define BFC_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif
#ifdef __GNUC__
#pragma GCC visibility push(default)
#endif

#define BFC_VERSION "1.2.0"
#define BFC_MAX_SOURCE ((size_t)1 << 30)
#define BFC_UNLIMITED UINT64_MAX

/* The version of the library that is linked, which may be newer than BFC_VERSION. */
const char *bfc_version(void);

/* ---- Results ---- */

/* The first five are the exit statuses of the command line. */
typedef enum bfc_status {
  BFC_OK = 0,
  BFC_BAD_SOURCE = 1,  /* nothing ran */
  BFC_BAD_USAGE = 2,   /* a bad option or call, or a callback failed */
  BFC_RUN_ERROR = 3,   /* a tape edge, or what eof, io or overflow make an error */
  BFC_LIMIT = 4,       /* time, steps, memory, output, source size or nesting */
  BFC_PAUSED = 16,     /* out of fuel: resume when you like */
  BFC_NEEDS_INPUT = 17 /* resume when there is input, or it has ended */
} bfc_status;

/* An error or a warning. */
typedef struct bfc_error {
  bfc_status status;
  uint32_t line;   /* from 1; 0 if there is no position */
  uint32_t column; /* from 1, in characters */
  uint32_t offset; /* from 0, in bytes of bfc_source() */
  uint32_t caret;  /* terminal columns of `excerpt` before the place */
  char message[384];
  char excerpt[384]; /* the source round the place, safe to print */
} bfc_error;

/* ---- Options ---- */

typedef struct bfc_options bfc_options;

/* Returns a copy of `base`, or NULL if memory ran out. */
bfc_options *bfc_options_new(const bfc_options *base);
void bfc_options_free(bfc_options *options);

/* Sets an option by the name and value that it has on the command line: "cell", "eof", "tape",
 * "tape-size", "io", "overflow", "brackets", "strip-cr", "ext", "encoding", "syntax", "engine",
 * "timeout", "cpu-time", "max-memory", "max-output", "max-steps" and "count-steps". Switches take
 * "yes" or "no". The other names are:
 *   "level"        "0" to "3", as -O
 *   "pass"         "NAME" or "no-NAME", as -f
 *   "speculation"  "thrifty", or for tests "eager" or "brittle", as --speculation
 *   "tiering"      "counted", or for tests "eager" or "restless", as --tiering
 *   "sections"     has no effect
 *   "layout"       of the target "bf": "plain", "minified" (--minify) or "pretty" (--pretty)
 *   "dictionary"   the text of a syntax file
 *   "vector"       the highest vector level to use; the default is $BFC_VECTOR, else the best
 *   "lint"         look for the warnings of -Wall
 *   "profile"      count what runs, for bfc_report
 *   "preset-tape"  do not assume a blank tape, so that bfc_set_cell may prepare it
 *   "perf-map"     describe native code to perf; the default is whether $BFC_PERF_MAP is set
 *   "name"         the file name that emitted code gives in its messages */
bfc_status bfc_options_set(bfc_options *options, const char *name, const char *value,
                           bfc_error *error);

/* Has bfc_compile say, every few MiB of a long source, how far it has got. */
typedef void bfc_progress(void *context, size_t done, size_t total);
void bfc_options_set_progress(bfc_options *options, bfc_progress *progress, void *context);

/* Returns the options as text that is the same whenever they are, whatever the machine or the order
 * that they were set in: a string for free(), or NULL if memory ran out. */
char *bfc_options_describe(const bfc_options *options);

/* Lists the values of "cell", "eof", "tape", "io", "overflow", "brackets", "ext", "syntax",
 * "engine", "pass", "speculation", "tiering" or "vector", or the targets of "emit". Returns NULL
 * past the last. `summary`, if not NULL, gets a short description. */
const char *bfc_choice(const char *option, size_t index, const char **summary);

/* ---- Programs ---- */

typedef struct bfc_program bfc_program;

/* Returns NULL on failure. The program keeps no pointer to its arguments. */
bfc_program *bfc_compile(const void *source, size_t size, const bfc_options *options,
                         bfc_error *error);
void bfc_program_free(bfc_program *program);

/* Returns the number of errors that keep a source from compiling, and stores the first `capacity`
 * of them. bfc_compile stops at one; this finds every bracket that has no partner. */
size_t bfc_check(const void *source, size_t size, const bfc_options *options, bfc_error *errors,
                 size_t capacity);

/* Compiles the next entry of a dialogue, for bfc_continue. In EBF it may use the variables and
 * macros of `previous` and of all before that, and its lines are numbered on from theirs. On
 * success the new program takes those over, and `previous` is good only for bfc_continue to leave
 * and for bfc_program_free. With any other syntax this is bfc_compile. */
bfc_program *bfc_compile_next(bfc_program *previous, const void *source, size_t size,
                              const bfc_options *options, bfc_error *error);

/* The source after decoding, which all offsets refer to. */
const char *bfc_source(const bfc_program *program, size_t *size);

/* The offset of the `!` after which the source holds its own input, or -1. */
int64_t bfc_own_input(const bfc_program *program);

/* The bytes of memory that the program holds. Compiled code belongs to its runs. */
size_t bfc_program_size(const bfc_program *program);

/* Fills in the position and excerpt of a source offset. */
void bfc_locate(const bfc_program *program, size_t offset, bfc_error *place);

/* Fetches warning number `index`; returns 0 past the last. */
int bfc_warning(const bfc_program *program, size_t index, bfc_error *warning);

/* Returns the program as "ir", "bytecode", "c", "js" or "bf": a string for free(), or NULL on
 * failure. */
char *bfc_emit(const bfc_program *program, const char *target, bfc_error *error);

/* The same, with the size of the result: for "wasm", which is not text. */
void *bfc_emit_bytes(const bfc_program *program, const char *target, size_t *size,
                     bfc_error *error);

/* ---- Runs ---- */

typedef struct bfc_run bfc_run;

/* The program must outlive the run's use of it. Returns NULL if memory ran out. */
bfc_run *bfc_run_new(const bfc_program *program);
void bfc_run_free(bfc_run *run);

/* Makes `run` as good as bfc_run_new(program), but keeps its memory and its callbacks. */
bfc_status bfc_reset(bfc_run *run, const bfc_program *program);

/* Replaces the limits that the program was compiled with by those in `options`, until a reset.
 * Those on steps change only before the run has started. */
void bfc_set_limits(bfc_run *run, const bfc_options *options);

/* Runs until the program ends, fails, needs input or has used about `fuel` units of work (on the
 * reference engine, exactly that many commands). The time limit counts from the first call. All
 * output so far has been delivered when it returns. After an end or a failure, further calls return
 * the same status. */
bfc_status bfc_resume(bfc_run *run, uint64_t fuel);

/* Why the run failed. */
const bfc_error *bfc_run_error(const bfc_run *run);

/* Input and output by buffers, the default. bfc_feed copies its data. The result of bfc_output is
 * all output since the last bfc_clear_output, and lasts until the run is next changed. */
bfc_status bfc_feed(bfc_run *run, const void *data, size_t size);
void bfc_close_input(bfc_run *run);
const unsigned char *bfc_output(const bfc_run *run, size_t *size);
void bfc_clear_output(bfc_run *run);

/* Input and output by callbacks; NULL goes back to buffers. A reader returns the number of bytes
 * that it stored, 0 at the end of input, or one of the codes below. A writer takes all the bytes
 * and returns 0, or BFC_IO_FAILED. It is called before each call of the reader, at least every
 * 50 ms while there is output, and at each newline if `by_line` is not 0. What it refuses is kept,
 * and offered again if bfc_step_back clears the failure. */
enum {
  BFC_IO_FAILED = -1,
  BFC_IO_WAIT = -2,
  BFC_IO_END_ONCE = -3 /* this read meets the end of input, and the next asks again */
};
typedef ptrdiff_t bfc_reader(void *context, void *buffer, size_t capacity);
typedef int bfc_writer(void *context, const void *data, size_t size);
void bfc_set_reader(bfc_run *run, bfc_reader *reader, void *context);
void bfc_set_writer(bfc_run *run, bfc_writer *writer, void *context, int by_line);

/* Receives the lines that the `dump` extension prints. Without one they are dropped. Its
 * failure ends the run, as the writer's does. */
void bfc_set_dump_writer(bfc_run *run, bfc_writer *writer, void *context);

typedef enum bfc_counter {
  BFC_BYTES_READ,    /* taken by `,` */
  BFC_BYTES_UNREAD,  /* received but not yet taken */
  BFC_BYTES_WRITTEN, /* by `.` */
  BFC_READS_AT_END,  /* times `,` met the end of input */
  /* At least this much of the memory limit is unused. While it is not 0, the result is the same
   * whatever the run has kept from before a reset. */
  BFC_MEMORY_LEFT,
  /* Commands done, as the reference engine counts them, up to 2^64 - 1. It is 0 without "max-steps"
   * or "count-steps", and may lag while a run is paused or after another limit has stopped it. */
  BFC_STEPS,
  BFC_IS_COUNTED /* 1 if steps are being counted */
} bfc_counter;
uint64_t bfc_count(const bfc_run *run, bfc_counter counter);

/* The tape, by distance from the starting cell. It is exact once a run has ended with BFC_OK or at
 * the limit on steps, and at all times on the reference engine; an optimized run in progress may be
 * ahead or behind. So bfc_set_cell
 * needs the reference engine, or a "preset-tape" program that has not yet started. */
int64_t bfc_pointer(const bfc_run *run);
uint64_t bfc_cell(const bfc_run *run, int64_t index);
bfc_status bfc_set_cell(bfc_run *run, int64_t index, uint64_t value);

/* Returns "stats", "profile" or "tape" as text, or "stats-json" or "profile-json": a string for
 * free(), or NULL on failure. */
char *bfc_report(const bfc_run *run, const char *kind, bfc_error *error);

/* ---- Stepping, on the reference engine ---- */

/* The source offset of the next command, or -1 at the end or on another engine. */
int64_t bfc_position(const bfc_run *run);

/* The source offset of the first command at or after `offset`, or -1: a place for a breakpoint. */
int64_t bfc_next_command(const bfc_run *run, size_t offset);

/* The source offset of the `]` or `}` that closes the innermost block round the next command, or
 * -1. A block includes both of its brackets. */
int64_t bfc_block_end(const bfc_run *run);

/* The name that a cell has at the next command, or NULL. The cells with names are 0, 1, 2 and so
 * on. It lasts as long as the program. */
const char *bfc_cell_name(const bfc_run *run, int64_t index);

/* Goes on with another program, on the same tape, pointer and input. Both programs must be for the
 * reference engine, with the same cells and tape. If `extends` is not 0, the new source begins with
 * the old one, and only the rest runs. The limits on time and output start afresh. */
bfc_status bfc_continue(bfc_run *run, const bfc_program *program, int extends);

/* The next command, such as '+', whatever the syntax; 0 at the end. */
int bfc_command(const bfc_run *run);

/* Runs one command and remembers how to undo it. Returns BFC_PAUSED while commands remain. */
bfc_status bfc_step(bfc_run *run);

/* Undoes the last bfc_step, up to a million of them, or clears a failure; returns 0 if it cannot.
 * Input is put back. Output cannot be, so it is not written again on the way forward. */
int bfc_step_back(bfc_run *run);

/* ---- All in one call ---- */

/* Compiles and runs. `*output` is for free() and holds whatever was written, even on failure,
 * followed by a 0 byte that `*output_size` does not count. It is NULL if memory ran out. */
bfc_status bfc_interpret(const char *code, const void *input, size_t input_size,
                         const bfc_options *options, unsigned char **output, size_t *output_size,
                         bfc_error *error);

typedef struct bfc_result {
  uint64_t steps; /* as BFC_STEPS */
  uint64_t output_size;
  bfc_status status;
} bfc_result;

/* Runs each of `count` programs on the same input, for languages in which a call costs more than a
 * small run. Up to `room` bytes of output i go to outputs + i * room; `output_size` counts all. */
void bfc_interpret_many(const char *const *codes, size_t count, const void *input,
                        size_t input_size, const bfc_options *options, bfc_result *results,
                        unsigned char *outputs, size_t room);

#ifdef __GNUC__
#pragma GCC visibility pop
#endif
#ifdef __cplusplus
}
#endif
#endif
