#include "cli/batch/writer.h"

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

static int write_group(Writer *writer, const Group *group) {
  if (group->for_journal.failed || group->for_stream.failed)
    return complain(BFC_LIMIT, "out of memory");
  if (writer->folder.name && sync_file_system(writer->folder.fd) != 0 && errno != EINVAL) {
    writer->folder.error = errno;
    return report_stream(&writer->folder, "write");
  }
  int status = group->for_journal.count
                   ? journal_append(&writer->journal, &group->for_journal, group->passed)
                   : 0;
  if (status) return writer->journal.stream.error == EPIPE ? DONE : status;
  if (!stream_write(&writer->stream, group->for_stream.items, group->for_stream.count)) return 0;
  return writer->stream.error == EPIPE ? DONE : report_stream(&writer->stream, "write");
}

static void *work(void *context) {
  Writer *writer = context;
  Group group = {0};
  double synced = clock_seconds();
  take_lock(&writer->lock);
  while (!writer->status && (size_of(&writer->waiting) || !writer->is_closing)) {
    if (!size_of(&writer->waiting) && !writer->journal.is_dirty) {
      writer->is_idle = true;
      pthread_cond_wait(&writer->has_records, &writer->lock);
      continue;
    }
    Group spare = group;
    group = writer->waiting;
    spare.for_journal.count = spare.for_stream.count = 0;
    writer->waiting = spare;
    bool is_closing = writer->is_closing;
    pthread_cond_broadcast(&writer->has_room);
    pthread_mutex_unlock(&writer->lock);
    int status = size_of(&group) ? write_group(writer, &group) : 0;
    if (!status && !is_closing && clock_seconds() - synced > SYNC_MS / 1e3) {
      status = journal_sync(&writer->journal);
      synced = clock_seconds();
    }
    take_lock(&writer->lock);
    writer->status = status;
    if (status || writer->is_closing || size_of(&writer->waiting) > MAX_WAITING) continue;
    wait_at_most(&writer->has_records, &writer->lock,
                 writer->folder.name ? GATHER_FILES_MS : GATHER_MS);
  }
  // The main thread may be waiting for a job that will never come.
  if (writer->status && !writer->is_closing) set_deadline(1e-6);
  writer->has_ended = true;
  pthread_cond_broadcast(&writer->has_room);
  pthread_mutex_unlock(&writer->lock);
  free(group.for_journal.items);
  free(group.for_stream.items);
  return NULL;
}

int writer_start(Writer *writer) {
  if (!writer->journal.stream.name && !writer->stream.name) return 0;
  pthread_mutex_init(&writer->lock, NULL);
  pthread_cond_init(&writer->has_records, NULL);
  pthread_cond_init(&writer->has_room, NULL);
  bool has_started = start_thread(&writer->thread, work, writer);
  writer->is_running = has_started;
  return has_started ? 0 : complain(BFC_LIMIT, "cannot start a thread");
}

int writer_add(Writer *writer, const Job *job, const Text *for_stream) {
  if (!writer->is_running) return 0;
  Group *group = &writer->waiting;
  take_lock(&writer->lock);
  while (size_of(group) > MAX_WAITING && !writer->has_ended) {
    pthread_cond_signal(&writer->has_records);
    pthread_cond_wait(&writer->has_room, &writer->lock);
  }
  if (writer->journal.stream.name && !journal_keeps(&writer->journal, job)) {
    text_append(&group->for_journal, job->record.items, job->record.count);
    group->passed = MAX(group->passed, job->earlier_end);
  }
  if (writer->stream.name) text_append(&group->for_stream, for_stream->items, for_stream->count);
  if (writer->is_idle && size_of(group)) {
    writer->is_idle = false;
    pthread_cond_signal(&writer->has_records);
  }
  int status = writer->status;
  if (group->for_journal.failed || group->for_stream.failed)
    status = complain(BFC_LIMIT, "out of memory");
  pthread_mutex_unlock(&writer->lock);
  return status;
}

int writer_status(Writer *writer) {
  if (!writer->is_running) return 0;
  take_lock(&writer->lock);
  int status = writer->status;
  pthread_mutex_unlock(&writer->lock);
  return status;
}

// After a signal, a reader that takes nothing is given a second. Returns whether the thread ended.
static bool stop_thread(Writer *writer) {
  take_lock(&writer->lock);
  writer->is_closing = true;
  pthread_cond_signal(&writer->has_records);
  for (int patience = 1000; !writer->has_ended && patience > 0;
       patience -= caught_signal() ? CLOSE_MS : 0) {
    wait_at_most(&writer->has_room, &writer->lock, CLOSE_MS);
  }
  bool has_ended = writer->has_ended;
  pthread_mutex_unlock(&writer->lock);
  return has_ended && !pthread_join(writer->thread, NULL);
}

int writer_close(Writer *writer, bool is_complete) {
  if (writer->is_running && !stop_thread(writer)) return BFC_LIMIT;
  int status = journal_close(&writer->journal, is_complete && !writer->status);
  if (writer->folder.name) close(writer->folder.fd);
  if (writer->stream.fd > STDERR_FILENO && close(writer->stream.fd) != 0 && !status) {
    writer->stream.error = errno;
    status = report_stream(&writer->stream, "write");
  }
  free(writer->waiting.for_journal.items);
  free(writer->waiting.for_stream.items);
  return status ? status : writer->status;
}
