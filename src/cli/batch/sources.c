#include "cli/batch/sources.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "base/unicode.h"
#include "cli/batch/job_json.h"
#include "cli/batch/job_path.h"
#include "cli/settings.h"

typedef struct {
  size_t programs, inputs, outputs;
} Census;

// Not alphasort, which goes by the locale: shards on different machines must agree.
static int by_name(const struct dirent **a, const struct dirent **b) {
  return strcmp((*a)->d_name, (*b)->d_name);
}

static int add_path(Sources *sources, const char *path, bool may_differ_in_case) {
  char *copy = strdup(path);
  if (copy && PUSH(sources->paths, (ProgramPath){copy, may_differ_in_case})) return 0;
  free(copy);
  return complain(BFC_LIMIT, "out of memory");
}

// Counts inputs and expected outputs. Returns whether any has a capital in its extension.
static bool count_companions(struct dirent **entries, int count, Census *census) {
  bool has_capitals = false;
  for (int i = 0; i < count; i++) {
    const char *dot = strrchr(entries[i]->d_name + 1, '.');
    bool is_input = dot && is_in_any_case(dot, ".in"),
         is_output = dot && is_in_any_case(dot, ".out");
    census->inputs += is_input;
    census->outputs += is_output;
    has_capitals |= (is_input || is_output) && strpbrk(dot, "INOUT");
  }
  return has_capitals;
}

// Links to folders are not followed, so the depth is bounded by the length of a path.
// NOLINTNEXTLINE(misc-no-recursion)
static int add_folder(Sources *sources, const char *folder, Census *census) {
  struct dirent **entries;
  int count = scandir(folder, &entries, NULL, by_name), status = 0;
  if (count < 0) return complain(BFC_BAD_USAGE, "cannot read %s: %s", folder, strerror(errno));
  bool has_capitals = count_companions(entries, count, census);
  for (int i = 0; i < count; i++) {
    const char *name = entries[i]->d_name;
    Text path = {0};
    struct stat kind;
    text_printf(&path, "%s%s%s", folder, folder[strlen(folder) - 1] == '/' ? "" : "/", name);
    if (path.failed && !status) status = complain(BFC_LIMIT, "out of memory");
    if (!status && name[0] != '.') {
      if (lstat(path.items, &kind) != 0) {
        status = complain(BFC_BAD_USAGE, "cannot read %s: %s", path.items, strerror(errno));
      } else if (S_ISDIR(kind.st_mode)) {
        status = add_folder(sources, path.items, census);
      } else if (syntax_by_name(name)) {
        status = add_path(sources, path.items, has_capitals);
        census->programs++;
      }
    }
    free(path.items);
    free(entries[i]);
  }
  free(entries);
  return status;
}

static int search_folder(Sources *sources, const char *folder) {
  Census census = {0};
  int status = add_folder(sources, folder, &census);
  if (status) return status;
  if (!census.programs)
    return complain(BFC_BAD_USAGE, "%s holds no .b or .bf file, nor an .ook, .bpk or .ebf file",
                    folder);
  fputs("bfc: ", stderr);
  print_plain(stderr, folder);
  fprintf(stderr, ": found %zu program%s, %zu .in and %zu .out\n", census.programs,
          census.programs == 1 ? "" : "s", census.inputs, census.outputs);
  return 0;
}

int sources_open(Sources *sources, const Arguments *arguments) {
  for (size_t i = 0; i < arguments->files.count; i++) {
    const char *path = arguments->files.items[i];
    struct stat kind;
    bool is_folder = stat(path, &kind) == 0 && S_ISDIR(kind.st_mode);
    int status = is_folder ? search_folder(sources, path) : add_path(sources, path, true);
    if (status) return status;
  }
  if (!arguments->jobs_file) return 0;
  if (HAS_JSON) return jobs_file_open(&sources->file, arguments->jobs_file);
  return complain(BFC_BAD_USAGE,
                  "this bfc was built without Jansson, which --jobs-file needs; add it with "
                  "`make deps all`");
}

void sources_close(Sources *sources) {
  for (size_t i = 0; i < sources->paths.count; i++) free(sources->paths.items[i].path);
  free(sources->paths.items);
  jobs_file_close(&sources->file);
}

bool sources_are_piped(const Sources *sources) {
  return sources->file.stream.name && sources->file.start < 0;
}

int sources_claim(Sources *sources) {
  bfc_error error = {0};
  for (size_t i = 0; i < sources->paths.count; i++) {
    ProgramPath program = sources->paths.items[i];
    if (claim_path_job(program.path, program.may_differ_in_case, &error))
      return report(NULL, &error);
  }
  if (!sources->file.stream.name || sources_are_piped(sources)) return 0;
  Text last = {0};
  size_t size;
  for (const char *json; !error.status && (json = jobs_file_next(&sources->file, &size));) {
    claim_json_job(json, size, &last, &error);
  }
  free(last.items);
  if (error.status) return report(NULL, &error);
  return sources->file.status ? sources->file.status : jobs_file_rewind(&sources->file);
}

bool sources_next(Sources *sources, Job *job) {
  if (sources->next_path < sources->paths.count) {
    ProgramPath program = sources->paths.items[sources->next_path++];
    text_puts(&job->text, program.path);
    job->may_differ_in_case = program.may_differ_in_case;
    if (!sources->file.stream.name)
      job->progress = (double)sources->next_path / (double)sources->paths.count;
    return true;
  }
  size_t size;
  const char *json = jobs_file_next(&sources->file, &size);
  if (!json) return false;
  text_append(&job->text, json, size);
  job->is_json = true;
  job->progress = jobs_file_progress(&sources->file);
  return true;
}
