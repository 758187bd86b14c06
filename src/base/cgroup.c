#include "base/cgroup.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_PATH = 4096 };

// Adds the number on the line that starts with `key` to `*sum`, and returns whether there is one.
// A word such as "max" is none.
static bool add_number(const char *folder, const char *name, const char *key, double *sum,
                       double *second) {
  char path[2 * MAX_PATH + 64], line[128], *rest;
  snprintf(path, sizeof path, "%s/%s", folder, name);
  FILE *file = fopen(path, "r");
  bool is_found = false;
  for (size_t at = strlen(key); file && !is_found && fgets(line, sizeof line, file);) {
    is_found = strncmp(line, key, at) == 0 && line[at] >= '0' && line[at] <= '9';
    if (is_found) *sum += (double)strtoull(line + at, &rest, 10);
    if (is_found && second) *second = (double)strtoull(rest, NULL, 10);
  }
  if (file) fclose(file);
  return is_found;
}

// What one group allows, or INFINITY.
typedef double Allowance(const char *folder);

static double allowed_cores(const char *folder) {
  double quota = 0, period = 0;
  if (!add_number(folder, "cpu.max", "", &quota, &period)) {
    add_number(folder, "cpu.cfs_quota_us", "", &quota, NULL);
    add_number(folder, "cpu.cfs_period_us", "", &period, NULL);
  }
  return quota && period ? MAX(quota / period, 1) : INFINITY;
}

// The kernel drops cached files before it ends a process, so they count as free.
static double free_memory(const char *folder) {
  double room = 0, used = 0;
  if (add_number(folder, "memory.max", "", &room, NULL)) {
    add_number(folder, "memory.current", "", &used, NULL);
    add_number(folder, "memory.stat", "inactive_file ", &room, NULL);
    add_number(folder, "memory.stat", "active_file ", &room, NULL);
  } else if (add_number(folder, "memory.limit_in_bytes", "", &room, NULL) && room < 0x1p62) {
    add_number(folder, "memory.usage_in_bytes", "", &used, NULL);
    add_number(folder, "memory.stat", "total_inactive_file ", &room, NULL);
    add_number(folder, "memory.stat", "total_active_file ", &room, NULL);
  } else {
    return INFINITY;
  }
  return MAX(room - used, 0);
}

// A group is bound by its ancestors too. A container may see only the topmost.
static double least_on_the_way_up(const char *root, const char *mount, const char *group,
                                  Allowance *allowance) {
  char folder[2 * MAX_PATH];
  size_t top = (size_t)snprintf(folder, MAX_PATH, "%.2048s/sys/fs/cgroup/%s", root, mount);
  snprintf(folder + top, MAX_PATH, "%.*s", (int)strcspn(group, "\n"), group);
  double least = INFINITY;
  for (char *end = folder + strlen(folder); end; end = strrchr(folder + top, '/')) {
    *end = 0;
    double own = allowance(folder);
    least = MIN(least, own);
  }
  return least;
}

// Each line is ID:CONTROLLERS:GROUP, with no controllers in version 2.
static double least_allowed(const char *root, const char *controller, Allowance *allowance) {
  double least = INFINITY;
#ifdef __linux__
  char line[MAX_PATH], listed[16];
  snprintf(line, sizeof line, "%s/proc/self/cgroup", root);
  snprintf(listed, sizeof listed, ",%s,", controller);
  FILE *groups = fopen(line, "r");
  while (groups && fgets(line, sizeof line, groups)) {
    char *controllers = strchr(line, ':'), *group = controllers ? strchr(controllers + 1, ':') : 0;
    if (!group) continue;
    bool is_unified = group == controllers + 1;
    *controllers = *group++ = ',';
    if (!is_unified && !strstr(controllers, listed)) continue;
    double own = least_on_the_way_up(root, is_unified ? "" : controller, group, allowance);
    least = MIN(least, own);
  }
  if (groups) fclose(groups);
#else
  (void)root, (void)controller, (void)allowance, (void)least_on_the_way_up;
#endif
  return least;
}

unsigned quota_in_cores(const char *root) {
  double cores = least_allowed(root, "cpu", allowed_cores);
  return cores < 1e9 ? (unsigned)cores : 0;
}

uint64_t memory_headroom(const char *root) {
  double bytes = least_allowed(root, "memory", free_memory);
  return bytes < 0x1p63 ? (uint64_t)bytes : UINT64_MAX;
}
