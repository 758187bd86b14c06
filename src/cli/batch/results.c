// Where results go: records, output files, a progress bar and a summary.
//
// Records are written whole and in job order, so a file of them is also the journal for --resume:
// however the batch ended, it holds the first so many jobs and at worst a torn last line.
#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/batch/batch.h"

enum { BAR_WIDTH = 30, MAX_NAME = 100, NOT_ALL_PASSED = 1 };

static int make_folder(const char *path) {
  struct stat kind;
  if (mkdir(path, 0777) == 0 || (stat(path, &kind) == 0 && S_ISDIR(kind.st_mode))) return 0;
  return complain(BFC_BAD_USAGE, "cannot create the folder %s: %s", path, strerror(errno));
}

static int open_journal(Results *results, const char *path) {
  int status = open_stream(&results->records, path, O_WRONLY | O_CREAT | O_APPEND, "write");
  if (!status) status = open_input(&results->earlier.stream, path);
  results->is_resuming = !status;
  return status;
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

int results_open(Results *results, const Arguments *arguments) {
  bool as_records = arguments->format && strcmp(arguments->format, "jsonl") == 0;
  const char *path =
      arguments->output && strcmp(arguments->output, "-") != 0 ? arguments->output : NULL;
  if (path && !as_records) return complain(BFC_BAD_USAGE, "in a batch, -o needs --format=jsonl");
  results->out_dir = arguments->out_dir;
  if (results->out_dir && make_folder(results->out_dir)) return BFC_BAD_USAGE;
  if (results->out_dir && !as_records && !(path = name_journal(results, arguments->shard))) {
    return complain(BFC_LIMIT, "out of memory");
  }
  if (is_same_file(path, arguments->jobs_file)) {
    return complain(BFC_BAD_USAGE, "%s would overwrite the jobs file", path);
  }
  if (arguments->resume && !path) {
    return complain(BFC_BAD_USAGE, "--resume needs --out-dir, or --format=jsonl with -o FILE");
  }
  int status = arguments->resume    ? open_journal(results, path)
               : path || as_records ? open_output(&results->records, path)
                                    : 0;
  if (status) return status;
  bool has_screen = isatty(STDERR_FILENO) && !(as_records && isatty(results->records.fd));
  results->summary = !as_records ? stdout : has_screen ? stderr : NULL;
  results->shows_progress = has_screen;
  results->start_time = clock_seconds();
  return 0;
}

int results_recall(Results *results, const Job *job, bool *skip) {
  size_t size;
  const char *line = source_line(&results->earlier, &size);
  Text *head = &results->line;
  head->count = 0;
  write_record_head(job, head);
  if (head->failed) return complain(BFC_LIMIT, "out of memory");
  if (results->earlier.stream.error) return BFC_BAD_USAGE;
  if (line && memcmp(line, head->items, MIN(size, head->count)) != 0) {
    return complain(BFC_BAD_USAGE, "cannot resume: %s does not have job %" PRIu64 " of this batch",
                    results->records.name, job->number);
  }
  *skip = line && line[size] == '\n' && size > head->count;
  if (*skip) {
    ++*(strncmp(line + head->count, "\"passed\"", 8) == 0 ? &results->passed : &results->failed);
    results->skipped++;
    results->earlier_size += (off_t)size + 1;
    return 0;
  }
  results->is_resuming = false;
  if (ftruncate(results->records.fd, results->earlier_size) != 0) results->records.error = errno;
  return report_stream(&results->records, "write");
}

// The job's number makes the name unique, and the id gives it only harmless characters.
static int save_output(const Results *results, const Job *job, Text *path) {
  text_printf(path, "%s/%" PRIu64 "-", results->out_dir, job->number);
  for (size_t i = 0; i < MIN(job->id.count, MAX_NAME); i++) {
    char letter = job->id.items[i];
    text_append(path, isalnum((uint8_t)letter) || letter == '-' || letter == '.' ? &letter : "_",
                1);
  }
  text_puts(path, ".out");
  if (path->failed) return complain(BFC_LIMIT, "out of memory");
  bfc_error error;
  unlink(path->items);  // or a link of that name would lead out of the folder
  bool failed = replace_file(path->items, job->output.items, job->output.count, 0666, &error);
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

static int save_record(Results *results, const Job *job, const char *output_file) {
  Text *line = &results->line;
  line->count = 0;
  write_record(job, output_file, line);
  if (line->failed) return complain(BFC_LIMIT, "out of memory");
  if (!stream_write(&results->records, line->items, line->count)) return 0;
  return results->records.error == EPIPE ? DONE : report_stream(&results->records, "write");
}

int results_deliver(Results *results, const Job *job) {
  Text path = {0};
  int status = results->out_dir ? save_output(results, job, &path) : 0;
  if (!status && results->records.name) {
    status = save_record(results, job, path.items ? strrchr(path.items, '/') + 1 : NULL);
  }
  free(path.items);
  if (status) return status;
  bool passed = job_passed(job);
  ++*(passed ? &results->passed : &results->failed);
  if (!passed && results->summary) {
    erase_progress(results);
    write_failure(job, results->summary);
    fflush(results->summary);
  }
  if (results->shows_progress) draw_progress(results, job->progress);
  return 0;
}

int results_close(Results *results, int status) {
  erase_progress(results);
  if (results->summary) {
    fprintf(results->summary, "%" PRIu64 " passed, %" PRIu64 " failed in %.2f s", results->passed,
            results->failed, clock_seconds() - results->start_time);
    if (results->skipped)
      fprintf(results->summary, " (%" PRIu64 " done earlier)", results->skipped);
    fputs(status ? "; the batch was cut short\n" : "\n", results->summary);
  }
  int read_status = source_close(&results->earlier);
  if (results->records.fd > STDERR_FILENO && close(results->records.fd) != 0 && !status) {
    results->records.error = errno;
    status = report_stream(&results->records, "write");
  }
  free(results->journal_path.items);
  free(results->line.items);
  return status ? status : read_status ? read_status : results->failed ? NOT_ALL_PASSED : 0;
}
