// File descriptors as the library's readers and writers, and the signals that can cut them short.
#pragma once

#include "cli/cli.h"

typedef struct {
  int fd;
  const char *name;
  int error;  // the errno of a failure, or 0
} Stream;

// These outlast EINTR, EAGAIN and short writes. Once the process has been told to stop, a read no
// longer waits, and a write gives up on a reader that takes nothing for a second.
ptrdiff_t stream_read(void *stream, void *buffer, size_t capacity);
int stream_write(void *stream, const void *data, size_t size);

// Opens -i or -o; NULL and `-` are the standard stream. Returns an exit status.
int open_stream(Stream *stream, const char *path, int flags, const char *verb);
int open_input(Stream *stream, const char *path);
int open_output(Stream *stream, const char *path);

// Reports a stream's failure and returns the exit status. A closed pipe is no failure.
int report_stream(const Stream *stream, const char *verb);

// From now on SIGINT, SIGTERM and SIGHUP are noted, so that output can be saved before ending.
void catch_signals(void);
int caught_signal(void);
void forget_signal(void);

// Ends the process as the caught signal would have, if there was one.
void obey_signal(void);

// Interrupts blocked reads and writes from this many seconds on.
void wake_after(double seconds);
