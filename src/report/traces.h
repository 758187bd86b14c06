// What a run has guessed, and which guards have failed: the part of --stats and --profile.
#pragma once

#include "tiers/tiers.h"

// Lines of text, or members of a JSON object, each after a comma.
void summarize_speculation(const Tiers *tiers, const Source *source, bool as_json, Text *out);

// The same for each trace that has run, the busiest first. This needs a profiled run.
void profile_traces(const Tiers *tiers, const PlaceIndex *places, bool as_json, Text *out);

// The profiling engine's counters for the instruction of a trace at this address.
static inline const uint64_t *trace_hits(const Backend *backend, const uint8_t *instruction) {
  return backend->hits + (instruction - backend->chunks.items[0]) * HIT_KINDS;
}

// The instructions that a trace has run in a profiled run.
uint64_t trace_work(const Backend *backend, const Trace *trace);
