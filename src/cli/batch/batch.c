// The threads of a batch. Jobs pass through a window of fixed size, so that results come out in
// order and memory does not grow with their number.
#include "cli/batch/batch.h"

#include <errno.h>
#include <inttypes.h>
#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum { WINDOW = 1024, MAX_THREADS = WINDOW, MAX_HELD_BYTES = 256 << 20 };

typedef struct {
  const bfc_options *options;
  uint64_t shard, shards;  // the former from 0
  Cache *cache;
  Results results;

  pthread_mutex_t lock;  // over all below
  pthread_cond_t has_work, has_room;
  // Counts of jobs; job i is in slot i % WINDOW.
  uint64_t added, started, delivered;
  size_t held_bytes;  // of jobs that wait to run, and of results that wait their turn
  bool is_delivering, has_ended;
  int status;  // not 0 once the batch must stop
  Job window[WINDOW];
} Batch;

static size_t held_by(const Job *job) { return job->output.count + job->expected.count; }

// Called with the lock held. One worker at a time delivers, for all.
static void deliver_finished(Batch *batch) {
  if (batch->is_delivering) return;
  batch->is_delivering = true;
  Job *job;
  while (!batch->status && batch->delivered < batch->started &&
         (job = &batch->window[batch->delivered % WINDOW])->is_done) {
    size_t held = held_by(job) + job->text.count;
    pthread_mutex_unlock(&batch->lock);
    int status = results_deliver(&batch->results, job);
    job_clear(job);
    pthread_mutex_lock(&batch->lock);
    if (batch->held_bytes > MAX_HELD_BYTES) pthread_cond_broadcast(&batch->has_work);
    batch->held_bytes -= held;
    batch->delivered++;
    if (status) batch->status = status;
  }
  batch->is_delivering = false;
  if (batch->added - batch->delivered <= WINDOW / 2 || batch->status) {
    pthread_cond_signal(&batch->has_room);
  }
}

// The oldest job may always start, since nothing can be delivered before it.
static bool may_start(const Batch *batch) {
  return batch->started < batch->added &&
         (batch->held_bytes <= MAX_HELD_BYTES || batch->started == batch->delivered);
}

static void *work(void *context) {
  Batch *batch = context;
  bfc_run *run = NULL;
  pthread_mutex_lock(&batch->lock);
  while (!batch->has_ended) {
    if (!may_start(batch) || batch->status) {
      pthread_cond_wait(&batch->has_work, &batch->lock);
      continue;
    }
    Job *job = &batch->window[batch->started++ % WINDOW];
    pthread_mutex_unlock(&batch->lock);
    job_run(job, batch->options, batch->cache, &run);
    pthread_mutex_lock(&batch->lock);
    job->is_done = true;
    batch->held_bytes += held_by(job);
    deliver_finished(batch);
  }
  pthread_mutex_unlock(&batch->lock);
  bfc_run_free(run);
  return NULL;
}

// A signal does not wake a condition, so the main thread never waits long.
static void wait_briefly(Batch *batch) {
  struct timespec until;
  clock_gettime(CLOCK_REALTIME, &until);
  until.tv_nsec += 20000000;
  until.tv_sec += until.tv_nsec / 1000000000;
  until.tv_nsec %= 1000000000;
  pthread_cond_timedwait(&batch->has_room, &batch->lock, &until);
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
  pthread_mutex_lock(&batch->lock);
  bool has_room = wait_for_room(batch, WINDOW - 1);
  if (has_room) {
    batch->held_bytes += job->text.count;
    batch->window[batch->added++ % WINDOW] = *job;
    *job = (Job){0};
    pthread_cond_signal(&batch->has_work);
  }
  pthread_mutex_unlock(&batch->lock);
  return has_room;
}

static int feed(Batch *batch, JobSource *source) {
  int status = 0;
  bool goes_on = true;
  Job job = {0};
  for (uint64_t number = 1; goes_on && !status && source_next(source, &job); number++) {
    job.number = number;
    bool skip = (number - 1) % batch->shards != batch->shard;
    if (!skip && batch->results.is_resuming) {
      job_identify(&job, batch->options);
      status = results_recall(&batch->results, &job, &skip);
    }
    if (!skip && !status) goes_on = add_job(batch, &job);
    job_clear(&job);
  }
  return status;
}

// Lets the workers finish, or if the batch was cut short, ends the process between two records.
static int drain(Batch *batch, int status) {
  pthread_mutex_lock(&batch->lock);
  if (wait_for_room(batch, 0)) {
    batch->has_ended = true;
    pthread_cond_broadcast(&batch->has_work);
    pthread_mutex_unlock(&batch->lock);
    return status;
  }
  if (!batch->status) batch->status = BFC_LIMIT;
  for (double start = clock_seconds(); batch->is_delivering && clock_seconds() - start < 1;) {
    wait_briefly(batch);
  }
  if (!batch->is_delivering) results_close(&batch->results, batch->status);
  if (!batch->is_delivering) fflush(stdout);
  obey_signal();
  _exit(batch->status == DONE ? 0 : batch->status);
}

static int run_jobs(Batch *batch, JobSource *source, uint64_t thread_count) {
  pthread_t threads[MAX_THREADS];
  size_t started = 0;
  // Workers inherit this mask, so that signals reach the thread that may be blocked in a read.
  sigset_t all, before;
  sigfillset(&all);
  sigdelset(&all, SIGSEGV);
  pthread_sigmask(SIG_SETMASK, &all, &before);
  while (started < thread_count && !pthread_create(&threads[started], NULL, work, batch)) started++;
  pthread_sigmask(SIG_SETMASK, &before, NULL);
  if (!started) return complain(BFC_LIMIT, "cannot start a thread");
  int status = drain(batch, feed(batch, source));
  while (started) pthread_join(threads[--started], NULL);
  return status;
}

static uint64_t available_cores(void) {
#ifdef __linux__
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) return (uint64_t)CPU_COUNT(&allowed);
#endif
  return (uint64_t)MAX(sysconf(_SC_NPROCESSORS_ONLN), 1);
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
  if (!arguments->timeout) bfc_options_set(arguments->options, "timeout", "60", NULL);
  if (!arguments->max_output) bfc_options_set(arguments->options, "max-output", "16M", NULL);
  batch->options = arguments->options;
  return 0;
}

int run_batch(const Arguments *arguments) {
  Batch *batch = calloc(1, sizeof *batch);
  Cache *cache = cache_new();
  JobSource source = {0};
  uint64_t threads = 0;
  int status = batch && cache ? 0 : complain(BFC_LIMIT, "out of memory");
  if (batch && cache && !(status = configure(batch, arguments, &threads)) &&
      !(status = source_open(&source, arguments)) &&
      !(status = results_open(&batch->results, arguments))) {
    batch->cache = cache;
    pthread_mutex_init(&batch->lock, NULL);
    pthread_cond_init(&batch->has_work, NULL);
    pthread_cond_init(&batch->has_room, NULL);
    catch_signals();
    status = run_jobs(batch, &source, threads);
  }
  int read_status = source_close(&source);
  if (batch) status = results_close(&batch->results, status ? status : read_status);
  cache_free(cache);
  free(batch);
  obey_signal();
  return status;
}
