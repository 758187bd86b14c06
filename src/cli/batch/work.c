#include "cli/batch/work.h"

#include <stdlib.h>
#include <string.h>

#include "base/numbers.h"
#include "cli/batch/job_json.h"
#include "cli/batch/record.h"
#include "cli/batch/verdict.h"
#include "cli/files.h"
#include "cli/settings.h"

enum { DEFAULT_PATIENCE = 60, KEPT_WITH_CASES = 4096 };

static const char OUTPUT_FILE[] = ",\"output_file\":";

// A tape cannot grow far in less time than this.
static const double SHORT_RUN_SECONDS = 1e-3;

static bool digest_options(const bfc_options *options, Digest *digest) {
  char *text = bfc_options_describe(options);
  if (text) *digest = digest_add((Digest){0}, text, strlen(text));
  free(text);
  return text;
}

int workshop_open(Workshop *shop, const Arguments *arguments) {
  bfc_options *options = arguments->options;
  // A verdict by CPU time must not depend on the clock after all.
  if (!arguments->timeout && !arguments->cpu_time) bfc_options_set(options, "timeout", "60", NULL);
  if (!arguments->max_output) bfc_options_set(options, "max-output", "16M", NULL);
  *shop =
      (Workshop){.arguments = arguments,
                 .cache = cache_new(),
                 .patience = arguments->timeout ? arguments->patience : DEFAULT_PATIENCE,
                 .kept_output = arguments->cases ? KEPT_WITH_CASES : UINT64_MAX,
                 .wants_records = arguments->out_dir ||
                                  (arguments->format && strcmp(arguments->format, "text") != 0)};
  if (arguments->keep_output && !parse_size(arguments->keep_output, &shop->kept_output)) {
    return complain(BFC_BAD_USAGE,
                    "'%.40s' is not valid for --keep-output; give a size, such as 4K",
                    arguments->keep_output);
  }
  if (!shop->cache || !digest_options(options, &shop->options_digest))
    return complain(BFC_LIMIT, "out of memory");
  return 0;
}

static void read_case_file(Job *job, const char *path, const char *role, Text *text) {
  if (path && !job->error.status)
    read_file(path, (Reading){role, MAX_JOB_FILE, job->patience}, text, &job->error);
}

static void job_from_path(Job *job, bool in_full) {
  const Case *test = job->test;
  text_puts(&job->id, job->text.items);
  if (test && *test->name) text_printf(&job->id, ":%s", test->name);
  if (!in_full) return;
  text_puts(&job->source, job->text.items);
  if (!test) return;
  job->has_expected = test->expected;
  read_case_file(job, test->input, "input", &job->input);
  read_case_file(job, test->expected, "expected output", &job->expected);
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
  job->ignores_trailing_space = shop->arguments->ignore_trailing_space;
  if (!job->text.failed && job->is_json) job_from_json(job, shop->arguments->options, in_full);
  if (!job->text.failed && !job->is_json) job_from_path(job, in_full);
  if (job->text.failed || job->id.failed || job->source.failed || job->input.failed ||
      job->expected.failed || job->language.failed) {
    fail_out_of_memory(&job->error);
  }
  if (in_full && !job->error.status) choose_syntax_by_name(shop, job);
}

void identify_job(const Workshop *shop, Job *job) { understand(shop, job, false); }

static bool lacks_required_check(const Workshop *shop, const Job *job) {
  return shop->arguments->require_expected && !job->has_expected;
}

// All but the program, which the cache adds. An option at its default must add nothing.
static void compute_identity(const Workshop *shop, Job *job) {
  Digest digest = shop->options_digest;
  if (job->options && !digest_options(job->options, &digest)) fail_out_of_memory(&job->error);
  digest.low ^= (unsigned)job->has_expected | (unsigned)job->ignores_line_ends << 1 |
                (unsigned)job->ignores_trailing_space << 2 |
                (unsigned)lacks_required_check(shop, job) << 3;
  digest.high ^= ~shop->kept_output;
  digest = digest_add(digest, job->input.items, job->input.count);
  if (job->has_expected) digest = digest_add(digest, job->expected.items, job->expected.count);
  if (job->error.status)
    digest = digest_add(digest, job->error.message, strlen(job->error.message));
  job->identity = digest;
}

