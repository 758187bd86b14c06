#include "cli/streams.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <unistd.h>

static const double WRITE_PATIENCE = 1.0;

static atomic_int stop_signal;
static atomic_bool is_overdue;

// The timer repeats, so a call that blocks just after one tick is interrupted by the next.
static void start_timer(double seconds) {
  seconds = MIN(seconds, 1e9);
  struct timeval first = {(time_t)seconds,
                          (suseconds_t)((seconds - (double)(time_t)seconds) * 1e6)};
  struct timeval interval = {0, seconds ? 10000 : 0};
  if (seconds && !first.tv_sec && !first.tv_usec) first = interval;
  setitimer(ITIMER_REAL, &(struct itimerval){interval, first}, NULL);
}

static void on_signal(int number) {
  int saved = errno;
  is_overdue = true;
  if (number != SIGALRM) {
    stop_signal = number;
    start_timer(0.01);
  }
  errno = saved;
}

void catch_signals(void) {
  static const int SIGNALS[] = {SIGALRM, SIGINT, SIGTERM, SIGHUP};
  for (size_t i = 0; i < COUNT_OF(SIGNALS); i++) {
    struct sigaction before;
    sigaction(SIGNALS[i], &(struct sigaction){.sa_handler = on_signal}, &before);
    // What the parent ignores, as nohup does, stays ignored.
    if (before.sa_handler == SIG_IGN && SIGNALS[i] != SIGALRM) sigaction(SIGNALS[i], &before, NULL);
  }
}

int caught_signal(void) { return stop_signal; }

void forget_signal(void) {
  start_timer(0);
  stop_signal = 0;
  is_overdue = false;
}

void obey_signal(void) {
  if (!stop_signal) return;
  fflush(NULL);
  signal(stop_signal, SIG_DFL);
  raise(stop_signal);
}

void wake_after(double seconds) { start_timer(seconds); }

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
    if (is_overdue) return BFC_IO_WAIT;
  }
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
    } else if (may_retry(self, POLLOUT) && is_overdue) {
      if (!stalled_since) stalled_since = clock_seconds();
      if (clock_seconds() - stalled_since > WRITE_PATIENCE) self->error = ETIMEDOUT;
    }
  }
  return self->error ? BFC_IO_FAILED : 0;
}

int open_stream(Stream *stream, const char *path, int flags, const char *verb) {
  if (!path || strcmp(path, "-") == 0) return 0;
  *stream = (Stream){open(path, flags | O_CLOEXEC, 0666), path, 0};
  struct stat status;
  if (stream->fd < 0) {
    stream->error = errno;
  } else if (fstat(stream->fd, &status) == 0 && S_ISDIR(status.st_mode)) {
    stream->error = EISDIR;
  }
  return report_stream(stream, verb);
}

int open_input(Stream *stream, const char *path) {
  *stream = (Stream){STDIN_FILENO, "standard input", 0};
  return open_stream(stream, path, O_RDONLY, "read");
}

int open_output(Stream *stream, const char *path) {
  *stream = (Stream){STDOUT_FILENO, "standard output", 0};
  return open_stream(stream, path, O_WRONLY | O_CREAT | O_TRUNC, "write");
}

int report_stream(const Stream *stream, const char *verb) {
  if (!stream->error || stream->error == EPIPE) return 0;
  if (stream->error == ETIMEDOUT && is_overdue) {
    return complain(BFC_LIMIT, "%s stopped taking output, and the time to run is over",
                    stream->name);
  }
  return complain(BFC_BAD_USAGE, "cannot %s %s: %s", verb, stream->name, strerror(stream->error));
}
