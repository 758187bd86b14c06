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
  Stream stream;  // for CSV, or records on standard output; else its `name` is NULL
  Stream folder;  // of the output files, likewise

  pthread_t thread;
  pthread_mutex_t lock;  // over all below
  pthread_cond_t has_records, has_room;
  Group waiting;
  bool is_running, is_idle, is_closing, has_ended;
  int status;  // not 0 once writing has failed; DONE if the reader has gone
} Writer;

// Each returns 0, DONE or an exit status, and has reported any failure.
int writer_start(Writer *writer);
int writer_add(Writer *writer, const Job *job, const Text *for_stream);
int writer_status(Writer *writer);

// Writes what is left, and closes the journal and the folder.
int writer_close(Writer *writer, bool is_complete);
