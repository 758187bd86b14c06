// A jobs file as spreadsheets save it. Its header names the keys, and each row becomes a JSON job.
#pragma once

#include "base/text.h"

typedef struct {
  char separator;    // 0 until the header has been found
  Text keys;         // each followed by a 0 byte
  Text cell, job;    // the last of each
  const char *flaw;  // what is wrong with the last row, or NULL
} CsvJobs;

// Whether the line has a column `path` or `code`, and so is the header.
bool csv_take_header(CsvJobs *csv, const char *line, size_t size);

// Sets `job`. Returns false for a row with nothing in it.
bool csv_take_row(CsvJobs *csv, const char *row, size_t size);
void csv_free(CsvJobs *csv);
