// Keeps speculation from costing much more than it saves. The account gains a small share of the
// time that the program's own code runs, and what rules save. It pays for stepping and learning.
// While it is in debt, the run stays in the program's own code.
//
// Learning pays only once most of the hot code has rules. So while new rules promise much, the
// account gets grants as well, from a fund that grows with the promise, and with the time that the
// run has lasted.
#pragma once

#include "base/util.h"

// Times are in nanoseconds. A trial is a stay outside the program's own code.
typedef struct {
  double balance;
  double spent_lately;   // since the last rule was made
  double saved_lately;   // in this trial
  double waited;         // in the program's own code
  double last_look;      // at the clock, there; else 0
  double granted;        // and not yet repaid by savings
  double before, after;  // sums over recent rules, as in account_learn
  double lost_lately;    // by rules, since the last was made
  int setbacks;          // trials in a row that lost time; each doubles the wait for the next
  uint64_t trials;
} Account;

static inline double nanoseconds(void) { return clock_seconds() * 1e9; }

void account_pay(Account *account, double cost);

// A new rule is thought to take the time `after`, for what took `before`.
void account_learn(Account *account, double before, double after);

// Rules have run for `time`, and are thought to have saved this much, which may be negative.
void account_save(Account *account, double saving, double time);

// Credits the time since the last call, in which the program's own code has used this much fuel.
void account_wait(Account *account, int64_t fuel);

bool account_allows_trial(const Account *account);
void account_begin_trial(Account *account);
bool account_ends_trial(const Account *account);
void account_end_trial(Account *account);
