#include "cli/batch/results.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/platform.h"
#include "cli/batch/verdict.h"
#include "cli/claims.h"
#include "cli/files.h"

enum { BAR_WIDTH = 30, NOT_ALL_PASSED = 1 };

static int open_folder(Stream *folder, const char *path) {
  if (mkdir(path, 0777) == 0) sync_folder_of(path);
  int cause = errno;
  *folder = (Stream){open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC), path, 0};
  if (folder->fd >= 0) return 0;
  folder->name = NULL;
  return complain(BFC_BAD_USAGE, "cannot create the folder %s: %s", path,
                  strerror(errno == ENOENT ? cause : errno));
}

// Shards may share a folder, so each has a journal of its own there.
static const char *name_journal(Results *results, const char *shard) {
  Text *path = &results->journal_path;
  text_printf(path, "%s/results", results->out_dir);
  if (shard)
    text_printf(path, "-%.*s-of-%s", (int)strcspn(shard, "/"), shard, strchr(shard, '/') + 1);
  text_puts(path, ".jsonl");
  return path->failed ? NULL : path->items;
}

static bool exists(const char *path) { return path && access(path, F_OK) == 0; }

static void choose_display(Results *results, bool as_records) {
  const Scribe *scribe = &results->scribe;
  const Stream *records = scribe->stream.name ? &scribe->stream : &scribe->journal.stream;
  bool has_screen = isatty(STDERR_FILENO) && !(as_records && isatty(records->fd));
  bool has_stdout = (fcntl(STDOUT_FILENO, F_GETFL) & O_ACCMODE) != O_RDONLY;
  results->summary = !as_records && has_stdout ? stdout : has_screen ? stderr : NULL;
  results->shows_progress = has_screen;
  results->start_time = clock_seconds();
}

int results_open(Results *results, const Arguments *arguments, Sources *sources) {
  Scribe *scribe = &results->scribe;
  bool as_records = arguments->format && strcmp(arguments->format, "jsonl") == 0;
  const char *path =
      arguments->output && strcmp(arguments->output, "-") != 0 ? arguments->output : NULL;
  if (path && !as_records) return complain(BFC_BAD_USAGE, "in a batch, -o needs --format=jsonl");
  if (arguments->resume && !path && !arguments->out_dir) {
    return complain(BFC_BAD_USAGE, "--resume needs --out-dir, or --format=jsonl with -o FILE");
  }
  results->out_dir = arguments->out_dir;
  results->replaces_revocably = sources_are_piped(sources);
  bfc_error error;
  int status = exists(path) || exists(results->out_dir) ? sources_claim(sources) : 0;
  if (!status && !path && claim_standard_output(&error)) status = report(NULL, &error);
  if (!status && results->out_dir) status = open_folder(&scribe->folder, results->out_dir);
  if (status) return status;
  if (as_records && !path) scribe->stream = (Stream){STDOUT_FILENO, "standard output", 0};
  if (results->out_dir && !path && !(path = name_journal(results, arguments->shard))) {
    return complain(BFC_LIMIT, "out of memory");
  }
  unsigned flags = arguments->resume ? RESUME : scribe->stream.name ? IF_FREE : 0;
  if (results->replaces_revocably) flags |= REVOCABLY;
  // `> DIR/results.jsonl` makes standard output the journal.
  if (path && scribe->stream.name && is_standard_output(path)) scribe->stream = (Stream){0};
  if (path && (status = journal_open(&scribe->journal, path, flags))) return status;
  choose_display(results, as_records);
  return scribe_start(scribe);
}

// An old file is removed and not written to, or a link could lead out of the folder.
static bfc_status write_output(const Results *results, const Job *job, const char *path,
                               bfc_error *error) {
  unsigned flags = CAN_SYNC_FILE_SYSTEM ? 0 : SYNCED;
  const Text *output = &job->output;
  struct stat old, link;
  if (lstat(path, &link) == 0) {
    if (stat(path, &old) == 0 && claim_output(&old, path, error)) return error->status;
    if (results->replaces_revocably && S_ISREG(link.st_mode)) {
      return replace_file(path, output->items, output->count, flags | REVOCABLE, error);
    }
    unlink(path);
  }
  return create_file(path, output->items, output->count, flags, error);
}

static int save_output(const Results *results, const Job *job) {
  Text path = {0};
  bfc_error error;
  text_printf(&path, "%s/", results->out_dir);
  job_name_output(job, &path);
  bool failed =
      path.failed ? fail_out_of_memory(&error) : write_output(results, job, path.items, &error);
  free(path.items);
  return failed ? report(NULL, &error) : 0;
}

static void erase_progress(Results *results) {
  if (results->draw_time) fputs("\r\33[K", stderr);
  results->draw_time = 0;
}

static void draw_progress(Results *results, double progress) {
  double now = clock_seconds();
  if (now - results->draw_time < 0.05) return;
  results->draw_time = now;
  char bar[BAR_WIDTH + 1] = {0};
  memset(bar, '#', (size_t)(MIN(progress, 1) * BAR_WIDTH));
  fputs("\r\33[K", stderr);
  if (progress) fprintf(stderr, "[%-*s] %3.0f%%  ", BAR_WIDTH, bar, progress * 100);
  fprintf(stderr, "%" PRIu64 " passed, %" PRIu64 " failed", results->passed, results->failed);
}

int results_deliver(Results *results, const Job *job) {
  if (job->record.failed) return complain(BFC_LIMIT, "out of memory");
  if (claims_have_clashed()) return report_clash();
  int status = results->out_dir && !job->is_recalled ? save_output(results, job) : 0;
  if (status || (status = scribe_add(&results->scribe, job))) return status;
  ++*(job->has_passed ? &results->passed : &results->failed);
  results->recalled += job->is_recalled;
  if (!job->has_passed && !job->is_recalled && results->summary) {
    erase_progress(results);
    write_failure(job, results->summary);
    if (fflush(results->summary) != 0 && errno == EPIPE) return DONE;
  }
  if (results->shows_progress) draw_progress(results, job->progress);
  return 0;
}

int results_close(Results *results, int status) {
  int written = scribe_close(&results->scribe, !status);
  if (written && written != DONE && (!status || status == DONE)) status = written;
  settle_claims();
  erase_progress(results);
  if (results->summary) {
    fprintf(results->summary, "%" PRIu64 " passed, %" PRIu64 " failed in %.2f s", results->passed,
            results->failed, clock_seconds() - results->start_time);
    if (results->recalled)
      fprintf(results->summary, " (%" PRIu64 " done earlier)", results->recalled);
    fputs(status ? "; the batch was cut short\n" : "\n", results->summary);
  }
  free(results->journal_path.items);
  if (status == DONE) {
    complain(0, "the reader of the results has gone, so not every job was run");
    return results->failed ? NOT_ALL_PASSED : BFC_BAD_USAGE;
  }
  return status ? status : results->failed ? NOT_ALL_PASSED : 0;
}
