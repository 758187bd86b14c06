// Where jobs come from: programs with their cases, then jobs files.
#pragma once

#include "cli/batch/job.h"
#include "cli/batch/jobs_file.h"
#include "cli/batch/survey.h"

typedef struct {
  Survey survey;
  size_t next_program, next_case;
  size_t paths_taken, path_count;  // of the jobs that are a program's path
  bool takes_further_cases;
  JobsFile *files;
  size_t next_file;
  int status;  // not 0 if reading stopped short of the end
} Sources;

// Each that returns an int returns an exit status, and has reported any failure.
int sources_open(Sources *sources, const Arguments *arguments);
void sources_close(Sources *sources);

// Claims the files of every job before any output is touched, except for jobs from a pipe.
int sources_claim(Sources *sources);
bool sources_are_piped(const Sources *sources);

// Fills in a blank job's text. Returns false at the end, or if `status` is not 0.
bool sources_next(Sources *sources, Job *job);
