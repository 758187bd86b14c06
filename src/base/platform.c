#undef _XOPEN_SOURCE
#define _GNU_SOURCE  // NOLINT(bugprone-reserved-identifier)
#include "base/platform.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#ifndef __wasm__
#include <sys/mman.h>
#endif
#ifdef __APPLE__
#include <libkern/OSCacheControl.h>
#include <pthread.h>
#endif
#ifdef __linux__
#include <malloc.h>
#include <sched.h>
#endif

#include "base/cgroup.h"

enum { HUGE_PAGE = 2 << 20 };

void *allocate_huge(size_t size) {
#ifdef MADV_HUGEPAGE
  void *memory;
  if (size >= HUGE_PAGE && posix_memalign(&memory, HUGE_PAGE, size) == 0) {
    madvise(memory, size / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
    return memory;
  }
#endif
  (void)size;
  return NULL;
}

void prefer_huge_heap(void) {
#if defined(MADV_HUGEPAGE) && defined(M_MMAP_THRESHOLD)
  enum { HUGE_PART = 6 * HUGE_PAGE };
  mallopt(M_MMAP_THRESHOLD, 2 * HUGE_PART);
  mallopt(M_TRIM_THRESHOLD, 4 * HUGE_PART);
  char *all = malloc(HUGE_PAGE + HUGE_PART);
  if (!all) return;
  size_t before = -(uintptr_t)all % HUGE_PAGE;
  madvise(all + before, HUGE_PART, MADV_HUGEPAGE);
  // What lies before the first huge page stays allocated, and is never touched.
  static void *volatile filler __attribute__((unused));
  filler = realloc(all, before + 1);
#endif
}

#if defined(__APPLE__) && defined(__aarch64__)
// Here pages cannot be made executable later. Each thread chooses whether it writes or runs them.
void *map_code_pages(size_t size) {
  void *pages =
      mmap(NULL, size, PROT_READ | PROT_WRITE | PROT_EXEC, MAP_PRIVATE | MAP_ANON | MAP_JIT, -1, 0);
  return pages == MAP_FAILED ? NULL : pages;
}

bool write_code(void *to, const void *code, size_t size) {
  pthread_jit_write_protect_np(false);
  memcpy(to, code, size);
  pthread_jit_write_protect_np(true);
  sys_icache_invalidate(to, size);
  return true;
}
#elif defined(MAP_ANON)
void *map_code_pages(size_t size) {
  void *pages = mmap(NULL, size, PROT_NONE, MAP_PRIVATE | MAP_ANON, -1, 0);
  return pages == MAP_FAILED ? NULL : pages;
}

bool write_code(void *to, const void *code, size_t size) {
  size_t lead = (uintptr_t)to % (size_t)sysconf(_SC_PAGESIZE);
  if (mprotect((char *)to - lead, lead + size, PROT_READ | PROT_WRITE) != 0) return false;
  memcpy(to, code, size);
  __builtin___clear_cache(to, (char *)to + size);
  return mprotect((char *)to - lead, lead + size, PROT_READ | PROT_EXEC) == 0;
}
#endif

#if defined(__wasm__) || defined(__SANITIZE_ADDRESS__) || defined(BFC_CHECKED)
// In a checked build the sanitizers then see a tape's bounds.
void *map_zeros(size_t size) { return calloc(size, 1); }
void unmap_zeros(void *memory, size_t size) { (void)size, free(memory); }

void *extend_zeros(void *memory, size_t old_size, size_t size) {
  char *moved = realloc(memory, size);
  if (moved) memset(moved + old_size, 0, size - old_size);
  return moved;
}
#else
#ifndef MAP_NORESERVE
#define MAP_NORESERVE 0
#endif

void *map_zeros(size_t size) {
  void *memory =
      mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANON | MAP_NORESERVE, -1, 0);
  return memory == MAP_FAILED ? NULL : memory;
}

void unmap_zeros(void *memory, size_t size) {
  if (memory) munmap(memory, size);
}

void *extend_zeros(void *memory, size_t old_size, size_t size) {
#ifdef MREMAP_MAYMOVE
  void *moved = mremap(memory, old_size, size, MREMAP_MAYMOVE);
  return moved == MAP_FAILED ? NULL : moved;
#else
  void *moved = map_zeros(size);
  if (moved) memcpy(moved, memory, old_size), munmap(memory, old_size);
  return moved;
#endif
}
#endif

unsigned available_cores(void) {
  long cores = sysconf(_SC_NPROCESSORS_ONLN);
#ifdef __linux__
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) cores = CPU_COUNT(&allowed);
#endif
  unsigned count = cores > 0 ? (unsigned)cores : 1, quota = quota_in_cores("");
  return quota ? MIN(quota, count) : count;
}

void share_one_heap(void) {
#ifdef M_ARENA_MAX
  mallopt(M_ARENA_MAX, 1);
#endif
}

// On macOS, fsync leaves the data in the drive's cache.
int sync_file(int fd) {
#ifdef F_FULLFSYNC
  if (fcntl(fd, F_FULLFSYNC) == 0) return 0;
#endif
  return fsync(fd);
}

#ifdef __linux__
const bool CAN_SYNC_FILE_SYSTEM = true;
int sync_file_system(int fd) { return syncfs(fd); }
#else
const bool CAN_SYNC_FILE_SYSTEM = false;
int sync_file_system(int fd) { return sync_file(fd); }
#endif
