#include "cli/batch/survey.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/files.h"
#include "cli/settings.h"

enum { MAX_NAMED = 50 };

typedef struct {
  size_t programs, inputs, outputs;
} Census;

static void name_unused(Survey *self, const Folder *folder, const char *name, const char *why) {
  if (self->unused++ < MAX_NAMED)
    complain(0, "%.150s%.100s is not used: %s", folder->prefix.items, name, why);
}

static int add_program(Survey *self, Folder *folder, const char *name) {
  size_t first = self->is_grid ? 0 : self->cases.count;
  int status = self->is_grid ? 0 : folder_find_cases(folder, name, &self->cases);
  if (status) return status;
  Text path = {0};
  text_printf(&path, "%s%s", folder->prefix.count ? folder->prefix.items : "", name);
  Submission program = {path.items, first, self->cases.count - first};
  if (!path.failed && PUSH(self->programs, program)) return 0;
  free(path.items);
  return complain(BFC_LIMIT, "out of memory");
}

static int open_subfolder(Folder *inner, const Folder *outer, const char *name) {
  Text path = {0};
  text_printf(&path, "%s%s", outer->prefix.items, name);
  int status = path.failed ? complain(BFC_LIMIT, "out of memory")
                           : folder_open(inner, path.items, path.count);
  free(path.items);
  return status;
}

// A grader must hear of any submission that is left out, whatever it is called.
static void name_unused_beside_programs(Survey *self, const Folder *folder) {
  for (size_t i = 0; i < folder->entries.count; i++) {
    const FolderEntry *entry = &folder->entries.items[i];
    if (entry->role == OTHER_FILE && (self->is_grid || looks_like_program(entry->name))) {
      name_unused(self, folder, entry->name,
                  "a program's name ends in .b, .bf, .bpk, .ebf or .ook");
    } else if (entry->role >= INPUT_FILE && !entry->is_used && !self->is_grid) {
      name_unused(self, folder, entry->name,
                  entry->best_match ? "another file gives that part of its case"
                                    : "no program has its name; --cases=DIR runs all on each case");
    }
  }
}

// NOLINTNEXTLINE(misc-no-recursion): the depth is bounded by the length of a path
static int add_programs(Survey *self, Folder *folder, Census *census) {
  int status = 0;
  for (size_t i = 0; i < folder->entries.count && !status; i++) {
    const FolderEntry *entry = &folder->entries.items[i];
    census->programs += entry->role == PROGRAM_FILE;
    census->inputs += entry->role == INPUT_FILE;
    census->outputs += entry->role == EXPECTED_FILE;
    if (entry->role == PROGRAM_FILE) status = add_program(self, folder, entry->name);
    if (entry->role != SUBFOLDER) continue;
    Folder inner = {0};
    if (!(status = open_subfolder(&inner, folder, entry->name)))
      status = add_programs(self, &inner, census);
    folder_close(&inner);
  }
  if (!status) name_unused_beside_programs(self, folder);
  return status;
}

static int search_folder(Survey *self, const char *path) {
  Census census = {0};
  Folder folder;
  int status = folder_open(&folder, path, strlen(path));
  if (!status) status = add_programs(self, &folder, &census);
  folder_close(&folder);
  if (status) return status;
  if (!census.programs) {
    return complain(BFC_BAD_USAGE, "%s holds no .b or .bf file, nor an .ook, .bpk or .ebf file",
                    path);
  }
  fputs("bfc: ", stderr);
  print_plain(stderr, path);
  fprintf(stderr, ": found %zu program%s", census.programs, census.programs == 1 ? "" : "s");
  if (!self->is_grid) fprintf(stderr, ", %zu .in and %zu .out", census.inputs, census.outputs);
  fputs("\n", stderr);
  return 0;
}

// A case in a subfolder is named by its path from the top, which takes `top_length` bytes.
static int qualify(Case *test, const Folder *folder, size_t top_length) {
  Text name = {0};
  text_printf(&name, "%s%s", folder->prefix.items + top_length, test->name);
  if (!name.count) text_puts(&name, "case");
  free(test->name);
  return (test->name = text_finish(&name, NULL)) ? 0 : complain(BFC_LIMIT, "out of memory");
}

