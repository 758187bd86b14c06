// The file of a batch's records, which has one writer at a time.
//
// A resumed batch leaves alone the records that stand, up to the first that does not. If others
// follow that one, it writes a successor beside the file, which takes the file's place once it
// has passed them all. So at any moment a crash leaves a journal that can be resumed.
#pragma once

#include "cli/batch/earlier.h"
#include "cli/streams.h"

typedef struct {
  Stream stream;  // where records go; its `name` is NULL if there is no journal
  FILE *file;     // the file as it was opened, which holds the lock
  char *path;     // with links resolved; NULL for a pipe or a device
  Text successor;
  Earlier earlier;
  off_t kept;    // the start of the file up to here stands
  off_t passed;  // the earlier records up to here have been kept, copied or replaced
  bool is_diverging, has_begun, is_rewriting, is_dirty;
} Journal;

typedef enum {
  RESUME = 1,
  REVOCABLY = 2,  // what the file held is set aside, as in claims.h
  IF_FREE = 4     // if another batch has the file, there is no journal and no error
} JournalFlag;

// Each that returns an int returns an exit status, and has reported any failure.
int journal_open(Journal *journal, const char *path, unsigned flags);

// Called for each job in order. Returns whether its record is in place already.
bool journal_keeps(Journal *journal, const Job *job);

// Adds the records that are not, which replace the earlier ones up to the offset `passed`.
int journal_append(Journal *journal, const Text *records, off_t passed);
int journal_sync(Journal *journal);

// Earlier records that no job has reached stay, unless the batch `is_complete` without them.
int journal_close(Journal *journal, bool is_complete);
