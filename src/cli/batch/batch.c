// --batch. The main thread reads jobs (sources.h) into a window of fixed size. Workers finish them
// (work.h) and deliver them in order (results.h), so memory does not grow with their number.
#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/platform.h"
#include "cli/batch/results.h"
#include "cli/batch/work.h"
#include "cli/signals.h"

enum {
  WINDOW = 1024,
  MAX_THREADS = WINDOW,
  MAX_HELD_BYTES = 256 << 20,
  SPACE_PER_THREAD = 16 << 20
};

typedef struct {
  uint64_t shard, shards;  // the former from 0
  Workshop shop;
  Results results;

  pthread_mutex_t lock;  // over all below
  pthread_cond_t has_work, has_room, is_quiet;
  // Counts of jobs; job i is in slot i % WINDOW.
  uint64_t added, started, delivered;
  size_t held_bytes;  // of jobs that wait to run, and of results that wait their turn
  size_t running, waiting_for_memory;  // workers; the latter are not running
  bfc_run *runs[MAX_THREADS];          // one for each worker
  size_t worker_count;
  bool is_delivering, has_ended;
  int status;  // not 0 once the batch must stop
  Job window[WINDOW];
} Batch;

static size_t held_by(const Job *job) {
  return job->text.count + job->output.count + job->expected.count + job->record.count;
}

// Called with the lock held. One worker at a time delivers, for all.
static void deliver_finished(Batch *batch) {
  if (batch->is_delivering) return;
  batch->is_delivering = true;
  Job *job;
  while (!batch->status && batch->delivered < batch->started &&
         (job = &batch->window[batch->delivered % WINDOW])->is_done) {
    size_t held = held_by(job);
    pthread_mutex_unlock(&batch->lock);
    int status = results_deliver(&batch->results, job);
    job_clear(job);
    take_lock(&batch->lock);
    if (batch->held_bytes > MAX_HELD_BYTES) pthread_cond_broadcast(&batch->has_work);
    batch->held_bytes -= held;
    batch->delivered++;
    if (status) batch->status = status;
    // The main thread may be waiting for a job that will never come.
    if (status) set_deadline(1e-6);
  }
  batch->is_delivering = false;
  if (batch->added - batch->delivered <= WINDOW / 2 || batch->status) {
    pthread_cond_signal(&batch->has_room);
  }
}

// The oldest job may always start, since nothing can be delivered before it.
static bool may_start(const Batch *batch) {
  return batch->started < batch->added && !batch->waiting_for_memory &&
         (batch->held_bytes <= MAX_HELD_BYTES || batch->started == batch->delivered);
}

// Other jobs may have taken the memory that this one lacked. So it runs again once they have
// stopped and given all of it back, and no job starts until then.
static void run_alone(Batch *batch, Job *job, bfc_run **run) {
  job_rewind(job);
  take_lock(&batch->lock);
  batch->running--;
  batch->waiting_for_memory++;
  while (batch->running) pthread_cond_wait(&batch->is_quiet, &batch->lock);
  batch->running++;
  for (size_t i = 0; i < batch->worker_count; i++) {
    bfc_run_free(batch->runs[i]);
    batch->runs[i] = NULL;
  }
  pthread_mutex_unlock(&batch->lock);
  cache_empty(batch->shop.cache);
  run_job(&batch->shop, job, run);
  bfc_run_free(*run);
  *run = NULL;
  take_lock(&batch->lock);
  if (!--batch->waiting_for_memory) pthread_cond_broadcast(&batch->has_work);
  pthread_mutex_unlock(&batch->lock);
}

static void *work(void *context) {
  Batch *batch = context;
  take_lock(&batch->lock);
  bfc_run **run = &batch->runs[batch->worker_count++];
  while (!batch->has_ended) {
    if (!may_start(batch) || batch->status) {
      pthread_cond_wait(&batch->has_work, &batch->lock);
      continue;
    }
    Job *job = &batch->window[batch->started++ % WINDOW];
    size_t held = held_by(job);
    batch->running++;
    pthread_mutex_unlock(&batch->lock);
    run_job(&batch->shop, job, run);
    if (is_out_of_memory(&job->error)) run_alone(batch, job, run);
    judge_job(&batch->shop, job);
    take_lock(&batch->lock);
    if (!--batch->running && batch->waiting_for_memory) pthread_cond_signal(&batch->is_quiet);
    job->is_done = true;
    batch->held_bytes += held_by(job) - held;
    deliver_finished(batch);
  }
  pthread_mutex_unlock(&batch->lock);
  bfc_run_free(*run);
  return NULL;
}

// A signal does not wake a condition, so the main thread never waits long.
static void wait_briefly(Batch *batch) {
  wait_at_most(&batch->has_room, &batch->lock, 20);
  if (!batch->status && batch->delivered < batch->added)
    batch->status = writer_status(&batch->results.writer);
}

// Waits, with the lock held, until at most `most` jobs are in the window.
static bool wait_for_room(Batch *batch, uint64_t most) {
  while (!batch->status && !caught_signal()) {
    uint64_t waiting = batch->added - batch->delivered;
    if (waiting <= most && (!waiting || batch->held_bytes <= MAX_HELD_BYTES)) return true;
    wait_briefly(batch);
  }
  return false;
}

