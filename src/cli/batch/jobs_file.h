// Cuts a jobs file into jobs as it arrives: JSON Lines, indented objects or one array, in UTF-8,
// UTF-16 or UTF-32, with any line ends.
#pragma once

#include <sys/types.h>

#include "cli/streams.h"

typedef struct {
  Stream stream;      // its `name` is NULL if there is no file
  off_t start, size;  // `start` is -1 unless the file can be read again
  off_t bytes_read;
  Encoding encoding;  // its `unit` is 0 until that is known
  Text undecoded, text;
  size_t taken;  // of `text`
  bool has_ended, is_in_array;
  int status;  // not 0 if reading stopped short of the end
} JobsFile;

// Both return an exit status, and have reported any failure.
int jobs_file_open(JobsFile *file, const char *path);
int jobs_file_rewind(JobsFile *file);
void jobs_file_close(JobsFile *file);

// Returns the next job's text, which lasts until the next call, or NULL.
const char *jobs_file_next(JobsFile *file, size_t *size);

// The share of the file that has been taken, or 0 if that is not known.
double jobs_file_progress(const JobsFile *file);
