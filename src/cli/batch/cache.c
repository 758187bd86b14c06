// The compiled programs of a batch, by source and language options. The first job to want one
// compiles it while the others wait. Past a budget, those that were used longest ago are dropped.
#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>

#include "cli/batch/batch.h"

// A program takes some BYTES_PER_BYTE for each byte of its source.
enum { BUCKETS = 1 << 14, BUDGET = 256 << 20, BYTES_PER_BYTE = 16, OVERHEAD = 8192 };

struct Entry {
  LIST_ENTRY(Entry) in_bucket;
  TAILQ_ENTRY(Entry) by_age;  // while no job holds it
  Text key;
  size_t users, weight;
  bool is_ready;
  bfc_program *program;
  bfc_error error;
};

struct Cache {
  pthread_mutex_t lock;
  pthread_cond_t compiled;
  LIST_HEAD(, Entry) buckets[BUCKETS];
  TAILQ_HEAD(, Entry) idle;
  size_t weight;
};

Cache *cache_new(void) {
  Cache *cache = calloc(1, sizeof *cache);
  if (!cache) return NULL;
  pthread_mutex_init(&cache->lock, NULL);
  pthread_cond_init(&cache->compiled, NULL);
  TAILQ_INIT(&cache->idle);
  return cache;
}

static void trim(Cache *cache, size_t budget, const Entry *spared) {
  for (Entry *entry = TAILQ_FIRST(&cache->idle), *next; entry != spared && cache->weight > budget;
       entry = next) {
    next = TAILQ_NEXT(entry, by_age);
    TAILQ_REMOVE(&cache->idle, entry, by_age);
    LIST_REMOVE(entry, in_bucket);
    cache->weight -= entry->weight;
    bfc_program_free(entry->program);
    free(entry->key.items);
    free(entry);
  }
}

void cache_free(Cache *cache) {
  if (cache) trim(cache, 0, NULL);
  free(cache);
}

static size_t bucket_of(const Text *key) {
  uint32_t hash = 2166136261U;
  for (size_t i = 0; i < key->count; i++) hash = (hash ^ (uint8_t)key->items[i]) * 16777619U;
  return hash % BUCKETS;
}

// Returns the entry's weight.
static size_t compile(Entry *entry, Job *job, const bfc_options *options) {
  double start = clock_seconds();
  Text file = {0};
  const Text *code = job->is_inline ? &job->source : &file;
  if (job->is_inline || !read_file(job->source.items, BFC_MAX_SOURCE, &file, &entry->error)) {
    entry->program = bfc_compile(code->items, code->count, options, &entry->error);
  }
  free(file.items);
  job->compile_seconds = clock_seconds() - start;
  return OVERHEAD + entry->key.count + (entry->program ? code->count * BYTES_PER_BYTE : 0);
}

// Called with the lock held. A new entry takes the key over.
static Entry *find_or_add(Cache *cache, Text *key, size_t bucket) {
  Entry *entry;
  LIST_FOREACH(entry, &cache->buckets[bucket], in_bucket) {
    if (entry->key.count != key->count || memcmp(entry->key.items, key->items, key->count) != 0)
      continue;
    if (!entry->users++) TAILQ_REMOVE(&cache->idle, entry, by_age);
    return entry;
  }
  if (!(entry = malloc(sizeof *entry))) return NULL;
  *entry = (Entry){.key = *key, .users = 1};
  key->items = NULL;
  LIST_INSERT_HEAD(&cache->buckets[bucket], entry, in_bucket);
  return entry;
}

const bfc_program *cache_acquire(Cache *cache, Job *job, const bfc_options *options,
                                 Entry **acquired) {
  Text key = {0};
  text_append(&key, job->language.items, job->language.count);
  text_puts(&key, job->is_inline ? "\ncode " : "\npath ");
  text_append(&key, job->source.items, job->source.count);
  size_t bucket = bucket_of(&key);
  pthread_mutex_lock(&cache->lock);
  Entry *entry = *acquired = key.failed ? NULL : find_or_add(cache, &key, bucket);
  if (entry && !key.items) {
    pthread_mutex_unlock(&cache->lock);
    entry->weight = compile(entry, job, options);
    pthread_mutex_lock(&cache->lock);
    cache->weight += entry->weight;
    entry->is_ready = true;
    pthread_cond_broadcast(&cache->compiled);
  }
  while (entry && !entry->is_ready) pthread_cond_wait(&cache->compiled, &cache->lock);
  pthread_mutex_unlock(&cache->lock);
  free(key.items);
  if (!entry) fail_out_of_memory(&job->error);
  if (entry && !entry->program) job->error = entry->error;
  return entry ? entry->program : NULL;
}

void cache_release(Cache *cache, Entry *entry) {
  if (!entry) return;
  pthread_mutex_lock(&cache->lock);
  if (!--entry->users) {
    TAILQ_INSERT_TAIL(&cache->idle, entry, by_age);
    trim(cache, BUDGET, entry);
  }
  pthread_mutex_unlock(&cache->lock);
}
