// All that bfc asks of a system beyond POSIX. Every other file is compiled with POSIX alone in
// view.
#pragma once

#include "base/text.h"

// Returns memory for free() that is backed by huge pages, or NULL if `size` is too small for them
// or the system has none.
void *allocate_huge(size_t size);

// Returns pages for write_code() and munmap(), or NULL.
void *map_code_pages(size_t size);

// Copies machine code there, ready to run. No thread can ever both write and run a page.
bool write_code(void *to, const void *code, size_t size);

// The cores that this process may keep busy, by its affinity and its control group's quota.
unsigned available_cores(void);

// The quota alone, in whole cores, or 0 if there is none. `root` is put before every system path.
unsigned quota_in_cores(const char *root);

// Keeps the allocator from reserving address space for each thread.
void share_one_heap(void);

// Whether sync_file_system can put many files on disk at once. If not, each needs its own fsync.
extern const bool CAN_SYNC_FILE_SYSTEM;

// Waits until all that was written to the file system of `fd` is on disk. Returns 0, or -1.
int sync_file_system(int fd);

// Puts a copy of this process's executable in `out`, with data that find_own_cargo will return
// there. Returns false, with `out` empty, if the system offers no way.
bool copy_self_with_cargo(const void *cargo, size_t size, Text *out);

// Returns NULL if there is none.
const void *find_own_cargo(size_t *size);
