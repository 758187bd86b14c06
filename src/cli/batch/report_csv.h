// CSV that a spreadsheet opens safely: UTF-8 with its mark, and no cell that could be a formula.
#pragma once

#include "cli/batch/job.h"

#define CSV_START "\xEF\xBB\xBF"
#define CSV_ROW_END "\r\n"

void csv_write_text(const char *text, size_t size, Text *out);

// A row for each job, made from its record so that a recalled job has one too.
void csv_write_header(Text *out);
void csv_write_job(const Job *job, Text *out);
