// The table of programs by cases that --cases makes.
#pragma once

#include "cli/batch/job.h"
#include "cli/batch/survey.h"

typedef struct {
  const Survey *survey;
  uint8_t *marks;  // by job number, from 0
} Grades;

bool grades_open(Grades *grades, const Survey *survey);

// Returns whether the job is its program's last.
bool grades_add(Grades *grades, const Job *job);

void grades_write_csv_header(const Grades *grades, Text *out);
void grades_write_csv_row(const Grades *grades, const Job *job, Text *out);

// Lists the programs that have been run.
void grades_print(const Grades *grades, FILE *stream);
