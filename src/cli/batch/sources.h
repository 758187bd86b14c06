// Where jobs come from: the programs and folders that were named, then a jobs file.
#pragma once

#include "cli/batch/job.h"
#include "cli/batch/jobs_file.h"
#include "cli/cli.h"

typedef struct {
  char *path;
  bool may_differ_in_case;  // as in Job
} ProgramPath;

typedef struct {
  ARRAY(ProgramPath) paths;
  size_t next_path;
  JobsFile file;
} Sources;

// Each that returns an int returns an exit status, and has reported any failure.
int sources_open(Sources *sources, const Arguments *arguments);
void sources_close(Sources *sources);

// Claims the files of every job before any output is touched, except for jobs from a pipe.
int sources_claim(Sources *sources);
bool sources_are_piped(const Sources *sources);

// Fills in a blank job's text. Returns false at the end, or if `file.status` is not 0.
bool sources_next(Sources *sources, Job *job);
