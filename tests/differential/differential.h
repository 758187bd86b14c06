// Differential testing: generate.c makes programs, fit.c puts some at the edges, compare.c runs
// each on every variant of bfc against the reference engine, shrink.c minimizes a failure, and
// coverage.c shows what was reached. long.c makes long cases, and looks for cliffs in them.
#pragma once

#include <stdio.h>

#include "base/text.h"

// The technique for most variants. Under the sanitizers `threaded` is not optimized: see tests.mk.
#ifdef BFC_CHECKED
#define VM_ENGINE "tail"
#else
#define VM_ENGINE "threaded"
#endif

typedef struct {
  Text code, input;
  const char *cell, *tape, *eof;
  unsigned tape_size;
  uint64_t max_output;  // if not 0, the case is a long one, which this limit ends
  char max_steps[24];   // empty if steps are not counted
} Case;

// A way to run a case. NULL leaves an option at its default.
typedef struct {
  const char *engine, *level, *pass_off, *vector, *speculation, *tiering;
  bool is_whole;   // compiled before the run
  uint64_t slice;  // the fuel of each resume; if not 0, input also comes a byte at a time
} Variant;

typedef enum { AGREED, TOO_LONG, DIFFERED } Verdict;

// Replaces the case's code, input, end-of-input mode and tape size by those of `seed`.
void generate_case(Case *test, uint64_t seed);
void case_free(Case *test);

// Moves the program and sizes the tape so that it just stays on, or is just off at one edge. A
// check that is missing there is then not hidden by another.
void fit_case(Case *test, uint64_t seed);

// Makes the program repeat for ever, and sets its output limit to what the reference engine writes
// in this many steps. Returns false if that is too little to compare.
bool lengthen_case(Case *test, uint64_t steps);

// Has the case count its steps, mostly with a limit that it meets or that makes a unit give up.
void limit_case(Case *test, bfc_run **run, uint64_t seed);

// Runs the program a few times on changed input, and leaves the run reset.
void rehearse(bfc_run *run, const bfc_program *program, const Case *test);

// Returns NULL if the code is invalid.
bfc_program *compile_case(const Case *test, const Variant *variant, bool profile);

// `*run` is reused from call to call, and starts as NULL.
Verdict compare_one(bfc_run **run, const Case *test, const Variant *variant);
Verdict compare_all(bfc_run **run, const Case *test, Variant *culprit);
Verdict compare_tier_changes(bfc_run **run, const Case *test, Variant *culprit);

Verdict compare_long(bfc_run **run, const Case *test, Variant *culprit);

// For a long case: describes how its work is out of proportion, or returns NULL.
const char *find_cliff(const Case *test);

// Shortens the code and the input while the variant still differs.
void shrink(bfc_run **run, Case *test, const Variant *variant);
void print_command(FILE *stream, const Case *test, const Variant *variant);

typedef struct Coverage Coverage;
Coverage *coverage_new(void);  // for free()
void coverage_add(Coverage *coverage, const Case *test);

// Returns the number of passes and primitives that never fired. `stream` may be NULL.
int coverage_report(const Coverage *coverage, FILE *stream);

typedef enum {
  ALL_VARIANTS,
  TIER_CHANGES,
  STEP_LIMITS,
  LONG_CASES,
  LONG_STEP_LIMITS,
  CLIFFS
} Search;

typedef struct {
  uint64_t seed, cases;
  double seconds;      // stop after this long, if not 0
  Coverage *coverage;  // may be NULL
  Search search;
  uint64_t agreed, too_long;
} Campaign;

// Runs each program at every cell width and tape mode. Prints the first failure and returns false.
bool run_campaign(Campaign *campaign);
