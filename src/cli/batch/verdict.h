// Whether a job's output is the expected one, and if not, why.
#pragma once

#include <stdio.h>

#include "cli/batch/job.h"

#define NOTHING_TO_COMPARE "there is no expected output to compare with (--require-expected)"

// For a job that has an expected output.
bool output_is_expected(const Job *job);

// The offset of the first wrong byte of the output.
size_t first_difference(const Job *job);

// Names the cause if it lies only in how the expected output was saved; else NULL.
const char *explain_difference(const Job *job);

// A few lines that tell a person why a job did not pass.
void write_failure(const Job *job, FILE *stream);
