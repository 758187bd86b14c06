// One job, from its text to its result.
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/batch/batch.h"

// NAME.in or NAME.out, for the program NAME.bf.
static Text name_beside(const char *path, const char *extension) {
  const char *dot = strrchr(path, '.');
  size_t stem = dot && !strchr(dot, '/') ? (size_t)(dot - path) : strlen(path);
  Text name = {0};
  text_append(&name, path, stem);
  text_puts(&name, extension);
  return name;
}

bool is_part_of_job(const char *file, const char *path) {
  if (!file) return false;
  Text input = name_beside(path, ".in"), expected = name_beside(path, ".out");
  bool is_part = is_same_file(file, path) || is_same_file(file, input.items) ||
                 is_same_file(file, expected.items);
  free(input.items);
  free(expected.items);
  return is_part;
}

// Returns whether the file exists.
static bool read_beside(Job *job, const char *extension, Text *text) {
  Text name = name_beside(job->text.items, extension);
  bool exists = !name.failed && (access(name.items, F_OK) == 0 || errno != ENOENT);
  if (name.failed) fail_out_of_memory(&job->error);
  if (exists) read_file(name.items, MAX_JOB_FILE, text, &job->error);
  free(name.items);
  return exists;
}

static void understand(Job *job, const bfc_options *base, bool in_full) {
  job->id.count = 0;
  if (job->text.failed) {
    fail_out_of_memory(&job->error);
  } else if (job->is_line) {
    job_parse_line(job, base, in_full);
  } else {
    text_puts(&job->id, job->text.items);
    if (!in_full) return;
    text_puts(&job->source, job->text.items);
    read_beside(job, ".in", &job->input);
    job->has_expected = read_beside(job, ".out", &job->expected);
  }
  if (job->source.failed || job->input.failed || job->expected.failed || job->language.failed) {
    fail_out_of_memory(&job->error);
  }
}

void job_identify(Job *job, const bfc_options *base) { understand(job, base, false); }

static void execute(Job *job, const bfc_program *program, const bfc_options *options,
                    bfc_run **reused) {
  double start = clock_seconds();
  if (!*reused) *reused = bfc_run_new(program);
  bfc_run *run = *reused;
  if (!run || bfc_reset(run, program) || bfc_feed(run, job->input.items, job->input.count)) {
    fail_out_of_memory(&job->error);
    return;
  }
  bfc_close_input(run);
  bfc_set_limits(run, options);
  if (bfc_resume(run, BFC_UNLIMITED)) job->error = *bfc_run_error(run);
  size_t size;
  const unsigned char *output = bfc_output(run, &size);
  text_append(&job->output, output, size);
  if (job->output.failed) fail_out_of_memory(&job->error);
  job->run_seconds = clock_seconds() - start;
}

void job_run(Job *job, const bfc_options *base, Cache *cache, bfc_run **run) {
  understand(job, base, true);
  if (!job->error.status) {
    const bfc_options *options = job->options ? job->options : base;
    Entry *entry;
    const bfc_program *program = cache_acquire(cache, job, options, &entry);
    if (program) execute(job, program, options, run);
    cache_release(cache, entry);
  }
  free(job->input.items);
  job->input = (Text){0};
}

bool job_passed(const Job *job) {
  if (job->error.status) return false;
  if (!job->has_expected) return true;
  return job->output.count == job->expected.count &&
         (!job->output.count || !memcmp(job->output.items, job->expected.items, job->output.count));
}

void job_clear(Job *job) {
  Text *texts[] = {&job->text,     &job->id,       &job->source, &job->input,
                   &job->expected, &job->language, &job->output};
  for (size_t i = 0; i < COUNT_OF(texts); i++) free(texts[i]->items);
  bfc_options_free(job->options);
  *job = (Job){0};
}
