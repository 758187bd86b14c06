// Whole files.
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/streams.h"

bfc_status fail_file(bfc_error *error, const char *verb, const char *path) {
  return fail(error, BFC_BAD_USAGE, "cannot %s %.280s: %s", verb, path, strerror(errno));
}

static bfc_status read_stream(Stream *stream, size_t limit, Text *text, bfc_error *error) {
  struct stat status;
  size_t expected =
      fstat(stream->fd, &status) == 0 && S_ISREG(status.st_mode) ? (size_t)status.st_size : 0;
  while (MAX(expected, text->count) <= limit) {
    if (!RESERVE(*text, MAX(expected, text->count) + 4096)) return fail_out_of_memory(error);
    size_t room = MIN(text->capacity - text->count - 1, (size_t)1 << 24);
    ptrdiff_t size = stream_read(stream, text->items + text->count, room);
    errno = size == BFC_IO_WAIT ? EINTR : stream->error;
    if (size < 0) return fail_file(error, "read", stream->name);
    text_extend(text, (size_t)size);
    if (!size) return BFC_OK;
  }
  return fail(error, BFC_LIMIT, "%.280s is larger than %zu MiB", stream->name, limit >> 20);
}

bfc_status read_file(const char *path, size_t limit, Text *text, bfc_error *error) {
  text->count = 0;
  if (strcmp(path, "-") == 0) {
    return read_stream(&(Stream){STDIN_FILENO, "standard input", 0}, limit, text, error);
  }
  Stream stream = {open(path, O_RDONLY | O_CLOEXEC), path, 0};
  if (stream.fd < 0) return fail_file(error, "read", path);
  bfc_status status = read_stream(&stream, limit, text, error);
  close(stream.fd);
  return status;
}

static bool write_and_close(int fd, const void *data, size_t size) {
  if (fd < 0) return false;
  Stream stream = {fd, "", 0};
  stream_write(&stream, data, size);
  if (close(fd) != 0) return false;
  errno = stream.error;
  return !stream.error;
}

bfc_status replace_file(const char *path, const void *data, size_t size, unsigned mode,
                        bfc_error *error) {
  struct stat status;
  if (stat(path, &status) == 0 && !S_ISREG(status.st_mode)) {
    // A device or a pipe is written to, not replaced.
    bool written = write_and_close(open(path, O_WRONLY | O_CLOEXEC), data, size);
    return written ? BFC_OK : fail_file(error, "write", path);
  }
  // The temporary name is no longer than any other, so that it fits wherever `path` does.
  char *resolved = realpath(path, NULL);
  const char *target = resolved ? resolved : path, *slash = strrchr(target, '/');
  Text temporary = {0};
  text_printf(&temporary, "%.*s.bfc-%ld-%p", slash ? (int)(slash - target) + 1 : 0, target,
              (long)getpid(), (void *)&temporary);
  bfc_status result = temporary.failed ? fail_out_of_memory(error) : BFC_OK;
  if (!result) {
    int fd = open(temporary.items, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
    if (!write_and_close(fd, data, size) || rename(temporary.items, target) != 0) {
      result = fail_file(error, "write", path);
      if (fd >= 0) unlink(temporary.items);
    }
  }
  free(temporary.items);
  free(resolved);
  return result;
}

bool is_same_file(const char *a, const char *b) {
  struct stat first, second;
  if (!a || !b || strcmp(a, "-") == 0 || stat(a, &first) != 0 || !S_ISREG(first.st_mode))
    return false;
  if ((strcmp(b, "-") == 0 ? fstat(STDIN_FILENO, &second) : stat(b, &second)) != 0) return false;
  return first.st_dev == second.st_dev && first.st_ino == second.st_ino;
}
