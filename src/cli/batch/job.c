#include "cli/batch/job.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>

enum { MAX_NAME = 100 };

bool job_own_options(Job *job, const bfc_options *base) {
  if (!job->options && !(job->options = bfc_options_new(base))) fail_out_of_memory(&job->error);
  return job->options;
}

// The number makes the name unique, and the id gives it only harmless characters.
void job_name_output(const Job *job, Text *name) {
  text_printf(name, "%" PRIu64 "-", job->number);
  for (size_t i = 0; i < MIN(job->id.count, MAX_NAME); i++) {
    char letter = job->id.items[i];
    bool is_harmless = isalnum((uint8_t)letter) || letter == '-' || letter == '.';
    text_append(name, is_harmless ? &letter : "_", 1);
  }
  text_puts(name, ".out");
}

void job_clear(Job *job) {
  Text *texts[] = {&job->text,     &job->id,       &job->source, &job->input,
                   &job->expected, &job->language, &job->output, &job->record};
  for (size_t i = 0; i < COUNT_OF(texts); i++) free(texts[i]->items);
  bfc_options_free(job->options);
  *job = (Job){0};
}
