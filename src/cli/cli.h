// The command line: a client of include/bfc.h, with base/ for its containers.
#pragma once

#include <stdio.h>

#include "base/text.h"

typedef struct {
  bfc_options *options;
  ARRAY(const char *) files;
  const char *code;  // -e
  const char *input, *output;
  const char *emit;
  const char *syntax_file;
  const char *stats, *profile;        // NULL, or the format
  const char *check, *debug, *batch;  // switches are NULL when off
  const char *debug_commands, *generate;
  const char *jobs_file, *threads, *format, *out_dir, *resume, *shard;
  // Kept as well as passed to the library, for what the command line must do about them.
  const char *timeout, *max_output, *strip_cr, *extensions;
} Arguments;

// What a step of the command line returns when it has done all that was asked, as --help does.
enum { DONE = -1 };

// arguments.c. Returns 0 to go on, DONE, or an exit status.
int parse_arguments(Arguments *arguments, int argc, char **argv);

// Sets a library option; a syntax that is not built in is read from its file.
bfc_status set_option(bfc_options *options, const char *name, const char *value, bfc_error *error);

// diagnostics.c. Both return the status that they were given.
PRINTF_LIKE(2) int complain(int status, const char *format, ...);
int report(const char *file, const bfc_error *error);
void print_diagnostic(FILE *stream, const char *file, const char *kind, const bfc_error *error);

// Prints text from outside with its control characters escaped.
void print_plain(FILE *stream, const char *text);
bool wants_colour(FILE *stream);

// files.c. `-` is standard input. More than `limit` bytes is BFC_LIMIT.
bfc_status read_file(const char *path, size_t limit, Text *text, bfc_error *error);

// Replaces `path` with the data all at once, or leaves it as it was.
bfc_status replace_file(const char *path, const void *data, size_t size, unsigned mode,
                        bfc_error *error);
bool is_same_file(const char *a, const char *b);
bfc_status fail_file(bfc_error *error, const char *verb, const char *path);

// The things that bfc can be asked to do. Each returns the exit status.
int run_program(const Arguments *arguments, const bfc_program *program, const char *name);
int emit_program(const Arguments *arguments, const bfc_program *program, const char *name);
int debug_program(const Arguments *arguments, const bfc_program *program, const char *name);
int run_batch(const Arguments *arguments);
