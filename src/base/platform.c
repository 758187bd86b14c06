#undef _XOPEN_SOURCE
#define _GNU_SOURCE       // NOLINT(bugprone-reserved-identifier)
#define _DARWIN_C_SOURCE  // NOLINT(bugprone-reserved-identifier)
#include "base/platform.h"

#include <stdio.h>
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
#include <link.h>
#include <malloc.h>
#include <sched.h>
#include <sys/auxv.h>
#endif

void *allocate_huge(size_t size) {
#ifdef MADV_HUGEPAGE
  enum { HUGE_PAGE = 2 << 20 };
  void *memory;
  if (size >= HUGE_PAGE && posix_memalign(&memory, HUGE_PAGE, size) == 0) {
    madvise(memory, size / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
    return memory;
  }
#endif
  (void)size;
  return NULL;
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

enum { MAX_PATH = 4096 };

// Reads up to two numbers. A word such as "max" leaves them as they were.
static void read_numbers(const char *folder, const char *name, double *first, double *second) {
  char path[2 * MAX_PATH + 64], line[64], *rest;
  snprintf(path, sizeof path, "%s/%s", folder, name);
  FILE *file = fopen(path, "r");
  if (!file) return;
  if (fgets(line, sizeof line, file) && line[0] >= '0' && line[0] <= '9') {
    *first = strtod(line, &rest);
    if (second) *second = strtod(rest, NULL);
  }
  fclose(file);
}

static unsigned tighter(unsigned a, unsigned b) { return !a || (b && b < a) ? b : a; }

// A group is bound by its ancestors' quotas too. A container may see only the topmost.
static unsigned quota_of_group(const char *root, const char *mount, const char *group) {
  char folder[2 * MAX_PATH];
  size_t top = (size_t)snprintf(folder, MAX_PATH, "%.2048s/sys/fs/cgroup%s", root, mount);
  snprintf(folder + top, MAX_PATH, "%.*s", (int)strcspn(group, "\n"), group);
  unsigned cores = 0;
  for (char *end = folder + strlen(folder); end; end = strrchr(folder + top, '/')) {
    double quota = 0, period = 0;
    *end = 0;
    read_numbers(folder, "cpu.max", &quota, &period);
    read_numbers(folder, "cpu.cfs_quota_us", &quota, NULL);
    read_numbers(folder, "cpu.cfs_period_us", &period, NULL);
    if (quota && period) cores = tighter(cores, quota < period ? 1 : (unsigned)(quota / period));
  }
  return cores;
}

// Each line is ID:CONTROLLERS:GROUP, with no controllers in version 2.
unsigned quota_in_cores(const char *root) {
  char line[MAX_PATH];
  snprintf(line, sizeof line, "%s/proc/self/cgroup", root);
  FILE *groups = fopen(line, "r");
  unsigned cores = 0;
  while (groups && fgets(line, sizeof line, groups)) {
    char *controllers = strchr(line, ':'), *group = controllers ? strchr(controllers + 1, ':') : 0;
    if (!group) continue;
    bool is_unified = group == controllers + 1;
    *controllers = *group++ = ',';
    if (is_unified || strstr(controllers, ",cpu,")) {
      cores = tighter(cores, quota_of_group(root, is_unified ? "" : "/cpu", group));
    }
  }
  if (groups) fclose(groups);
  return cores;
}

unsigned available_cores(void) {
  long cores = sysconf(_SC_NPROCESSORS_ONLN);
#ifdef __linux__
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) cores = CPU_COUNT(&allowed);
#endif
  return tighter(cores > 0 ? (unsigned)cores : 1, quota_in_cores(""));
}

void share_one_heap(void) {
#ifdef M_ARENA_MAX
  mallopt(M_ARENA_MAX, 1);
#endif
}

#ifdef __linux__
const bool CAN_SYNC_FILE_SYSTEM = true;
int sync_file_system(int fd) { return syncfs(fd); }
#else
const bool CAN_SYNC_FILE_SYSTEM = false;
int sync_file_system(int fd) { return fsync(fd); }
#endif

#ifdef __linux__
// Cargo is a segment that the kernel loads with the rest, so it needs neither a path nor /proc. Its
// header takes the place of a note's, and it is told by a flag from the range left to systems.
typedef ElfW(Phdr) Segment;
enum { IS_CARGO = 1 << 22, LARGEST_PAGE = 1 << 16 };

static const Segment *own_segments(size_t *count) {
  *count = getauxval(AT_PHNUM);
  return (const Segment *)getauxval(AT_PHDR);  // NOLINT(performance-no-int-to-ptr)
}

const void *find_own_cargo(size_t *size) {
  size_t count;
  const Segment *segments = own_segments(&count);
  uintptr_t bias = 0;
  for (const Segment *segment = segments; segment < segments + count; segment++) {
    if (segment->p_type == PT_PHDR) bias = (uintptr_t)segments - segment->p_vaddr;
    if (segment->p_type != PT_LOAD || !(segment->p_flags & IS_CARGO)) continue;
    *size = segment->p_filesz;
    return (const void *)(bias + segment->p_vaddr);  // NOLINT(performance-no-int-to-ptr)
  }
  return NULL;
}

// Returns where the segments are listed, or 0 if the file is not what this process runs.
static size_t read_own_executable(Text *out) {
  FILE *file = fopen("/proc/self/exe", "rb");
  char chunk[1 << 14];
  for (size_t size; file && (size = fread(chunk, 1, sizeof chunk, file));)
    text_append(out, chunk, size);
  bool is_read = file && !ferror(file) && !out->failed && out->count >= sizeof(ElfW(Ehdr));
  if (file) fclose(file);
  size_t count, at = is_read ? ((const ElfW(Ehdr) *)out->items)->e_phoff : 0;
  const Segment *segments = own_segments(&count);
  size_t size = count * sizeof *segments;
  return at && at + size <= out->count && memcmp(out->items + at, segments, size) == 0 ? at : 0;
}

static size_t round_to_page(size_t size) {
  return (size + LARGEST_PAGE - 1) / LARGEST_PAGE * LARGEST_PAGE;
}

bool copy_self_with_cargo(const void *cargo, size_t size, Text *out) {
  size_t count, note = 0, end = 0, list = read_own_executable(out);
  const Segment *segments = own_segments(&count);
  for (size_t i = 0; i < count; i++) {
    if (segments[i].p_type == PT_NOTE) note = i;
    if (segments[i].p_type != PT_LOAD) continue;
    end = segments[i].p_vaddr + segments[i].p_memsz;
    note = 0;  // loaded segments must be listed in the order of their addresses
  }
  if (!list || !note) {
    free(out->items);
    *out = (Text){0};
    return false;
  }
  size_t padding = round_to_page(out->count) - out->count;
  Segment added = {.p_type = PT_LOAD,
                   .p_flags = PF_R | IS_CARGO,
                   .p_offset = out->count + padding,
                   .p_vaddr = round_to_page(end),
                   .p_filesz = size,
                   .p_memsz = size,
                   .p_align = LARGEST_PAGE};
  memcpy(out->items + list + note * sizeof added, &added, sizeof added);
  for (; padding; padding--) text_append(out, "", 1);
  text_append(out, cargo, size);
  return true;
}
#else
const void *find_own_cargo(size_t *size) { return (void)size, NULL; }
bool copy_self_with_cargo(const void *cargo, size_t size, Text *out) {
  return (void)cargo, (void)size, (void)out, false;
}
#endif
