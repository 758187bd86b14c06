#include "speculate/account.h"

static const double MEMORY = 0.95;  // of the rules before the last
enum { MAX_SETBACKS = 6, MAX_PROMISE = 12 };

static double credit(const Account *account) {
  if (account->before < TRACING.hopeful_gain * account->after || account->setbacks) return 0;
  double limit = account->advance + TRACING.leverage * MAX(account->saved, 0);
  return MAX(MIN(limit, TRACING.most_borrowed) - account->borrowed, 0);
}

void account_wait(Account *account, double work, size_t nodes) {
  account->waited += work;
  account->balance += work * TRACING.share;
  account->advance += work * MIN(TRACING.small_unit / (double)nodes, 1);
  account->advance = MIN(account->advance, TRACING.most_advanced);
}

void account_pay(Account *account, double cost) {
  double loan = MIN(MAX(cost - account->balance, 0), credit(account));
  account->borrowed += loan;
  account->balance += loan - cost;
  account->spent += cost;
}

void account_learn(Account *account, double before, double after) {
  account->before = account->before * MEMORY + MIN(before, MAX_PROMISE * after);
  account->after = account->after * MEMORY + after;
}

// The caps keep one good phase from paying for a long bad one.
void account_save(Account *account, double saving) {
  account->saved += saving;
  account->saved_lately = MIN(account->saved_lately + saving, TRACING.most_borrowed / 4);
  if (saving < 0) account_pay(account, -saving);
  if (saving > 0) account->balance = MIN(account->balance + saving, 2 * TRACING.most_borrowed);
}

// What was put by during a longer wait is not spent on a longer trial.
bool account_begin_trial(Account *account) {
  double stake = TRACING.stake * (1 << account->setbacks);
  if (account->waited < TRACING.first_wait || account->balance + credit(account) < stake)
    return false;
  if (account->setbacks) account->balance = MAX(TRACING.stake, account->balance / 4);
  account->saved_lately = 0;
  return true;
}

bool account_ends_trial(const Account *account) {
  return account->balance < 0 || account->saved_lately < -TRACING.stake;
}

void account_end_trial(Account *account) {
  bool is_setback = account->saved_lately < -TRACING.stake / 4;
  account->setbacks = is_setback ? MIN(account->setbacks + 1, MAX_SETBACKS) : 0;
}
