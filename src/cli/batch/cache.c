#include "cli/batch/cache.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

#include "cli/files.h"
#include "cli/signals.h"

enum { BUCKETS = 1 << 14, BUDGET = 256 << 20, MAX_WARNED = 20 };

// A search brings millions of short programs, each once. So such code is shared only when it is
// seen again, and no entry weighs so little that more than MAX_ENTRIES are kept.
enum { SHORT_CODE = 1000, MAX_ENTRIES = BUCKETS };

typedef enum { UNREAD, READ, COMPILED } Stage;

struct Entry {
  // Under the cache's lock.
  Entry *next_in_bucket;
  Entry *older, *newer;  // a ring through the cache's `idle`, while no job holds it
  Text key;
  size_t bucket, users, weight;

  bool is_private;  // to one job, and so in no list
  bool has_warned;
  pthread_mutex_t lock;  // held while the stage advances
  _Atomic Stage stage;
  Text code;  // of a file, until it is compiled
  Digest digest;
  bfc_program *program;
  bfc_error error;
};

struct Cache {
  pthread_mutex_t lock;
  Entry *buckets[BUCKETS], idle;
  size_t weight, budget;
  atomic_uint warned;
  atomic_uint seen[BUCKETS];  // part of the hash of the last short code in each
};

Cache *cache_new(void) {
  Cache *cache = calloc(1, sizeof *cache);
  if (!cache) return NULL;
  pthread_mutex_init(&cache->lock, NULL);
  cache->idle.older = cache->idle.newer = &cache->idle;
  struct rlimit space = {.rlim_cur = RLIM_INFINITY};
  getrlimit(RLIMIT_AS, &space);
  cache->budget = (size_t)MIN(space.rlim_cur / 8, BUDGET);
  return cache;
}

static void leave_ring(Entry *entry) {
  entry->older->newer = entry->newer;
  entry->newer->older = entry->older;
}

// It takes the key over.
static Entry *new_entry(Text *key) {
  Entry *entry = malloc(sizeof *entry);
  if (!entry) return NULL;
  *entry = (Entry){.key = *key, .users = 1};
  pthread_mutex_init(&entry->lock, NULL);
  key->items = NULL;
  return entry;
}

static void free_entry(Entry *entry) {
  pthread_mutex_destroy(&entry->lock);
  bfc_program_free(entry->program);
  free(entry->code.items);
  free(entry->key.items);
  free(entry);
}

static void trim(Cache *cache, size_t budget, const Entry *spared) {
  for (Entry *entry = cache->idle.newer, *next; entry != spared && cache->weight > budget;
       entry = next) {
    next = entry->newer;
    leave_ring(entry);
    Entry **link = &cache->buckets[entry->bucket];
    while (*link != entry) link = &(*link)->next_in_bucket;
    *link = entry->next_in_bucket;
    cache->weight -= entry->weight;
    free_entry(entry);
  }
}

void cache_free(Cache *cache) {
  if (cache) trim(cache, 0, &cache->idle);
  free(cache);
}

void cache_empty(Cache *cache) {
  take_lock(&cache->lock);
  trim(cache, 0, &cache->idle);
  pthread_mutex_unlock(&cache->lock);
}

// Called with the lock held.
static Entry *find_or_add(Cache *cache, Text *key, size_t bucket, bool has_warned) {
  Entry *entry = cache->buckets[bucket];
  for (; entry; entry = entry->next_in_bucket) {
    if (entry->key.count != key->count || memcmp(entry->key.items, key->items, key->count) != 0)
      continue;
    if (!entry->users++) leave_ring(entry);
    return entry;
  }
  if (!(entry = new_entry(key))) return NULL;
  entry->next_in_bucket = cache->buckets[bucket];
  entry->bucket = bucket;
  entry->has_warned = has_warned;
  return cache->buckets[bucket] = entry;
}

// Returns true, with the entry locked, if it falls to this job to bring it to the stage.
static bool begin_stage(Entry *entry, Stage stage) {
  if (entry->stage >= stage) return false;
  pthread_mutex_lock(&entry->lock);
  if (entry->stage < stage) return true;
  pthread_mutex_unlock(&entry->lock);
  return false;
}

