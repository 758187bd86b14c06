#include "cli/batch/job_path.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "cli/claims.h"
#include "cli/files.h"

// Looks for the file with this extension beside the program, in lower case first. A broken link is
// found too, and so fails the job.
static bool find_beside(const char *path, const char *extension, bool may_differ_in_case,
                        Text *name) {
  const char *dot = strrchr(path, '.');
  size_t stem = dot && !strchr(dot, '/') ? (size_t)(dot - path) : strlen(path);
  size_t letters = strlen(extension);
  text_append(name, path, stem);
  text_puts(name, ".");
  char *spelt = text_extend(name, letters);
  for (unsigned capitals = 0; spelt && capitals < (may_differ_in_case ? 1U << letters : 1);
       capitals++) {
    for (size_t i = 0; i < letters; i++)
      spelt[i] = (char)(extension[i] ^ (capitals >> i & 1 ? ' ' : 0));
    if (lstat(name->items, &(struct stat){0}) == 0 || errno != ENOENT) return true;
  }
  return false;
}

// Returns whether the file exists.
static bool read_beside(Job *job, const char *extension, const char *role, Text *text) {
  Text name = {0};
  bool exists = find_beside(job->text.items, extension, job->may_differ_in_case, &name);
  if (name.failed) fail_out_of_memory(&job->error);
  if (exists && !job->error.status)
    read_file(name.items, (Reading){role, MAX_JOB_FILE, job->patience}, text, &job->error);
  free(name.items);
  return exists;
}

void job_from_path(Job *job, bool in_full) {
  text_puts(&job->id, job->text.items);
  if (!in_full) return;
  text_puts(&job->source, job->text.items);
  read_beside(job, "in", "input", &job->input);
  job->has_expected = read_beside(job, "out", "expected output", &job->expected);
}

bfc_status claim_path_job(const char *path, bool may_differ_in_case, bfc_error *error) {
  static const char *const BESIDE[][2] = {{"in", "input"}, {"out", "expected output"}};
  bfc_status status = claim_input_path(path, "source", error);
  for (size_t i = 0; !status && i < COUNT_OF(BESIDE); i++) {
    Text name = {0};
    if (find_beside(path, BESIDE[i][0], may_differ_in_case, &name)) {
      status = claim_input_path(name.items, BESIDE[i][1], error);
    }
    if (name.failed) status = fail_out_of_memory(error);
    free(name.items);
  }
  return status;
}