static bool add_job(Batch *batch, Job *job) {
  take_lock(&batch->lock);
  bool has_room = wait_for_room(batch, WINDOW - 1);
  if (has_room) {
    batch->held_bytes += held_by(job);
    batch->window[batch->added++ % WINDOW] = *job;
    *job = (Job){0};
    pthread_cond_signal(&batch->has_work);
  }
  pthread_mutex_unlock(&batch->lock);
  return has_room;
}

// Returns 0 only if every job went into the window.
static int feed(Batch *batch, Sources *sources) {
  Earlier *earlier = &batch->results.writer.journal.earlier;
  int status = 0;
  Job job = {0};
  // A row of the table of grades is not split between shards.
  uint64_t count = 0, jobs_per_row = sources->survey.is_grid ? sources->survey.cases.count : 1;
  while (!status && sources_next(sources, &job)) {
    job.number = ++count;
    if ((count - 1) / jobs_per_row % batch->shards == batch->shard) {
      if (earlier_has_more(earlier)) {
        identify_job(&batch->shop, &job);
        status = earlier_recall(earlier, &job);
      }
      if (!status && !add_job(batch, &job)) status = BFC_LIMIT;
    }
    job_clear(&job);
  }
  if (status || (status = sources->status)) return status;
  if (!batch->added && earlier_has_more(earlier)) {
    return complain(BFC_BAD_USAGE, "cannot resume: this batch has none of the jobs in %s",
                    earlier->name);
  }
  return count ? 0 : complain(0, "%s holds no job", sources->files[0].stream.name);
}

// Lets the workers finish, or if the batch was cut short, ends the process between two records.
static int drain(Batch *batch, int status) {
  take_lock(&batch->lock);
  if (wait_for_room(batch, 0)) {
    batch->has_ended = true;
    pthread_cond_broadcast(&batch->has_work);
    pthread_mutex_unlock(&batch->lock);
    int cause = status ? writer_status(&batch->results.writer) : 0;
    return cause ? cause : status;
  }
  if (!batch->status) batch->status = BFC_LIMIT;
  for (double start = clock_seconds(); batch->is_delivering && clock_seconds() - start < 1;) {
    wait_briefly(batch);
  }
  status = batch->status == DONE ? BFC_BAD_USAGE : batch->status;
  if (!batch->is_delivering) status = results_close(&batch->results, batch->status);
  if (!batch->is_delivering) fflush(stdout);
  obey_signal();
  _exit(status);
}

static int run_jobs(Batch *batch, Sources *sources, uint64_t thread_count) {
  pthread_t threads[MAX_THREADS];
  size_t started = 0;
  pthread_mutex_init(&batch->lock, NULL);
  pthread_cond_init(&batch->has_work, NULL);
  pthread_cond_init(&batch->has_room, NULL);
  pthread_cond_init(&batch->is_quiet, NULL);
  while (started < thread_count && start_thread(&threads[started], work, batch)) started++;
  if (!started) return complain(BFC_LIMIT, "cannot start a thread");
  int status = drain(batch, feed(batch, sources));
  while (started) pthread_join(threads[--started], NULL);
  return status;
}

// Returns what follows a number from 1 up, or NULL.
static const char *parse_count(const char *text, uint64_t *count) {
  char *rest;
  errno = 0;
  *count = strtoull(text, &rest, 10);
  return *text >= '0' && *text <= '9' && *count && !errno ? rest : NULL;
}

static int configure(Batch *batch, const Arguments *arguments, uint64_t *threads) {
  const char *rest;
  *threads = MIN(available_cores(), MAX_THREADS);
  if (arguments->threads &&
      (!(rest = parse_count(arguments->threads, threads)) || *rest || *threads > MAX_THREADS)) {
    return complain(BFC_BAD_USAGE, "'%s' is not valid for -j; give a number from 1 to %d",
                    arguments->threads, MAX_THREADS);
  }
  rest = parse_count(arguments->shard ? arguments->shard : "1/1", &batch->shard);
  if (!rest || *rest != '/' || !(rest = parse_count(rest + 1, &batch->shards)) || *rest ||
      batch->shard-- > batch->shards) {
    return complain(BFC_BAD_USAGE, "'%s' is not valid for --shard; give K/N, with K from 1 to N",
                    arguments->shard);
  }
  struct rlimit space;
  if (getrlimit(RLIMIT_AS, &space) == 0 && space.rlim_cur != RLIM_INFINITY) {
    share_one_heap();
    *threads = MIN(*threads, MAX(space.rlim_cur / SPACE_PER_THREAD, 1));
  }
  return workshop_open(&batch->shop, arguments);
}

int run_batch(const Arguments *arguments) {
  Batch *batch = calloc(1, sizeof *batch);
  if (!batch) return complain(BFC_LIMIT, "out of memory");
  Sources sources = {0};
  uint64_t threads = 0;
  // A reader that has gone is found by EPIPE, so that the journal is closed and the status true.
  signal(SIGPIPE, SIG_IGN);
  int status = configure(batch, arguments, &threads);
  if (!status) status = sources_open(&sources, arguments);
  if (!status) status = results_open(&batch->results, arguments, &sources);
  if (!status) {
    catch_signals();
    status = run_jobs(batch, &sources, threads);
  }
  status = results_close(&batch->results, status);
  sources_close(&sources);
  cache_free(batch->shop.cache);
  free(batch);
  obey_signal();
  return status;
}
