// Keeps speculation from costing much more than it saves. All sums are work, as base/thresholds.h
// prices it. The budget gains a small share of the work of units, and what traces save. It pays for
// stepping and learning. While it is empty, the run stays in its units.
//
// Learning pays only once most of the hot code has traces. So while new traces promise much, the
// budget may borrow: little for a large unit, which has much to learn, and more as savings come
// in.
#pragma once

#include "base/thresholds.h"

// A trial is a stay outside a unit's own code.
typedef struct {
  double balance;
  double waited, spent, saved, borrowed;  // in all
  double advance;                         // that may be borrowed before anything is saved
  double before, after;                   // sums over recent traces, as in budget_learn
  double saved_lately;                    // in this trial
  int setbacks;                           // trials in a row that lost; each doubles the next wait
} Budget;

// Credits the work of a unit of this many nodes.
void budget_wait(Budget *budget, double work, size_t nodes);

void budget_pay(Budget *budget, double cost);

// A new trace costs `after`, for what cost `before`.
void budget_learn(Budget *budget, double before, double after);

// What traces have saved may be negative.
void budget_save(Budget *budget, double saving);

// Returns false if the budget cannot afford one.
bool budget_begin_trial(Budget *budget);
bool budget_ends_trial(const Budget *budget);
void budget_end_trial(Budget *budget);
