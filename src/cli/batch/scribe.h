// A thread that writes records in groups, so that jobs never wait for a disk. Before each group it
// puts the output files on disk: a record that survives a power loss has its output.
#pragma once

#include <pthread.h>

#include "cli/batch/journal.h"

typedef struct {
  Text for_journal, for_stream;
  off_t passed;  // as in journal_append
} Group;

typedef struct {
  Journal journal;
  Stream stream;  // standard output, if records go there; else its `name` is NULL
  Stream folder;  // of the output files, likewise

  pthread_t thread;
  pthread_mutex_t lock;  // over all below
  pthread_cond_t has_records, has_room;
  Group waiting;
  bool is_running, is_idle, is_closing, has_ended;
  int status;  // not 0 once writing has failed; DONE if the reader has gone
} Scribe;

// Each returns 0, DONE or an exit status, and has reported any failure.
int scribe_start(Scribe *scribe);
int scribe_add(Scribe *scribe, const Job *job);
int scribe_status(Scribe *scribe);

// Writes what is left, and closes the journal and the folder.
int scribe_close(Scribe *scribe, bool is_complete);
