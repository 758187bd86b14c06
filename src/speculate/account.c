#include "speculate/account.h"

static const double SHARE = 0.03;      // of the time in the program's own code
static const double TOLL = 0.15;       // on the time in rules, since savings are only estimates
static const double STAKE = 9e4;       // that a trial starts with
static const double FIRST_WAIT = 8e6;  // since the first trial also pays to page the optimizer in
static const double FIRST_GRANT = 15e4, GRANT_PER_COST = 3, GRANT_PER_WAIT = 2;
static const double FIRST_FUND = 4e6, MAX_FUND = 16e7;
static const double FUND_RAMP = 1e8;    // the wait at which the fund has grown by as much again
static const double MAX_BALANCE = 5e7;  // so that one good phase cannot pay for a long bad one
static const double MAX_LOSS = 15e4, MAX_HOPEFUL_LOSS = 2e6;  // by the rules of one trial
static const double MAX_TIME_PER_FUEL = 8;              // any more was spent waiting, or paused
static const double HOPEFUL_GAIN = 2.2, MAX_GAIN = 12;  // as ratios of time
static const double RICH_GAIN = 4;  // beyond which the fund's bounds grow in proportion
static const double MEMORY = 0.95;  // of the rules before the last
enum { MAX_SETBACKS = 5 };

// Rules that lose time with nothing more to learn have had their chance.
static bool is_hopeful(const Account *account) {
  return account->before > HOPEFUL_GAIN * account->after && account->lost_lately < 2 * MAX_LOSS;
}

static void grant(Account *account, double amount) {
  double usual = RICH_GAIN * account->after;
  double scale = account->before > usual ? account->before / usual : 1;
  double fund =
      MIN(scale * FIRST_FUND + account->waited * account->waited / FUND_RAMP, scale * MAX_FUND);
  amount = MIN(amount, MAX(fund - account->granted, 0));
  account->granted += amount;
  account->balance += amount;
}

void account_pay(Account *account, double cost) {
  account->balance -= cost;
  account->spent_lately += cost;
}

void account_learn(Account *account, double before, double after) {
  account->before = account->before * MEMORY + MIN(before, MAX_GAIN * after);
  account->after = account->after * MEMORY + after;
  account->lost_lately = 0;
  if (is_hopeful(account)) grant(account, MAX(account->spent_lately * GRANT_PER_COST, STAKE));
  account->spent_lately = 0;
}

void account_save(Account *account, double saving, double time) {
  saving -= time * TOLL;
  account->balance = MIN(account->balance + saving, MAX_BALANCE);
  account->saved_lately = MIN(account->saved_lately + saving, MAX_BALANCE / 4);
  account->lost_lately = MAX(account->lost_lately - saving, 0);
  if (saving > 0) account->granted = MAX(account->granted - saving, 0);
}

void account_wait(Account *account, int64_t fuel) {
  double now = nanoseconds(), time = account->last_look ? now - account->last_look : 0;
  time = MIN(time, (double)fuel * MAX_TIME_PER_FUEL);
  account->last_look = now;
  account->waited += time;
  account->balance += time * SHARE;
  if (is_hopeful(account)) grant(account, time * GRANT_PER_WAIT);
}

bool account_allows_trial(const Account *account) {
  return account->balance >= STAKE * (1 << account->setbacks) && account->waited >= FIRST_WAIT;
}

// What was put by during a longer wait is not spent on a longer trial.
void account_begin_trial(Account *account) {
  if (account->setbacks) account->balance = STAKE;
  if (!account->trials++) grant(account, FIRST_GRANT);
  account->saved_lately = account->last_look = 0;
}

bool account_ends_trial(const Account *account) {
  return account->balance < 0 ||
         account->saved_lately < -(is_hopeful(account) ? MAX_HOPEFUL_LOSS : MAX_LOSS);
}

void account_end_trial(Account *account) {
  bool is_setback = account->saved_lately < 0 && !is_hopeful(account);
  account->setbacks = is_setback ? MIN(account->setbacks + 1, MAX_SETBACKS) : 0;
}
