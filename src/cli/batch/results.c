#include "cli/batch/results.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/platform.h"
#include "cli/batch/report_csv.h"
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

static void choose_display(Results *results) {
  const Writer *writer = &results->writer;
  const Stream *records = writer->stream.name ? &writer->stream : &writer->journal.stream;
  bool is_text = results->format == AS_TEXT;
  bool has_screen = isatty(STDERR_FILENO) && (is_text || !isatty(records->fd));
  bool has_stdout = (fcntl(STDOUT_FILENO, F_GETFL) & O_ACCMODE) != O_RDONLY;
  bool records_go_to_file = !is_text && records->fd != STDOUT_FILENO;
  results->summary = is_text && has_stdout              ? stdout
                     : has_screen || records_go_to_file ? stderr
                                                        : NULL;
  results->lists_failures = is_text || has_screen;
  results->shows_progress = has_screen;
  results->start_time = clock_seconds();
}

static Format choose_format(const Arguments *arguments) {
  const char *name = arguments->format ? arguments->format : "text";
  if (strcmp(name, "text") == 0) return AS_TEXT;
  if (strcmp(name, "jsonl") == 0) return AS_JSONL;
  return arguments->cases && strcmp(name, "csv") == 0 ? AS_CSV_OF_GRADES : AS_CSV_OF_JOBS;
}

// CSV cannot be resumed from, so a file of it has a journal beside it.
static const char *choose_journal(Results *results, const Arguments *arguments,
                                  const char *output) {
  struct stat file;
  if (output && results->format == AS_JSONL) return output;
  if (results->out_dir) return name_journal(results, arguments->shard);
  if (!output || is_standard_output(output) || (stat(output, &file) == 0 && !S_ISREG(file.st_mode)))
    return NULL;
  text_printf(&results->journal_path, "%s.journal", output);
  return results->journal_path.items;
}

static int begin_csv(Results *results, const char *output) {
  Stream *stream = &results->writer.stream;
  int status = output ? open_output(stream, output) : 0;
  if (status) return status;
  if (results->format == AS_CSV_OF_GRADES) {
    grades_write_csv_header(&results->grades, &results->rows);
  } else {
    csv_write_header(&results->rows);
  }
  if (results->rows.failed) return complain(BFC_LIMIT, "out of memory");
  stream_write(stream, results->rows.items, results->rows.count);
  return report_stream(stream, "write");
}

int results_open(Results *results, const Arguments *arguments, Sources *sources) {
  Writer *writer = &results->writer;
  Format format = results->format = choose_format(arguments);
  const char *output =
      arguments->output && strcmp(arguments->output, "-") != 0 ? arguments->output : NULL;
  if (output && format == AS_TEXT)
    return complain(BFC_BAD_USAGE, "in a batch, -o needs --format=jsonl or --format=csv");
  if (arguments->resume && !output && !arguments->out_dir) {
    return complain(BFC_BAD_USAGE,
                    "--resume needs --out-dir, or --format=jsonl or csv with -o FILE");
  }
  results->out_dir = arguments->out_dir;
  results->replaces_revocably = sources_are_piped(sources);
  const char *journal = choose_journal(results, arguments, output);
  if (results->journal_path.failed ||
      (arguments->cases && !grades_open(&results->grades, &sources->survey)))
    return complain(BFC_LIMIT, "out of memory");
  bfc_error error;
  bool may_overwrite = exists(output) || exists(journal) || exists(results->out_dir);
  int status = may_overwrite ? sources_claim(sources) : 0;
  if (!status && !output && claim_standard_output(&error)) status = report(NULL, &error);
  if (!status && results->out_dir) status = open_folder(&writer->folder, results->out_dir);
  if (status) return status;
  if (format != AS_TEXT && !output) writer->stream = (Stream){STDOUT_FILENO, "standard output", 0};
  unsigned flags = arguments->resume ? RESUME : writer->stream.name ? IF_FREE : 0;
  if (results->replaces_revocably) flags |= REVOCABLY;
  // `> DIR/results.jsonl` makes standard output the journal.
  if (journal && format == AS_JSONL && is_standard_output(journal)) writer->stream = (Stream){0};
  if (journal && (status = journal_open(&writer->journal, journal, flags))) return status;
  if (format >= AS_CSV_OF_JOBS && (status = begin_csv(results, output))) return status;
  choose_display(results);
  return writer_start(writer);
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
  job_name_output(job, true, &path);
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
  if (results->unchecked) fprintf(stderr, ", %" PRIu64 " unchecked", results->unchecked);
}

// Returns what the job adds to the writer's stream.
static const Text *tabulate(Results *results, const Job *job) {
  bool ends_row = results->grades.marks && grades_add(&results->grades, job);
  results->rows.count = 0;
  if (results->format == AS_CSV_OF_JOBS) csv_write_job(job, &results->rows);
  if (results->format == AS_CSV_OF_GRADES && ends_row)
    grades_write_csv_row(&results->grades, job, &results->rows);
  return results->format >= AS_CSV_OF_JOBS ? &results->rows : &job->record;
}

int results_deliver(Results *results, const Job *job) {
  const Text *for_stream = job->record.failed ? &job->record : tabulate(results, job);
  if (for_stream->failed) return complain(BFC_LIMIT, "out of memory");
  if (claims_have_clashed()) return report_clash();
  int status = results->out_dir && !job->is_recalled ? save_output(results, job) : 0;
  if (status || (status = writer_add(&results->writer, job, for_stream))) return status;
  ++*(!job->has_passed    ? &results->failed
      : job->has_expected ? &results->passed
                          : &results->unchecked);
  results->recalled += job->is_recalled;
  if (!job->has_passed && !job->is_recalled && results->summary && results->lists_failures) {
    erase_progress(results);
    write_failure(job, results->summary);
    if (fflush(results->summary) != 0 && errno == EPIPE) return DONE;
  }
  if (results->shows_progress) draw_progress(results, job->progress);
  return 0;
}

static void print_summary(const Results *results, bool is_cut_short) {
  FILE *out = results->summary;
  if (results->grades.marks) grades_print(&results->grades, out);
  fprintf(out, "%" PRIu64 " passed, %" PRIu64 " failed in %.2f s", results->passed, results->failed,
          clock_seconds() - results->start_time);
  if (results->recalled) fprintf(out, " (%" PRIu64 " done earlier)", results->recalled);
  if (results->unchecked)
    fprintf(out, "; %" PRIu64 " unchecked, with no expected output", results->unchecked);
  fputs(is_cut_short ? "; the batch was cut short\n" : "\n", out);
}

int results_close(Results *results, int status) {
  int written = writer_close(&results->writer, !status);
  if (written && written != DONE && (!status || status == DONE)) status = written;
  settle_claims();
  erase_progress(results);
  if (results->summary) print_summary(results, status);
  free(results->journal_path.items);
  free(results->rows.items);
  free(results->grades.marks);
  if (status == DONE) {
    complain(0, "the reader of the results has gone, so not every job was run");
    return results->failed ? NOT_ALL_PASSED : BFC_BAD_USAGE;
  }
  return status ? status : results->failed ? NOT_ALL_PASSED : 0;
}
