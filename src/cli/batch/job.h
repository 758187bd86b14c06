// One job of a batch, as it passes from stage to stage.
#pragma once

#include <sys/types.h>

#include "base/text.h"
#include "cli/batch/digest.h"
#include "cli/batch/folder.h"

enum { MAX_JOB_FILE = 1 << 30 };

typedef struct {
  // From its source.
  uint64_t number;  // from 1, over all shards
  double progress;  // the share of the batch that ends with this job, or 0 if that is not known
  Text text;        // JSON, or a program's path
  bool is_json;
  const Case *test;  // for that program, or NULL
  const char *flaw;  // in the row of CSV that the JSON was made from, or NULL

  // Once understood.
  Text id;
  Text source;  // a path, or else code
  Text input, expected;
  bfc_options *options;  // NULL for the batch's own
  Text language;         // the job's options that bear on compiling, as a key
  double patience;       // how long a file may keep it waiting
  bool has_numeric_id, is_inline, has_expected, has_syntax, ignores_line_ends,
      ignores_trailing_space;
  Digest identity;  // of all that decides its result

  // From the journal of a batch that is resumed, where `record` is at these offsets.
  off_t earlier_start, earlier_end;
  bool is_recalled;  // that record stands

  // Its result.
  Text output;
  double compile_seconds, run_seconds;
  uint64_t steps;
  bfc_error error;
  Text record;
  bool has_steps, has_passed, is_done;
} Job;

// Gives the job options of its own, if it has none. Returns false, with its error set, on failure.
bool job_own_options(Job *job, const bfc_options *base);

// Appends the name that its output has in --out-dir. Before release 1.2 only ASCII was kept.
void job_name_output(const Job *job, bool keeps_any_script, Text *name);

// Frees all but what came from its source and the journal, so that it can be done again.
void job_rewind(Job *job);

// Frees what the job holds, and leaves it blank.
void job_clear(Job *job);
