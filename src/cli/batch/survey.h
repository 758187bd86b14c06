// Finds the programs, cases and jobs files that a batch's arguments name, and warns of the files
// that look meant for it but will not be used.
#pragma once

#include "cli/batch/folder.h"
#include "cli/cli.h"

typedef struct {
  char *path;
  size_t first_case, case_count;  // in the survey's `cases`
} Submission;

typedef struct {
  ARRAY(Submission) programs;
  Cases cases;
  ARRAY(const char *) jobs_files;
  bool is_grid;  // every program has every case, as --cases asks
  size_t unused;
} Survey;

// Returns an exit status, and has reported any failure.
int survey_arguments(Survey *survey, const Arguments *arguments);
void survey_free(Survey *survey);
