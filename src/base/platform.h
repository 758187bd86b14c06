// All that bfc asks of a system beyond POSIX. Every other file is compiled with POSIX alone in
// view.
#pragma once

#include "base/text.h"

// Returns memory for free() that is backed by huge pages, or NULL if `size` is too small for them
// or the system has none.
void *allocate_huge(size_t size);

// For a process that runs one program: has the next megabytes of the heap use huge pages, and keeps
// them when they are freed. Compiling otherwise spends a quarter of its time in page faults.
void prefer_huge_heap(void);

// Blank memory whose pages cost nothing until they are touched, whatever malloc is in use.
// Both return NULL on failure; extend_zeros then leaves the memory as it was.
void *map_zeros(size_t size);
void *extend_zeros(void *memory, size_t old_size, size_t size);
void unmap_zeros(void *memory, size_t size);

// Returns pages for write_code() and munmap(), or NULL.
void *map_code_pages(size_t size);

// Copies machine code there, ready to run. No thread can ever both write and run a page.
bool write_code(void *to, const void *code, size_t size);

// The cores that this process may keep busy, by its affinity and its control group's quota.
unsigned available_cores(void);

// Keeps the allocator from reserving address space for each thread.
void share_one_heap(void);

// Whether sync_file_system can put many files on disk at once. If not, each needs its own fsync.
extern const bool CAN_SYNC_FILE_SYSTEM;

// Waits until all that was written to the file system of `fd` is on disk. Returns 0, or -1.
int sync_file_system(int fd);

// Likewise for one file.
int sync_file(int fd);
