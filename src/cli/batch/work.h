// What a worker does with a job: understands it, and runs it unless its earlier record stands.
#pragma once

#include "cli/batch/cache.h"
#include "cli/cli.h"

// What all jobs of a batch share.
typedef struct {
  const Arguments *arguments;
  Digest options_digest;
  Cache *cache;
  double patience;
  uint64_t kept_output;  // the most in a record
  bool wants_records;
} Workshop;

// Sets the batch's default limits in the arguments' options. Returns an exit status.
int workshop_open(Workshop *shop, const Arguments *arguments);

// Fills in at least the job's id.
void identify_job(const Workshop *shop, Job *job);

// `*run` is the worker's, and is reused from job to job.
void run_job(const Workshop *shop, Job *job, bfc_run **run);

// Gives a job that has run its verdict and its record.
void judge_job(const Workshop *shop, Job *job);
