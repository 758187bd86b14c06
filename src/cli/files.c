#include "cli/files.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/platform.h"
#include "cli/claims.h"
#include "cli/signals.h"
#include "cli/streams.h"

// By poll and not by a signal, since any thread may be reading.
static bool await_data(int fd, double until) {
  for (;;) {
    double left = until ? MAX(until - clock_seconds(), 0) : 1;
    int ready = poll(&(struct pollfd){fd, POLLIN, 0}, 1, (int)(MIN(left, 1) * 1000) + !!left);
    if (ready > 0 || (ready < 0 && errno != EINTR)) return true;
    if (!left) return false;
  }
}

static bfc_status read_stream(Stream *stream, Reading how, Text *text, bfc_error *error) {
  struct stat file;
  if (fstat(stream->fd, &file) != 0) return fail_file(error, "read", stream->name);
  bfc_status status = how.role ? claim_input(&file, stream->name, how.role, error) : BFC_OK;
  if (status) return status;
  size_t expected = S_ISREG(file.st_mode) ? (size_t)file.st_size : 0;
  double until = how.patience && !S_ISREG(file.st_mode) ? clock_seconds() + how.patience : 0;
  while (MAX(expected, text->count) <= how.limit) {
    if (!RESERVE(*text, MAX(expected, text->count) + 4096)) return fail_out_of_memory(error);
    if (!S_ISREG(file.st_mode) && !await_data(stream->fd, until)) {
      return fail(error, BFC_LIMIT,
                  "the time limit was reached while waiting for %.240s (--timeout)", stream->name);
    }
    size_t room = MIN(text->capacity - text->count - 1, (size_t)1 << 24);
    ssize_t size = read(stream->fd, text->items + text->count, room);
    if (size < 0 && (errno == EINTR || errno == EAGAIN)) continue;
    if (size < 0) return fail_file(error, "read", stream->name);
    text_extend(text, (size_t)size);
    if (!size) return BFC_OK;
  }
  bool is_whole = how.limit % (1 << 30) == 0;
  return fail(error, BFC_LIMIT, "%.280s is larger than %zu %s", stream->name,
              how.limit >> (is_whole ? 30 : 20), is_whole ? "GiB" : "MiB");
}

bfc_status read_file(const char *path, Reading how, Text *text, bfc_error *error) {
  text->count = 0;
  if (strcmp(path, "-") == 0) {
    return read_stream(&(Stream){STDIN_FILENO, "standard input", 0}, how, text, error);
  }
  Stream stream = {open(path, O_RDONLY | O_CLOEXEC | (how.patience ? O_NONBLOCK : 0)), path, 0};
  if (stream.fd < 0) return fail_file(error, "read", path);
  bfc_status status = read_stream(&stream, how, text, error);
  close(stream.fd);
  return status;
}

bfc_status read_text_file(const char *path, Reading how, Text *text, bfc_error *error) {
  Text bytes = {0};
  bfc_status status = read_file(path, how, &bytes, error);
  if (!status) {
    Encoding encoding = guess_encoding(bytes.items, bytes.count);
    append_decoded(text, bytes.items + encoding.mark, bytes.count - encoding.mark, encoding);
    if (!text_extend(text, 0)) status = fail_out_of_memory(error);
  }
  free(bytes.items);
  return status;
}

static bool write_and_close(int fd, const void *data, size_t size, unsigned flags) {
  if (fd < 0) return false;
  Stream stream = {fd, "", 0};
  if (!stream_write(&stream, data, size) && (flags & SYNCED) && sync_file(fd) != 0)
    stream.error = errno;
  if (close(fd) != 0) return false;
  errno = stream.error;
  return !stream.error;
}

// The new file is private until it has the old one's owner and mode, as far as it may.
int create_successor(const char *path, const struct stat *old, unsigned flags) {
  mode_t fresh = flags & EXECUTABLE ? 0777 : 0666;
  int fd = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, old ? 0600 : fresh);
  if (fd < 0 || !old) return fd;
  if (fchown(fd, old->st_uid, old->st_gid) != 0) (void)!fchown(fd, (uid_t)-1, old->st_gid);
  fchmod(fd, (old->st_mode & 0777) | (flags & EXECUTABLE ? (old->st_mode & 0444) >> 2 : 0));
  return fd;
}

bfc_status create_file(const char *path, const void *data, size_t size, unsigned flags,
                       bfc_error *error) {
  int fd = create_successor(path, NULL, flags);
  if (write_and_close(fd, data, size, flags)) return BFC_OK;
  bfc_status status = fail_file(error, "write", path);
  if (fd >= 0) unlink(path);
  return status;
}

bool sync_folder_of(const char *path) {
  char *copy = strdup(path);
  int fd = copy ? open(dirname(copy), O_RDONLY | O_CLOEXEC) : -1;
  bool has_failed = fd >= 0 && sync_file(fd) != 0 && errno == EIO;
  if (fd >= 0) close(fd);
  free(copy);
  return !has_failed;
}

bool is_standard_output(const char *path) {
  struct stat file, output;
  return stat(path, &file) == 0 && fstat(STDOUT_FILENO, &output) == 0 &&
         file.st_dev == output.st_dev && file.st_ino == output.st_ino;
}

bfc_status replace_file(const char *path, const void *data, size_t size, unsigned flags,
                        bfc_error *error) {
  struct stat old;
  bool exists = stat(path, &old) == 0;
  if (exists && !S_ISREG(old.st_mode)) {
    // A device or a pipe is written to, not replaced.
    if (write_and_close(open(path, O_WRONLY | O_CLOEXEC), data, size, 0)) return BFC_OK;
    if (!is_overdue()) return fail_file(error, "write", path);
    return fail(error, BFC_LIMIT, "the time limit was reached while waiting for %.240s (--timeout)",
                path);
  }
  // The temporary name is no longer than any other, so that it fits wherever `path` does.
  char *resolved = exists ? realpath(path, NULL) : NULL;
  const char *target = resolved ? resolved : path, *slash = strrchr(target, '/');
  Text temporary = {0};
  text_printf(&temporary, "%.*s.bfc-%ld-%p", slash ? (int)(slash - target) + 1 : 0, target,
              (long)getpid(), (void *)&temporary);
  bfc_status result = temporary.failed ? fail_out_of_memory(error) : BFC_OK;
  if (!result) {
    int fd = create_successor(temporary.items, exists ? &old : NULL, flags);
    if (!write_and_close(fd, data, size, flags) ||
        (exists && flags & REVOCABLE && !set_aside(target, temporary.items)) ||
        rename(temporary.items, target) != 0) {
      result = fail_file(error, "write", path);
      if (fd >= 0) unlink(temporary.items);
    }
  }
  free(temporary.items);
  free(resolved);
  return result;
}

// Some file systems mark every file executable, so the first bytes must agree.
bool is_executable(const char *path) {
  static const char *const MAGIC[] = {"\177ELF", "\xCF\xFA\xED\xFE", "\xCA\xFE\xBA\xBE", "MZ",
                                      "#!"};
  struct stat file;
  if (stat(path, &file) != 0 || !S_ISREG(file.st_mode) || !(file.st_mode & 0111)) return false;
  char start[4] = {0};
  int fd = open(path, O_RDONLY | O_CLOEXEC);
  bool is_read = fd >= 0 && read(fd, start, sizeof start) > 0, matches = false;
  if (fd >= 0) close(fd);
  for (size_t i = 0; is_read && i < COUNT_OF(MAGIC); i++) {
    matches |= memcmp(start, MAGIC[i], strlen(MAGIC[i])) == 0;
  }
  return matches;
}
