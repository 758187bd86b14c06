// --batch. The main thread reads jobs (sources.c) into a window (batch.c). Workers understand them
// (job_line.c), run them (job.c) on shared programs (cache.c), and deliver in order (results.c).
#pragma once

#include <pthread.h>
#include <sys/types.h>

#include "cli/streams.h"

typedef struct {
  uint64_t number;  // from 1, over all shards
  double progress;  // the share of the batch that ends with this job, or 0 if that is not known
  Text text;        // a line of JSON, or a program's path

  Text id;
  Text source;  // a path, or else code
  Text input, expected;
  bfc_options *options;  // NULL for the batch's own
  Text language;         // the job's options that bear on compiling, as a key

  Text output;
  double compile_seconds, run_seconds;
  bfc_error error;

  bool is_line, has_numeric_id, is_inline, has_expected, is_done;
} Job;

// ---- sources.c ----

typedef struct {
  ARRAY(char *) paths;
  size_t next_path;
  Stream stream;  // of the jobs file; its `name` is NULL if there is none
  Text buffer;
  size_t taken;
  double file_size, bytes_used;
  bool has_ended;
} JobSource;

// Each of these that returns an int returns an exit status, and has reported any failure.
int source_open(JobSource *source, const Arguments *arguments);
int source_close(JobSource *source);

// Fills in a blank job's text. Returns false at the end, on failure or after a signal.
bool source_next(JobSource *source, Job *job);

// Returns the next line of a stream without its end, or NULL. It lasts until the next call.
const char *source_line(JobSource *source, size_t *size);

// ---- job_line.c and job.c ----

enum { MAX_JOB_FILE = 1 << 30 };
extern const bool HAS_JSON;

// Whether `file` is the program at `path`, its input or its expected output.
bool is_part_of_job(const char *file, const char *path);

// Fills in the job that a line describes. The files that it names are read only if `in_full`.
bfc_status job_parse_line(Job *job, const bfc_options *base, bool in_full);

typedef struct Cache Cache;

// Fills in at least the job's id.
void job_identify(Job *job, const bfc_options *base);

// `*run` is the worker's, and is reused from job to job.
void job_run(Job *job, const bfc_options *base, Cache *cache, bfc_run **run);
bool job_passed(const Job *job);

// Frees what the job holds, and leaves it blank.
void job_clear(Job *job);

// ---- cache.c ----

typedef struct Entry Entry;
Cache *cache_new(void);
void cache_free(Cache *cache);

// Returns the job's program, or NULL with the job's error set. Release `*entry` in either case.
const bfc_program *cache_acquire(Cache *cache, Job *job, const bfc_options *options, Entry **entry);
void cache_release(Cache *cache, Entry *entry);

// ---- results.c ----

typedef struct {
  const char *out_dir;
  Text journal_path;
  Stream records;     // JSON Lines; its `name` is NULL if none are wanted
  FILE *summary;      // for people, or NULL
  JobSource earlier;  // the records of the run that is being resumed
  off_t earlier_size;
  bool is_resuming, shows_progress;
  uint64_t passed, failed, skipped;
  double start_time, draw_time;
  Text line;
} Results;

int results_open(Results *results, const Arguments *arguments);

// While resuming, sets `*skip` if the job already has its record.
int results_recall(Results *results, const Job *job, bool *skip);
int results_deliver(Results *results, const Job *job);

// Returns the batch's exit status, which is `status` unless that is 0.
int results_close(Results *results, int status);

// ---- record.c ----

// The start of a record, up to its status; and the whole of it.
void write_record_head(const Job *job, Text *out);
void write_record(const Job *job, const char *output_file, Text *out);

// A few lines that tell a person why a job did not pass.
void write_failure(const Job *job, FILE *stream);

bool base64_decode(const char *text, size_t size, Text *out);
