// File descriptors as the library's readers and writers.
#pragma once

#include "cli/diagnostics.h"

typedef struct {
  int fd;
  const char *name;
  int error;  // the errno of a failure, or 0
} Stream;

// These outlast EINTR, EAGAIN and short writes. Once the process is overdue, a read no longer
// waits, and a write gives up on a reader that takes nothing for a second.
ptrdiff_t stream_read(void *stream, void *buffer, size_t capacity);
int stream_write(void *stream, const void *data, size_t size);

// As stream_read, for a program: on a terminal, Ctrl-D ends the input for one read only.
ptrdiff_t stream_read_input(void *stream, void *buffer, size_t capacity);

// Opens a file, waiting for a pipe's other end only until the deadline. NULL and `-` leave the
// stream as it is. The file is not claimed. Returns an exit status.
int open_stream(Stream *stream, const char *path, int flags, const char *verb);

// Open -i and -o, or the standard stream, and claim them.
int open_input(Stream *stream, const char *path);
int open_output(Stream *stream, const char *path);

// Reports a stream's failure and returns the exit status. A closed pipe is no failure.
int report_stream(const Stream *stream, const char *verb);

// Fills descriptors 0 to 2 if they are closed, so that no file opened later is taken for one.
void reserve_standard_streams(void);
