// The command line: a client of include/bfc.h, with base/ for its containers.
#pragma once

#include "cli/diagnostics.h"

typedef struct {
  bfc_options *options;
  Text settings;  // the same as text: see executable.h
  ARRAY(const char *) files;
  Text code;  // each -e, a line apiece, or once it is read the file; `items` is NULL if neither
  const char *input, *output;
  const char *emit, *minify, *pretty, *keys, *stdin_name, *show_tape;
  const char *stats, *profile;               // NULL, or the format
  const char *check, *debug, *batch, *repl;  // switches are NULL when off
  const char *debug_commands, *generate;
  const char *jobs_file, *threads, *format, *out_dir, *resume, *shard, *cases, *keep_output;
  const char *require_expected, *ignore_line_ends, *ignore_trailing_space;
  // Kept as well as passed to the library, for what the command line must do about them.
  const char *syntax, *eof, *timeout, *cpu_time, *max_output, *max_steps, *count_steps, *strip_cr;
  double patience;  // the timeout as a number: how long a file may keep bfc waiting
} Arguments;

// What a step of the command line returns when it has done all that was asked, as --help does.
enum { DONE = -1 };

// arguments.c. Returns 0 to go on, DONE, or an exit status.
int parse_arguments(Arguments *arguments, int argc, char **argv);

// The things that bfc can be asked to do. Each returns the exit status.
int run_program(const Arguments *arguments, const bfc_program *program, const char *name);
int emit_program(const Arguments *arguments, const bfc_program *program, const char *name);
int debug_program(const Arguments *arguments, const bfc_program *program, const char *name);
int run_batch(const Arguments *arguments);
int run_repl(const Arguments *arguments, const Text *first);  // which may be empty
