// Where results go: output files, records, a progress bar and a summary.
#pragma once

#include "cli/batch/grades.h"
#include "cli/batch/sources.h"
#include "cli/batch/writer.h"

typedef enum { AS_TEXT, AS_JSONL, AS_CSV_OF_JOBS, AS_CSV_OF_GRADES } Format;

typedef struct {
  Format format;
  Text rows;      // of CSV, for the job that is being delivered
  Grades grades;  // with --cases
  const char *out_dir;
  bool replaces_revocably;  // since the inputs could not be claimed ahead
  Text journal_path;
  Writer writer;
  FILE *summary;  // for people, or NULL
  bool lists_failures, shows_progress;
  uint64_t passed, failed, unchecked, recalled;
  double start_time, draw_time;
} Results;

// Each returns 0, an exit status that it has reported, or DONE if the reader of records has gone.
int results_open(Results *results, const Arguments *arguments, Sources *sources);
int results_deliver(Results *results, const Job *job);

// Returns the batch's exit status. `status` is 0 only if every job was delivered.
int results_close(Results *results, int status);
