// Cuts a jobs file into jobs as it arrives: JSON Lines, indented objects, one array or CSV, in
// UTF-8, UTF-16 or UTF-32, with any line ends.
#pragma once

#include <sys/types.h>

#include "cli/batch/jobs_csv.h"
#include "cli/streams.h"

typedef struct {
  Stream stream;
  off_t start, size;  // `start` is -1 unless the file can be read again
  off_t bytes_read;
  Encoding encoding;  // its `unit` is 0 until that is known
  Text undecoded, text;
  size_t taken;  // of `text`
  bool is_rewound, has_begun, has_ended, is_in_array;
  CsvJobs csv;  // its `separator` is 0 for JSON
  int status;   // not 0 if reading stopped short of the end
} JobsFile;

// Both return an exit status, and have reported any failure.
int jobs_file_open(JobsFile *file, const char *path);
int jobs_file_rewind(JobsFile *file);
void jobs_file_close(JobsFile *file);

// Returns the next job as JSON, which lasts until the next call, or NULL.
const char *jobs_file_next(JobsFile *file, size_t *size);

// The share of the file that has been taken, or 0 if that is not known.
double jobs_file_progress(const JobsFile *file);
