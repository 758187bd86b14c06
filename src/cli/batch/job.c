#include "cli/batch/job.h"

#include <inttypes.h>
#include <stdlib.h>

#include "base/unicode.h"

enum { MAX_NAME = 100 };

bool job_own_options(Job *job, const bfc_options *base) {
  if (!job->options && !(job->options = bfc_options_new(base))) fail_out_of_memory(&job->error);
  return job->options;
}

// The number makes the name unique, and the id gives it only harmless characters.
void job_name_output(const Job *job, bool keeps_any_script, Text *name) {
  text_printf(name, "%" PRIu64 "-", job->number);
  const Text *id = &job->id;
  for (size_t at = 0, length; at < MIN(id->count, MAX_NAME); at += MAX(length, 1)) {
    uint32_t character;
    length = utf8_decode(id->items + at, keeps_any_script ? id->count - at : 1, &character);
    if (length && (is_word_character(character) || character == '-' || character == '.')) {
      text_append(name, id->items + at, length);
    } else {
      text_puts(name, "_");
    }
  }
  text_puts(name, ".out");
}

void job_rewind(Job *job) {
  Job kept = {.number = job->number,
              .progress = job->progress,
              .text = job->text,
              .is_json = job->is_json,
              .test = job->test,
              .flaw = job->flaw,
              .earlier_start = job->earlier_start,
              .earlier_end = job->earlier_end,
              .record = job->record};
  job->text = job->record = (Text){0};
  job_clear(job);
  *job = kept;
}

void job_clear(Job *job) {
  Text *texts[] = {&job->text,     &job->id,       &job->source, &job->input,
                   &job->expected, &job->language, &job->output, &job->record};
  for (size_t i = 0; i < COUNT_OF(texts); i++) free(texts[i]->items);
  bfc_options_free(job->options);
  *job = (Job){0};
}
