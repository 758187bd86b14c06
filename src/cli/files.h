// Whole files.
#pragma once

#include <sys/stat.h>

#include "cli/diagnostics.h"

typedef struct {
  const char *role;  // what the file is claimed as; NULL for one of bfc's own
  size_t limit;      // more bytes than this are BFC_LIMIT
  double patience;   // and so is waiting more seconds than this for a pipe, unless it is 0
} Reading;

// `-` is standard input.
bfc_status read_file(const char *path, Reading how, Text *text, bfc_error *error);

// The same for text in UTF-8, UTF-16 or UTF-32, which comes back as UTF-8 without a mark.
bfc_status read_text_file(const char *path, Reading how, Text *text, bfc_error *error);

// A REVOCABLE file's predecessor is set aside, as in claims.h.
enum { EXECUTABLE = 1, SYNCED = 2, REVOCABLE = 4 };

// Writes a file that does not exist yet.
bfc_status create_file(const char *path, const void *data, size_t size, unsigned flags,
                       bfc_error *error);

// Creates a file with the owner and mode of `old`, if that is not NULL. Returns it open, or -1.
int create_successor(const char *path, const struct stat *old, unsigned flags);

// Puts a file's name on disk. Returns false, with errno set, if the disk failed.
bool sync_folder_of(const char *path);

bool is_standard_output(const char *path);

// Replaces `path` with the data all at once, or leaves it as it was. It keeps its permissions.
bfc_status replace_file(const char *path, const void *data, size_t size, unsigned flags,
                        bfc_error *error);

// Whether the file is a program for the system, which text would be a mistake to write over.
bool is_executable(const char *path);
