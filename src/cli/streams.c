#include "cli/streams.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

#include "cli/claims.h"
#include "cli/signals.h"

static const double WRITE_PATIENCE = 1.0;

// Returns whether the call that just failed should be made again, after waiting if need be.
static bool may_retry(Stream *stream, short event) {
  if (errno == EINTR) return true;
  if (errno != EAGAIN) {
    stream->error = errno;
    return false;
  }
  poll(&(struct pollfd){stream->fd, event, 0}, 1, -1);
  return true;
}

ptrdiff_t stream_read(void *stream, void *buffer, size_t capacity) {
  Stream *self = stream;
  for (;;) {
    ssize_t size = read(self->fd, buffer, capacity);
    if (size >= 0) return size;
    if (!may_retry(self, POLLIN)) return BFC_IO_FAILED;
    if (is_overdue()) return BFC_IO_WAIT;
  }
}

ptrdiff_t stream_read_input(void *stream, void *buffer, size_t capacity) {
  ptrdiff_t size = stream_read(stream, buffer, capacity);
  return !size && isatty(((Stream *)stream)->fd) ? BFC_IO_END_ONCE : size;
}

int stream_write(void *stream, const void *data, size_t size) {
  Stream *self = stream;
  double stalled_since = 0;
  while (size && !self->error) {
    ssize_t written = write(self->fd, data, size);
    if (written > 0) {
      data = (const char *)data + written;
      size -= (size_t)written;
      stalled_since = 0;
    } else if (may_retry(self, POLLOUT) && is_overdue()) {
      if (!stalled_since) stalled_since = clock_seconds();
      if (clock_seconds() - stalled_since > WRITE_PATIENCE) self->error = ETIMEDOUT;
    }
  }
  return self->error ? BFC_IO_FAILED : 0;
}

int open_stream(Stream *stream, const char *path, int flags, const char *verb) {
  if (!path || strcmp(path, "-") == 0) return 0;
  *stream = (Stream){-1, path, 0};
  do {
    stream->fd = open(path, flags | O_CLOEXEC, 0666);
  } while (stream->fd < 0 && errno == EINTR && !is_overdue());
  struct stat status;
  if (stream->fd < 0 && errno == EINTR) {
    return complain(BFC_LIMIT, "the time limit was reached while waiting for %s (--timeout)", path);
  }
  if (stream->fd < 0) {
    stream->error = errno;
  } else if (fstat(stream->fd, &status) == 0 && S_ISDIR(status.st_mode)) {
    stream->error = EISDIR;
  }
  return report_stream(stream, verb);
}

int open_input(Stream *stream, const char *path) {
  bfc_error error;
  *stream = (Stream){STDIN_FILENO, "standard input", 0};
  if (claim_input_path(path ? path : "-", "input", &error)) return report(NULL, &error);
  return open_stream(stream, path, O_RDONLY, "read");
}

int open_output(Stream *stream, const char *path) {
  bfc_error error;
  struct stat file;
  *stream = (Stream){STDOUT_FILENO, "standard output", 0};
  bool is_standard = !path || strcmp(path, "-") == 0;
  if (is_standard ? claim_standard_output(&error)
                  : stat(path, &file) == 0 && claim_output(&file, path, &error)) {
    return report(NULL, &error);
  }
  return open_stream(stream, path, O_WRONLY | O_CREAT | O_TRUNC, "write");
}

int report_stream(const Stream *stream, const char *verb) {
  if (!stream->error || stream->error == EPIPE) return 0;
  if (stream->error == ETIMEDOUT && is_overdue()) {
    return complain(BFC_LIMIT, "%s stopped taking output, and the time to run is over",
                    stream->name);
  }
  bfc_error error;
  errno = stream->error;
  fail_file(&error, verb, stream->name);
  return report(NULL, &error);
}

// Each is opened the wrong way round, so that using it fails as it would have.
void reserve_standard_streams(void) {
  struct pollfd standard[] = {{.fd = STDIN_FILENO}, {.fd = STDOUT_FILENO}, {.fd = STDERR_FILENO}};
  if (!poll(standard, COUNT_OF(standard), 0)) return;
  for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++) {
    if (fcntl(fd, F_GETFD) >= 0) continue;
    if (open("/dev/null", fd == STDIN_FILENO ? O_WRONLY : O_RDONLY) != fd) _exit(BFC_BAD_USAGE);
  }
}
