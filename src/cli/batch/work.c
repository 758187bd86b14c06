#include "cli/batch/work.h"

#include <stdlib.h>
#include <string.h>

#include "cli/batch/job_json.h"
#include "cli/batch/job_path.h"
#include "cli/batch/record.h"
#include "cli/batch/verdict.h"
#include "cli/files.h"
#include "cli/settings.h"

enum { DEFAULT_PATIENCE = 60 };

static bool digest_options(const bfc_options *options, Digest *digest) {
  char *text = bfc_options_describe(options);
  if (text) *digest = digest_add((Digest){0}, text, strlen(text));
  free(text);
  return text;
}

bool workshop_open(Workshop *shop, const Arguments *arguments) {
  bfc_options *options = arguments->options;
  // A verdict by CPU time must not depend on the clock after all.
  if (!arguments->timeout && !arguments->cpu_time) bfc_options_set(options, "timeout", "60", NULL);
  if (!arguments->max_output) bfc_options_set(options, "max-output", "16M", NULL);
  *shop =
      (Workshop){.arguments = arguments,
                 .cache = cache_new(),
                 .patience = arguments->timeout ? arguments->patience : DEFAULT_PATIENCE,
                 .wants_records = arguments->out_dir ||
                                  (arguments->format && strcmp(arguments->format, "jsonl") == 0)};
  return shop->cache && digest_options(options, &shop->options_digest);
}

static void choose_syntax_by_name(const Workshop *shop, Job *job) {
  if (job->is_inline || job->has_syntax || shop->arguments->syntax) return;
  const char *syntax = syntax_by_name(job->source.items);
  if (syntax && strcmp(syntax, "brainfuck") != 0 &&
      job_own_options(job, shop->arguments->options)) {
    bfc_options_set(job->options, "syntax", syntax, NULL);
  }
}

static void understand(const Workshop *shop, Job *job, bool in_full) {
  job->id.count = 0;
  job->patience = shop->patience;
  job->ignores_line_ends = shop->arguments->ignore_line_ends;
  if (!job->text.failed && job->is_json) job_from_json(job, shop->arguments->options, in_full);
  if (!job->text.failed && !job->is_json) job_from_path(job, in_full);
  if (job->text.failed || job->id.failed || job->source.failed || job->input.failed ||
      job->expected.failed || job->language.failed) {
    fail_out_of_memory(&job->error);
  }
  if (in_full && !job->error.status) choose_syntax_by_name(shop, job);
}

void identify_job(const Workshop *shop, Job *job) { understand(shop, job, false); }

// All but the program, which the cache adds.
static void compute_identity(const Workshop *shop, Job *job) {
  Digest digest = shop->options_digest;
  if (job->options && !digest_options(job->options, &digest)) fail_out_of_memory(&job->error);
  digest.low ^= (unsigned)job->has_expected | (unsigned)job->ignores_line_ends << 1;
  digest = digest_add(digest, job->input.items, job->input.count);
  if (job->has_expected) digest = digest_add(digest, job->expected.items, job->expected.count);
  if (job->error.status)
    digest = digest_add(digest, job->error.message, strlen(job->error.message));
  job->identity = digest;
}

static bool read_saved_output(const char *folder, Job *job) {
  Text path = {0};
  text_printf(&path, "%s/", folder);
  job_name_output(job, &path);
  bool is_read =
      !path.failed && !read_file(path.items, (Reading){NULL, SIZE_MAX / 2, 1}, &job->output, NULL);
  free(path.items);
  return is_read;
}

// A record without a seal is taken at its word, unless its output file may have been lost.
static bool record_stands(const Workshop *shop, Job *job) {
  if (!job->record.count) return false;
  const char *folder = shop->arguments->out_dir;
  bool names_file = strstr(job->record.items, ",\"output_file\":"),
       is_sealed = record_has_seal(job);
  if (!is_sealed && !(folder && names_file)) return true;
  bool stands = names_file == !!folder && (!folder || read_saved_output(folder, job)) &&
                (is_sealed ? record_is_true(job, names_file) : job->output.count > 0);
  free(job->output.items);
  job->output = (Text){0};
  return stands;
}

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

void finish_job(const Workshop *shop, Job *job, bfc_run **run) {
  understand(shop, job, true);
  if (shop->wants_records) compute_identity(shop, job);
  Entry *entry = job->error.status ? NULL : cache_acquire(shop->cache, job);
  if (!entry && !job->error.status) fail_out_of_memory(&job->error);
  job->is_recalled = record_stands(shop, job);
  if (entry && !job->is_recalled) {
    const bfc_options *options = job->options ? job->options : shop->arguments->options;
    const bfc_program *program = cache_compile(shop->cache, entry, job, options);
    if (program) execute(job, program, options, run);
  }
  cache_release(shop->cache, entry);
  free(job->input.items);
  job->input = (Text){0};
  job->has_passed =
      job->is_recalled ? record_says_passed(job) : !job->error.status && output_is_expected(job);
  if (shop->wants_records && !job->is_recalled) write_record(job, shop->arguments->out_dir);
}
