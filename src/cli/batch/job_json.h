// A job that is a JSON object. docs/batch.md describes its fields.
#pragma once

#include "cli/batch/job.h"

// False in a build without Jansson, which refuses jobs files.
extern const bool HAS_JSON;

// Fills in the job, or only its id unless `in_full`.
void job_from_json(Job *job, const bfc_options *base, bool in_full);

// Claims the files that a job names as inputs. `last` remembers one, which is often repeated.
bfc_status claim_json_job(const char *json, size_t size, Text *last, bfc_error *error);
