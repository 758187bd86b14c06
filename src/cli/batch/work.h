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
  bool wants_records;
} Workshop;

// Sets the batch's default limits in the arguments' options. Returns false if memory ran out.
bool workshop_open(Workshop *shop, const Arguments *arguments);

// Fills in at least the job's id.
void identify_job(const Workshop *shop, Job *job);

// `*run` is the worker's, and is reused from job to job.
void finish_job(const Workshop *shop, Job *job, bfc_run **run);
