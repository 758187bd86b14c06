// Keeps speculation from costing much more than it saves. All sums are work, as base/thresholds.h
// prices it. The account gains a small share of the work of units, and what rules save. It pays for
// stepping and learning. While it is empty, the run stays in its units.
//
// Learning pays only once most of the hot code has rules. So while new rules promise much, the
// account may borrow: little for a large unit, which has much to learn, and more as savings come
// in.
#pragma once

#include "base/thresholds.h"

// A trial is a stay outside a unit's own code.
typedef struct {
  double balance;
  double waited, spent, saved, borrowed;  // in all
  double advance;                         // that may be borrowed before anything is saved
  double before, after;                   // sums over recent rules, as in account_learn
  double saved_lately;                    // in this trial
  int setbacks;                           // trials in a row that lost; each doubles the next wait
} Account;

// Credits the work of a unit of this many nodes.
void account_wait(Account *account, double work, size_t nodes);

void account_pay(Account *account, double cost);

// A new rule costs `after`, for what cost `before`.
void account_learn(Account *account, double before, double after);

// What rules have saved may be negative.
void account_save(Account *account, double saving);

// Returns false if the account cannot afford one.
bool account_begin_trial(Account *account);
bool account_ends_trial(const Account *account);
void account_end_trial(Account *account);
