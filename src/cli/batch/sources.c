#include "cli/batch/sources.h"

#include <stdlib.h>

#include "cli/batch/job_json.h"
#include "cli/claims.h"

int sources_open(Sources *sources, const Arguments *arguments) {
  const Survey *survey = &sources->survey;
  int status = survey_arguments(&sources->survey, arguments);
  for (size_t i = 0; i < survey->programs.count; i++)
    sources->path_count += MAX(survey->programs.items[i].case_count, 1);
  if (status || !survey->jobs_files.count) return status;
  if (!HAS_JSON) {
    return complain(BFC_BAD_USAGE,
                    "this bfc was built without Jansson, which a jobs file needs; add it with "
                    "`make deps all`");
  }
  if (!(sources->files = calloc(survey->jobs_files.count, sizeof *sources->files)))
    return complain(BFC_LIMIT, "out of memory");
  for (size_t i = 0; i < survey->jobs_files.count && !status; i++)
    status = jobs_file_open(&sources->files[i], survey->jobs_files.items[i]);
  return status;
}

static size_t count_files(const Sources *sources) {
  return sources->files ? sources->survey.jobs_files.count : 0;
}

void sources_close(Sources *sources) {
  for (size_t i = 0; i < count_files(sources); i++) jobs_file_close(&sources->files[i]);
  free(sources->files);
  survey_free(&sources->survey);
}

bool sources_are_piped(const Sources *sources) {
  for (size_t i = 0; i < count_files(sources); i++) {
    if (sources->files[i].start < 0) return true;
  }
  return false;
}

static bfc_status claim_paths(const Survey *survey, bfc_error *error) {
  for (size_t i = 0; i < survey->programs.count; i++) {
    if (claim_input_path(survey->programs.items[i].path, "source", error)) return error->status;
  }
  for (size_t i = 0; i < survey->cases.count; i++) {
    const Case *test = &survey->cases.items[i];
    if ((test->input && claim_input_path(test->input, "input", error)) ||
        (test->expected && claim_input_path(test->expected, "expected output", error)))
      return error->status;
  }
  return BFC_OK;
}

static int claim_jobs_file(JobsFile *file) {
  bfc_error error = {0};
  Text last = {0};
  size_t size;
  for (const char *json; !error.status && (json = jobs_file_next(file, &size));)
    claim_json_job(json, size, &last, &error);
  free(last.items);
  if (error.status) return report(NULL, &error);
  return file->status ? file->status : jobs_file_rewind(file);
}

int sources_claim(Sources *sources) {
  bfc_error error;
  int status = claim_paths(&sources->survey, &error) ? report(NULL, &error) : 0;
  for (size_t i = 0; i < count_files(sources) && !status; i++) {
    if (sources->files[i].start >= 0) status = claim_jobs_file(&sources->files[i]);
  }
  return status;
}

// Without --cases, every program's first case comes before any further one. So a program's number
// does not depend on the cases of others, and a journal outlasts the addition of a case.
static bool next_path_job(Sources *sources, Job *job) {
  const Survey *survey = &sources->survey;
  if (sources->paths_taken == sources->path_count) return false;
  for (;; sources->next_program++, sources->next_case = sources->takes_further_cases) {
    if (sources->next_program == survey->programs.count) {
      sources->next_program = 0;
      sources->next_case = sources->takes_further_cases = true;
    }
    const Submission *program = &survey->programs.items[sources->next_program];
    bool takes_all = survey->is_grid || sources->takes_further_cases;
    if (sources->next_case >= (takes_all ? program->case_count : 1)) continue;
    text_puts(&job->text, program->path);
    if (program->case_count)
      job->test = &survey->cases.items[program->first_case + sources->next_case];
    sources->next_case++;
    sources->paths_taken++;
    if (!sources->files) job->progress = (double)sources->paths_taken / (double)sources->path_count;
    return true;
  }
}

bool sources_next(Sources *sources, Job *job) {
  if (next_path_job(sources, job)) return true;
  for (; !sources->status && sources->next_file < count_files(sources); sources->next_file++) {
    JobsFile *file = &sources->files[sources->next_file];
    size_t size;
    const char *json = jobs_file_next(file, &size);
    sources->status = file->status;
    if (!json) continue;
    text_append(&job->text, json, size);
    job->is_json = true;
    job->flaw = file->csv.flaw;
    job->progress =
        ((double)sources->next_file + jobs_file_progress(file)) / (double)count_files(sources);
    return true;
  }
  return false;
}