static void weigh(Cache *cache, Entry *entry) {
  size_t weight = sizeof *entry + entry->key.capacity + entry->code.capacity +
                  (entry->program ? bfc_program_size(entry->program) : 0);
  weight = MAX(weight, cache->budget / MAX_ENTRIES);
  take_lock(&cache->lock);
  cache->weight += weight - entry->weight;
  entry->weight = weight;
  // The machine's failure is not the program's, so no later job may find it.
  if (is_out_of_memory(&entry->error)) entry->key.count = 0;
  trim(cache, cache->budget, &cache->idle);
  pthread_mutex_unlock(&cache->lock);
}

static void end_stage(Cache *cache, Entry *entry, Stage stage) {
  if (!entry->is_private) weigh(cache, entry);
  entry->stage = stage;
  pthread_mutex_unlock(&entry->lock);
}

static const Text *code_of(const Entry *entry, const Job *job) {
  return job->is_inline ? &job->source : &entry->code;
}

static Entry *entry_for(Cache *cache, Text *key, bool is_short) {
  uint64_t hash = digest_add((Digest){0}, key->items, key->count).low;
  size_t bucket = hash % BUCKETS;
  unsigned mark = (unsigned)(hash >> 32);
  if (is_short && atomic_exchange(&cache->seen[bucket], mark) != mark) {
    Entry *entry = new_entry(key);
    if (entry) entry->is_private = true;
    return entry;
  }
  take_lock(&cache->lock);
  Entry *entry = find_or_add(cache, key, bucket, is_short);
  pthread_mutex_unlock(&cache->lock);
  return entry;
}

Entry *cache_acquire(Cache *cache, Job *job) {
  Text key = {0};
  key.failed = !RESERVE(key, job->language.count + job->source.count + 8);
  text_append(&key, job->language.items, job->language.count);
  text_puts(&key, job->is_inline ? "\ncode " : "\npath ");
  text_append(&key, job->source.items, job->source.count);
  bool is_short = job->is_inline && job->source.count < SHORT_CODE;
  Entry *entry = key.failed ? NULL : entry_for(cache, &key, is_short);
  free(key.items);
  if (!entry) return NULL;
  if (begin_stage(entry, READ)) {
    Reading how = {"source", BFC_MAX_SOURCE, job->patience};
    if (!job->is_inline && read_file(job->source.items, how, &entry->code, &entry->error)) {
      entry->digest =
          digest_add((Digest){.low = 1}, entry->error.message, strlen(entry->error.message));
    } else {
      entry->digest =
          digest_add((Digest){0}, code_of(entry, job)->items, code_of(entry, job)->count);
    }
    end_stage(cache, entry, READ);
  }
  job->identity.low ^= entry->digest.low;
  job->identity.high ^= entry->digest.high;
  return entry;
}

static void warn(Cache *cache, const bfc_program *program, const Job *job) {
  bool is_ignored = job->input.count && bfc_own_input(program) >= 0;
  if (!is_ignored && !bfc_warning(program, 0, &(bfc_error){0})) return;
  unsigned earlier = cache->warned++;
  if (earlier < MAX_WARNED)
    print_warnings(program, job->is_inline ? job->id.items : job->source.items, is_ignored);
  if (earlier == MAX_WARNED) complain(0, "more programs have warnings; --check shows a program's");
}

const bfc_program *cache_compile(Cache *cache, Entry *entry, Job *job, const bfc_options *options) {
  if (begin_stage(entry, COMPILED)) {
    double start = clock_seconds();
    const Text *code = code_of(entry, job);
    if (!entry->error.status)
      entry->program = bfc_compile(code->items, code->count, options, &entry->error);
    free(entry->code.items);
    entry->code = (Text){0};
    job->compile_seconds = MAX(clock_seconds() - start, 1e-6);
    if (entry->program && !entry->has_warned) warn(cache, entry->program, job);
    end_stage(cache, entry, COMPILED);
  }
  if (!entry->program) job->error = entry->error;
  return entry->program;
}

void cache_release(Cache *cache, Entry *entry) {
  if (!entry) return;
  if (entry->is_private) {
    free_entry(entry);
    return;
  }
  take_lock(&cache->lock);
  if (!--entry->users) {
    entry->older = cache->idle.older;
    entry->newer = &cache->idle;
    entry->older->newer = cache->idle.older = entry;
    trim(cache, cache->budget, entry);
  }
  pthread_mutex_unlock(&cache->lock);
}
