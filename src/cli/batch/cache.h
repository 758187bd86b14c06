// The programs of a batch, by source and language options. The first job to want one reads or
// compiles it while the others wait. Past a budget, those that were used longest ago are dropped.
#pragma once

#include "cli/batch/job.h"

typedef struct Cache Cache;
typedef struct Entry Entry;

Cache *cache_new(void);
void cache_free(Cache *cache);
void cache_empty(Cache *cache);  // of the programs that no job holds

// Reads the job's source, and adds it to the job's identity. Returns NULL if memory ran out.
Entry *cache_acquire(Cache *cache, Job *job);
void cache_release(Cache *cache, Entry *entry);

// Returns the program, or NULL with the job's error set.
const bfc_program *cache_compile(Cache *cache, Entry *entry, Job *job, const bfc_options *options);
