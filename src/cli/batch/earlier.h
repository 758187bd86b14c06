// Reads the records that a journal held when the batch began.
//
// However a batch ended, its journal is whole records in job order, but for a torn last line and
// stretches of zero bytes that a power loss left. A file with anything else is not a journal.
#pragma once

#include <stdio.h>

#include "cli/batch/job.h"

typedef struct {
  FILE *file;  // NULL if there are none
  const char *name;
  off_t records_end;  // of the last whole record
  char *line;         // the one that was read last
  size_t capacity, size;
  off_t line_start, line_end;
  bool is_waiting;      // `line` is a record that no job has taken
  bool follows_damage;  // so that jobs before it may have lost theirs
  Text head;
} Earlier;

// Checks the whole file. Both return an exit status, and have reported any failure.
int earlier_open(Earlier *earlier, FILE *file, const char *name);

// Gives an identified job its record, if it has one.
int earlier_recall(Earlier *earlier, Job *job);

bool earlier_has_more(const Earlier *earlier);

// Leaves the file open.
void earlier_free(Earlier *earlier);
