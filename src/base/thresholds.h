// All that steers the tiers. Every figure is a count of work and no clock is read, so a run changes
// tiers at the same places every time.
#pragma once

#include "base/config.h"

// *Heat* counts the commands that the baseline interpreter runs, a row of equal ones being one.
typedef struct {
  uint32_t hot_loop;       // heat at which a loop is compiled,
  uint32_t hot_per_node;   // and this much more for each of its nodes
  uint32_t growth;         // a loop round it is compiled instead, at up to this many times all heat
  uint32_t large_unit;     // nodes from which a unit leaves out the blocks that have never run,
  uint32_t large_block;    // if they have this many
  uint32_t copied_bytes;   // from which a loop shares its unit with its copies
  uint32_t hot_unit;       // fuel at which -O3 replaces a unit's bytecode by native code,
  uint32_t fuel_per_node;  // and this much more for each of its nodes,
  uint32_t cached_nodes;   // which rises with their square once they outgrow the CPU's caches
} Thresholds;

static inline Thresholds thresholds_for(Tiering tiering) {
  static const Thresholds TABLE[] = {
      [TIERING_COUNTED] = {1500, 4, 12, 150000, 400, 32, 30000, 150, 16000},
      [TIERING_EAGER] = {0, 0, 1, UINT32_MAX, UINT32_MAX, 0, 0, 0, 1},
      [TIERING_RESTLESS] = {12, 0, 0, 0, 0, 0, 100, 0, 1},
      [TIERING_NEVER] = {.cached_nodes = 1},
  };
  return TABLE[tiering];
}

// What work costs. The unit is about a hundredth of a nanosecond, but only the ratios matter.
typedef struct {
  int unit_node;   // in a unit's own code
  int trace_node;  // in a trace, which must also find its way
  int trace;       // to install one
} Prices;

static const Prices BYTECODE_PRICES = {60, 95, 600000}, NATIVE_PRICES = {26, 42, 2000000},
                    LINKED_PRICES = {35, 200, 600000};

enum {
  PROFILED_NODE_PRICE = 1000,
  RECORDED_NODE_PRICE = 2800,
  COMPILED_NODE_PRICE = 12000,
  EXIT_PRICE = 8000,  // of leaving compiled code and coming back
  // Kernels and memory cost the same in any code.
  SCAN_PRICE = 150,
  SCAN_STEP_PRICE = 30,  // or 32 bytes of vector code
  SHUTTLE_PRICE = 3500,
  BULK_WALK_PRICE = 3000,
  COLUMN_PRICE = 30,         // for each word of a bulk walk
  PAGE_PRICE = 1900,         // of a turn that goes to another page,
  PAGE_IN_BULK_PRICE = 300,  // and where pages are fetched side by side
};

// When traces are worth trying: see speculate/budget.h.
static const struct {
  double first_wait;     // work in units before the first trial
  double stake;          // that a trial needs, and that traces may lose
  double share;          // of the work in units, which may go to tracing
  double patience;       // work after which that share has halved,
  double least_share;    // and the least that it falls to
  double hopeful_share;  // which may be borrowed too, while new traces promise much
  double small_unit;     // nodes up to which all the work may be borrowed, if they promise most,
  double first_loan;     // and the share of it that is lent on any promise
  double leverage;       // the loan for each unit of work that has been saved
  double most_lent;      // on the strength of either of those two
  double toll;           // on all that runs in traces, since savings are only estimates
  double least_gain, full_gain;  // that new traces promise, for any hope and for all
  double prior_gain;             // that the first trials count on
  double sample_gap;             // the least work between samples, as a share of all so far
} TRACING = {2e8, 1.5e7, 0.02, 2e10, 0.005, 0.045, 3000, 0.3, 5, 2e9, 0.1, 1.5, 12, 3.5, 0.02};