static bool read_saved_output(const char *folder, Job *job) {
  Text path = {0};
  text_printf(&path, "%s/", folder);
  size_t name = path.count;
  job_name_output(job, true, &path);
  if (!path.failed && !strstr(strstr(job->record.items, OUTPUT_FILE), path.items + name)) {
    path.count = name;
    job_name_output(job, false, &path);
  }
  bool is_read =
      !path.failed && !read_file(path.items, (Reading){NULL, SIZE_MAX / 2, 1}, &job->output, NULL);
  free(path.items);
  return is_read;
}

// A record without a seal is taken at its word, unless its output file may have been lost, or the
// job is judged in a way that release 1.0 did not know.
static bool record_stands(const Workshop *shop, Job *job) {
  if (!job->record.count || record_blames_machine(job)) return false;
  const char *folder = shop->arguments->out_dir;
  bool names_file = strstr(job->record.items, OUTPUT_FILE), is_sealed = record_has_seal(job);
  bool is_judged_anew = lacks_required_check(shop, job) || job->ignores_trailing_space ||
                        (job->test && !job->test->has_classic_names);
  if (!is_sealed && (is_judged_anew || !(folder && names_file))) return !is_judged_anew;
  bool stands = names_file == !!folder && (!folder || read_saved_output(folder, job)) &&
                (is_sealed ? record_is_true(job, names_file) : job->output.count > 0);
  free(job->output.items);
  job->output = (Text){0};
  return stands;
}

static bool run_once(Job *job, const bfc_program *program, const bfc_options *options,
                     bfc_run **reused) {
  if (!*reused) *reused = bfc_run_new(program);
  bfc_run *run = *reused;
  if (!run || bfc_reset(run, program) || bfc_feed(run, job->input.items, job->input.count))
    return false;
  bfc_close_input(run);
  bfc_set_limits(run, options);
  bfc_resume(run, BFC_UNLIMITED);
  return true;
}

static void discard_run(bfc_run **run) {
  bfc_run_free(*run);
  *run = NULL;
}

// Just where the memory limit strikes depends on the code that runs. So a job that comes near it is
// judged on a run that has kept no code from earlier jobs.
static void execute(Job *job, const bfc_program *program, const bfc_options *options,
                    bfc_run **run) {
  double start = clock_seconds();
  bool is_warm = *run, has_run = run_once(job, program, options, run);
  if (has_run && is_warm && !bfc_count(*run, BFC_MEMORY_LEFT)) {
    discard_run(run);
    has_run = run_once(job, program, options, run);
  }
  size_t size = 0;
  const unsigned char *output = has_run ? bfc_output(*run, &size) : NULL;
  if (has_run) job->error = *bfc_run_error(*run);
  if ((job->has_steps = has_run && bfc_count(*run, BFC_IS_COUNTED)))
    job->steps = bfc_count(*run, BFC_STEPS);
  if (has_run) text_append(&job->output, output, size);
  if (!has_run || job->output.failed) fail_out_of_memory(&job->error);
  job->run_seconds = clock_seconds() - start;
  if (has_run && !bfc_count(*run, BFC_MEMORY_LEFT)) discard_run(run);
  // This gives back a tape that has grown, which an idle worker would keep from the others.
  if (*run && job->run_seconds > SHORT_RUN_SECONDS) bfc_reset(*run, program);
}

void run_job(const Workshop *shop, Job *job, bfc_run **run) {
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
}

void judge_job(const Workshop *shop, Job *job) {
  if (job->is_recalled) {
    job->has_passed = record_says_passed(job);
    return;
  }
  job->has_passed = !job->error.status && !lacks_required_check(shop, job) &&
                    (!job->has_expected || output_is_expected(job));
  if (shop->wants_records)
    write_record(job, shop->arguments->out_dir, (size_t)MIN(shop->kept_output, SIZE_MAX));
}
