// What each node of the program has been seen to do. All of it is advice: it decides what is worth
// guessing, and never what is true.
#pragma once

#include "ir/ir.h"

enum {
  TRIPS_VARY = 1,        // a loop or a scan has not always made the same number of turns
  DIRTY_CELL = 2,        // a store found its cell not 0
  DIRTY_SOURCE = 4,      // or its source
  NO_GUESS_OF_CELL = 8,  // a guess that it is 0 has failed too often
  NO_GUESS_OF_SOURCE = 16,
};

typedef enum { ITS_CELL, ITS_SOURCE } Side;

// A closed form of level 0 repeats plain turns, and one of a higher level repeats turns and lower
// closed forms.
enum { CYCLE_LEVELS = 3 };

// After this many failures in a row, a bulk walk is no longer tried.
enum { MAX_FAILED_BULK_WALKS = 12 };

typedef struct {
  uint32_t head;  // the newest here, or 0
  uint8_t flags;
  uint8_t ways[2];       // how often lately a test found 0, and did not
  uint8_t cleanness[2];  // by Side: rises with each 0, and falls fast otherwise

  // Of a loop or a scan.
  uint8_t whole_runs;       // that were seen from start to end
  uint16_t trips;           // of the last of those
  uint16_t recorded_trips;  // so far, while the recorder is in it
  uint16_t turns, ends;     // recent ones, which give the mean
  uint8_t cycle_levels;     // how many have been found
  bool has_walked_in_bulk;
  uint8_t failed_bulk_walks;     // since the last that was found
  uint16_t waste[CYCLE_LEVELS];  // the steps of recent searches that failed
} Site;

// The nodes of a huge program share sites.
enum { MAX_SITES = 1 << 19 };

// A program with its sites.
typedef struct {
  const Ir *ir;
  Site *sites;
  size_t site_mask;  // which a node's index is cut to
} Feedback;

static inline Site *site_at(const Feedback *feedback, size_t node) {
  return &feedback->sites[node & feedback->site_mask];
}
static inline uint32_t index_in(const Feedback *feedback, const Node *node) {
  return (uint32_t)(node - feedback->ir->items);
}
static inline Site *site_of(const Feedback *feedback, const Node *node) {
  return site_at(feedback, index_in(feedback, node));
}

static inline void note_way(Site *site, bool goes_in) {
  if (++site->ways[goes_in] < UINT8_MAX) return;
  site->ways[0] /= 2;
  site->ways[1] /= 2;
}

static inline void note_operand(Site *site, Side side, uint64_t value) {
  int cleanness = site->cleanness[side] + (value ? -24 : 1);
  site->cleanness[side] = (uint8_t)MIN(MAX(cleanness, 0), UINT8_MAX);
  if (value) site->flags |= DIRTY_CELL << side;
}

static inline bool is_mostly_clean(const Site *site, Side side) {
  return site->cleanness[side] >= 64;
}

static inline bool is_likely_zero(const Site *site, Side side) {
  return !(site->flags & NO_GUESS_OF_CELL << side) &&
         (!(site->flags & DIRTY_CELL << side) || is_mostly_clean(site, side));
}

static inline void note_turns(Site *site, uint64_t turns, unsigned ends) {
  if (site->turns >= 1 << 14 || site->ends >= 1 << 10) {
    site->turns /= 2;
    site->ends /= 2;
  }
  site->turns += (uint16_t)MIN(turns, 1 << 10);
  site->ends += (uint16_t)ends;
}

static inline void note_whole_run(Site *site, uint64_t trips) {
  if (trips > UINT16_MAX || (site->whole_runs && site->trips != trips)) site->flags |= TRIPS_VARY;
  site->trips = (uint16_t)trips;
  site->whole_runs += site->whole_runs < UINT8_MAX;
}

// A way that is seldom taken needs few traces, and so raises no doubt.
static inline bool goes_both_ways(const Site *site) {
  enum { ODDS = 8 };
  return MIN(site->ways[0], site->ways[1]) * ODDS > MAX(site->ways[0], site->ways[1]);
}

// Whether a loop, once entered, makes more turns than this on average.
static inline bool runs_longer(const Site *site, unsigned turns) {
  return site->turns > turns * site->ends + 1U;
}

static inline bool has_steady_trips(const Site *site) {
  return site->whole_runs >= 2 && !(site->flags & TRIPS_VARY);
}

// A loop that is shorter than this is a branch in disguise.
static inline bool is_long(const Site *site) { return runs_longer(site, 3); }

// Following such a loop to its end would take a trace for each number of turns.
static inline bool is_irregular(const Site *site) {
  return is_long(site) && !has_steady_trips(site);
}

static inline double mean_turns(const Site *site) {
  return (double)site->turns / MAX(site->ends, 1);
}
