#include "cli/batch/journal.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/platform.h"
#include "cli/claims.h"
#include "cli/files.h"

enum { BUSY = -1 };

static int fail_journal(Journal *journal) {
  journal->stream.error = errno;
  return report_stream(&journal->stream, "write") ? BFC_BAD_USAGE : BFC_LIMIT;
}

// A file system without locks is used without them.
static bool lock(int fd) {
  struct flock whole = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
  return fcntl(fd, F_SETLK, &whole) == 0 || (errno != EACCES && errno != EAGAIN);
}

// The last writer may have put a successor in the file's place before it let go.
static int open_locked(Journal *journal, const char *path, struct stat *file) {
  for (struct stat named;; close(journal->stream.fd)) {
    int status = open_stream(&journal->stream, path, O_RDWR | O_CREAT | O_APPEND, "write");
    if (status) return status;
    if (!lock(journal->stream.fd)) return BUSY;
    if (fstat(journal->stream.fd, file) != 0 || stat(path, &named) != 0)
      return fail_journal(journal);
    if (named.st_ino == file->st_ino) return 0;
  }
}

static int take_file(Journal *journal, const char *path, unsigned flags) {
  struct stat file = {0};
  bfc_error error;
  int status = open_locked(journal, path, &file);
  if (status) return status;
  if (claim_output(&file, path, &error)) return report(NULL, &error);
  if (flags & RESUME || !file.st_size) return 0;
  if (!(flags & REVOCABLY))
    return ftruncate(journal->stream.fd, 0) == 0 ? 0 : fail_journal(journal);
  if (replace_file(path, "", 0, REVOCABLE, &error)) return report(NULL, &error);
  close(journal->stream.fd);
  return open_locked(journal, path, &file);
}

int journal_open(Journal *journal, const char *path, unsigned flags) {
  struct stat file;
  if (stat(path, &file) == 0 && !S_ISREG(file.st_mode)) return open_output(&journal->stream, path);
  int status = take_file(journal, path, flags);
  if (status && journal->stream.fd > STDERR_FILENO) close(journal->stream.fd);
  if (status) journal->stream = (Stream){0};
  if (status == BUSY && flags & IF_FREE) return 0;
  if (status == BUSY)
    return complain(BFC_BAD_USAGE, "another batch is writing %.200s; wait for it to end", path);
  if (status) return status;
  if (!(journal->file = fdopen(journal->stream.fd, "r")) ||
      !(journal->path = realpath(path, NULL))) {
    return fail_journal(journal);
  }
  const char *name = strrchr(journal->path, '/') + 1;
  text_printf(&journal->successor, "%.*s.%.200s.resuming", (int)(name - journal->path),
              journal->path, name);
  if (journal->successor.failed) return complain(BFC_LIMIT, "out of memory");
  if (!(flags & RESUME)) return 0;
  return earlier_open(&journal->earlier, journal->file, path);
}

bool journal_keeps(Journal *journal, const Job *job) {
  journal->is_diverging |= !job->is_recalled || job->earlier_start != journal->kept;
  if (!journal->is_diverging) journal->kept = job->earlier_end;
  return !journal->is_diverging;
}

static bool copy_earlier(Journal *journal, off_t from, off_t to) {
  char buffer[1 << 16];
  while (from < to) {
    ssize_t size =
        pread(fileno(journal->file), buffer, (size_t)MIN(to - from, (off_t)sizeof buffer), from);
    if (!size) errno = EIO;
    if (size <= 0) return false;
    if (stream_write(&journal->stream, buffer, (size_t)size))
      return errno = journal->stream.error, false;
    from += size;
  }
  return true;
}

static bool begin_successor(Journal *journal) {
  struct stat old;
  if (fstat(journal->stream.fd, &old) != 0) return false;
  unlink(journal->successor.items);
  int fd = create_successor(journal->successor.items, &old, 0);
  if (fd < 0) return false;
  journal->stream.fd = fd;
  journal->is_rewriting = true;
  return lock(fd) && copy_earlier(journal, 0, journal->kept);
}

static bool install_successor(Journal *journal) {
  if (sync_file(journal->stream.fd) != 0 || rename(journal->successor.items, journal->path) != 0)
    return false;
  journal->is_rewriting = false;
  return sync_folder_of(journal->path);
}

static bool begin(Journal *journal) {
  journal->has_begun = true;
  if (!journal->path) return true;
  journal->passed = journal->kept;
  if (journal->kept < journal->earlier.records_end) return begin_successor(journal);
  return ftruncate(journal->stream.fd, journal->kept) == 0;
}

int journal_append(Journal *journal, const Text *records, off_t passed) {
  if (!journal->has_begun && !begin(journal)) return fail_journal(journal);
  if (stream_write(&journal->stream, records->items, records->count)) {
    return errno = journal->stream.error, fail_journal(journal);
  }
  journal->is_dirty = journal->path;
  journal->passed = MAX(journal->passed, passed);
  bool is_due = journal->is_rewriting && journal->passed >= journal->earlier.records_end;
  return is_due && !install_successor(journal) ? fail_journal(journal) : 0;
}

int journal_sync(Journal *journal) {
  if (!journal->is_dirty || journal->stream.error) return 0;
  journal->is_dirty = false;
  return sync_file(journal->stream.fd) == 0 || errno == EINVAL ? 0 : fail_journal(journal);
}

static bool finish(Journal *journal, bool is_complete) {
  off_t end = journal->earlier.records_end;
  if (is_complete && MAX(journal->kept, journal->passed) < end) {
    complain(0, "%.200s had records of jobs that are no longer in the batch; they are dropped",
             journal->stream.name);
  }
  if (journal->is_rewriting) {
    return (is_complete || copy_earlier(journal, journal->passed, end)) &&
           install_successor(journal);
  }
  if (is_complete && !journal->has_begun && ftruncate(journal->stream.fd, journal->kept) != 0)
    return false;
  if (is_complete && journal->earlier.file) unlink(journal->successor.items);
  journal->is_dirty |= is_complete;
  return !journal->is_dirty || sync_folder_of(journal->path);
}

int journal_close(Journal *journal, bool is_complete) {
  if (!journal->stream.name) return 0;
  bool is_sound = journal->path && !journal->stream.error;
  int status =
      is_sound && !finish(journal, is_complete) ? fail_journal(journal) : journal_sync(journal);
  if (journal->is_rewriting) unlink(journal->successor.items);
  bool is_own = !journal->file || journal->stream.fd != fileno(journal->file);
  if (is_own && journal->stream.fd > STDERR_FILENO) close(journal->stream.fd);
  if (journal->file) fclose(journal->file);
  earlier_free(&journal->earlier);
  free(journal->successor.items);
  free(journal->path);
  return status;
}
