// Where results go: output files, records, a progress bar and a summary.
#pragma once

#include "cli/batch/scribe.h"
#include "cli/batch/sources.h"

typedef struct {
  const char *out_dir;
  bool replaces_revocably;  // since the inputs could not be claimed ahead
  Text journal_path;
  Scribe scribe;
  FILE *summary;  // for people, or NULL
  bool shows_progress;
  uint64_t passed, failed, recalled;
  double start_time, draw_time;
} Results;

// Each returns 0, an exit status that it has reported, or DONE if the reader of records has gone.
int results_open(Results *results, const Arguments *arguments, Sources *sources);
int results_deliver(Results *results, const Job *job);

// Returns the batch's exit status. `status` is 0 only if every job was delivered.
int results_close(Results *results, int status);