// NOLINTNEXTLINE(misc-no-recursion): as above
static int add_cases(Survey *self, Folder *folder, size_t top_length) {
  size_t first = self->cases.count;
  int status = folder_find_cases(folder, NULL, &self->cases);
  while (!status && first < self->cases.count)
    status = qualify(&self->cases.items[first++], folder, top_length);
  for (size_t i = 0; i < folder->entries.count && !status; i++) {
    const FolderEntry *entry = &folder->entries.items[i];
    if (entry->role == SUBFOLDER) {
      Folder inner = {0};
      if (!(status = open_subfolder(&inner, folder, entry->name)))
        status = add_cases(self, &inner, top_length);
      folder_close(&inner);
    } else if (!entry->is_used && entry->role != PROGRAM_FILE) {
      name_unused(self, folder, entry->name,
                  entry->role ? "another file gives that part of its case"
                              : "a case is NAME.in and NAME.out");
    }
  }
  return status;
}

static int search_cases(Survey *self, const char *path) {
  Folder folder;
  int status = folder_open(&folder, path, strlen(path));
  if (!status) status = add_cases(self, &folder, folder.prefix.count);
  folder_close(&folder);
  if (status || self->cases.count) return status;
  return complain(BFC_BAD_USAGE, "%s holds no case; a case is NAME.in and NAME.out", path);
}

// By its ending, or if that says nothing, because it starts as an object in JSON does.
static bool is_jobs_file(const char *path, const struct stat *kind) {
  static const char *const ENDINGS[] = {".jsonl", ".ndjson", ".json", ".csv", ".tsv"};
  const char *dot = strrchr(path, '.');
  for (size_t i = 0; dot && i < COUNT_OF(ENDINGS); i++) {
    if (is_in_any_case(dot, ENDINGS[i])) return true;
  }
  if (syntax_by_name(path) || !S_ISREG(kind->st_mode)) return false;
  char start[64] = {0};
  int fd = open(path, O_RDONLY | O_CLOEXEC);
  if (fd < 0) return false;
  bool is_read = read(fd, start, sizeof start - 1) > 0;
  close(fd);
  const char *brace = start + strspn(start, "\xEF\xBB\xBF[ \t\r\n");
  return is_read && *brace == '{' && brace[1 + strspn(brace + 1, " \t\r\n")] == '"';
}

// `folder` is that of the last program that was named, which is often this one's too.
static int add_named_program(Survey *self, Folder *folder, const char *path) {
  const char *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path;
  size_t length = (size_t)(name - path);
  if (looks_like_case(name)) complain(0, "%.200s is run as a program, but looks like a case", path);
  if (self->is_grid || lstat(path, &(struct stat){0}) != 0) {
    return add_program(self, &(Folder){0}, path);
  }
  if (!folder->prefix.items || folder->prefix.count != length ||
      strncmp(folder->prefix.items, path, length) != 0) {
    folder_close(folder);
    int status = folder_open(folder, path, length);
    if (status) return status;
  }
  return add_program(self, folder, name);
}

static int add_jobs_file(Survey *self, const char *path) {
  if (self->is_grid) {
    return complain(BFC_BAD_USAGE, "--cases takes programs and folders, and %.200s is a jobs file",
                    path);
  }
  return PUSH(self->jobs_files, path) ? 0 : complain(BFC_LIMIT, "out of memory");
}

int survey_arguments(Survey *self, const Arguments *arguments) {
  self->is_grid = arguments->cases;
  int status = self->is_grid ? search_cases(self, arguments->cases) : 0;
  Folder last = {0};
  for (size_t i = 0; i < arguments->files.count && !status; i++) {
    const char *path = arguments->files.items[i];
    struct stat kind = {0};
    stat(path, &kind);
    status = S_ISDIR(kind.st_mode)       ? search_folder(self, path)
             : is_jobs_file(path, &kind) ? add_jobs_file(self, path)
                                         : add_named_program(self, &last, path);
  }
  folder_close(&last);
  if (self->unused > MAX_NAMED)
    complain(0, "%zu more files are not used", self->unused - MAX_NAMED);
  return !status && arguments->jobs_file ? add_jobs_file(self, arguments->jobs_file) : status;
}

void survey_free(Survey *self) {
  for (size_t i = 0; i < self->programs.count; i++) free(self->programs.items[i].path);
  free(self->programs.items);
  cases_free(&self->cases);
  free(self->jobs_files.items);
}
