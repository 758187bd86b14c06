// A job that is a program's path: NAME.bf, with NAME.in and NAME.out beside it.
#pragma once

#include "cli/batch/job.h"

// Fills in the job. Its files are read only if `in_full`.
void job_from_path(Job *job, bool in_full);

// Claims the job's files as inputs.
bfc_status claim_path_job(const char *path, bool may_differ_in_case, bfc_error *error);
