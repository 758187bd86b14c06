#include "cli/batch/scribe.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/platform.h"
#include "cli/cli.h"
#include "cli/signals.h"

// A group gathers for GATHER_MS, or longer if it takes a sync of the output files.
enum { GATHER_MS = 2, GATHER_FILES_MS = 50, SYNC_MS = 100, MAX_WAITING = 32 << 20, CLOSE_MS = 20 };

static size_t size_of(const Group *group) {
  return group->for_journal.count + group->for_stream.count;
}

static int write_group(Scribe *scribe, const Group *group) {
  if (group->for_journal.failed || group->for_stream.failed)
    return complain(BFC_LIMIT, "out of memory");
  if (scribe->folder.name && sync_file_system(scribe->folder.fd) != 0 && errno != EINVAL) {
    scribe->folder.error = errno;
    return report_stream(&scribe->folder, "write");
  }
  int status = group->for_journal.count
                   ? journal_append(&scribe->journal, &group->for_journal, group->passed)
                   : 0;
  if (status) return scribe->journal.stream.error == EPIPE ? DONE : status;
  if (!stream_write(&scribe->stream, group->for_stream.items, group->for_stream.count)) return 0;
  return scribe->stream.error == EPIPE ? DONE : report_stream(&scribe->stream, "write");
}

static void *work(void *context) {
  Scribe *scribe = context;
  Group group = {0};
  double synced = clock_seconds();
  pthread_mutex_lock(&scribe->lock);
  while (!scribe->status && (size_of(&scribe->waiting) || !scribe->is_closing)) {
    if (!size_of(&scribe->waiting) && !scribe->journal.is_dirty) {
      scribe->is_idle = true;
      pthread_cond_wait(&scribe->has_records, &scribe->lock);
      continue;
    }
    Group spare = group;
    group = scribe->waiting;
    spare.for_journal.count = spare.for_stream.count = 0;
    scribe->waiting = spare;
    bool is_closing = scribe->is_closing;
    pthread_cond_broadcast(&scribe->has_room);
    pthread_mutex_unlock(&scribe->lock);
    int status = size_of(&group) ? write_group(scribe, &group) : 0;
    if (!status && !is_closing && clock_seconds() - synced > SYNC_MS / 1e3) {
      status = journal_sync(&scribe->journal);
      synced = clock_seconds();
    }
    pthread_mutex_lock(&scribe->lock);
    scribe->status = status;
    if (status || scribe->is_closing || size_of(&scribe->waiting) > MAX_WAITING) continue;
    wait_at_most(&scribe->has_records, &scribe->lock,
                 scribe->folder.name ? GATHER_FILES_MS : GATHER_MS);
  }
  // The main thread may be waiting for a job that will never come.
  if (scribe->status && !scribe->is_closing) set_deadline(1e-6);
  scribe->has_ended = true;
  pthread_cond_broadcast(&scribe->has_room);
  pthread_mutex_unlock(&scribe->lock);
  free(group.for_journal.items);
  free(group.for_stream.items);
  return NULL;
}

int scribe_start(Scribe *scribe) {
  if (!scribe->journal.stream.name && !scribe->stream.name) return 0;
  pthread_mutex_init(&scribe->lock, NULL);
  pthread_cond_init(&scribe->has_records, NULL);
  pthread_cond_init(&scribe->has_room, NULL);
  bool has_started = start_thread(&scribe->thread, work, scribe);
  scribe->is_running = has_started;
  return has_started ? 0 : complain(BFC_LIMIT, "cannot start a thread");
}

int scribe_add(Scribe *scribe, const Job *job) {
  if (!scribe->is_running) return 0;
  Group *group = &scribe->waiting;
  pthread_mutex_lock(&scribe->lock);
  while (size_of(group) > MAX_WAITING && !scribe->has_ended) {
    pthread_cond_signal(&scribe->has_records);
    pthread_cond_wait(&scribe->has_room, &scribe->lock);
  }
  if (scribe->journal.stream.name && !journal_keeps(&scribe->journal, job)) {
    text_append(&group->for_journal, job->record.items, job->record.count);
    group->passed = MAX(group->passed, job->earlier_end);
  }
  if (scribe->stream.name) text_append(&group->for_stream, job->record.items, job->record.count);
  if (scribe->is_idle && size_of(group)) {
    scribe->is_idle = false;
    pthread_cond_signal(&scribe->has_records);
  }
  int status = scribe->status;
  if (group->for_journal.failed || group->for_stream.failed)
    status = complain(BFC_LIMIT, "out of memory");
  pthread_mutex_unlock(&scribe->lock);
  return status;
}

int scribe_status(Scribe *scribe) {
  if (!scribe->is_running) return 0;
  pthread_mutex_lock(&scribe->lock);
  int status = scribe->status;
  pthread_mutex_unlock(&scribe->lock);
  return status;
}

// After a signal, a reader that takes nothing is given a second. Returns whether the thread ended.
static bool stop_thread(Scribe *scribe) {
  pthread_mutex_lock(&scribe->lock);
  scribe->is_closing = true;
  pthread_cond_signal(&scribe->has_records);
  for (int patience = 1000; !scribe->has_ended && patience > 0;
       patience -= caught_signal() ? CLOSE_MS : 0) {
    wait_at_most(&scribe->has_room, &scribe->lock, CLOSE_MS);
  }
  bool has_ended = scribe->has_ended;
  pthread_mutex_unlock(&scribe->lock);
  return has_ended && !pthread_join(scribe->thread, NULL);
}

int scribe_close(Scribe *scribe, bool is_complete) {
  if (scribe->is_running && !stop_thread(scribe)) return BFC_LIMIT;
  int status = journal_close(&scribe->journal, is_complete && !scribe->status);
  if (scribe->folder.name) close(scribe->folder.fd);
  free(scribe->waiting.for_journal.items);
  free(scribe->waiting.for_stream.items);
  return status ? status : scribe->status;
}
