#include "speculate/budget.h"

// New traces give no hope below the first of these gains, and full hope at the second.
static const double LEAST_GAIN = 1.5, FULL_GAIN = 12;

// The first few traces say little, so the first trials count on this gain for a few more.
static const double PRIOR_GAIN = 3.5, PRIOR_COST = 30000;

static const double MEMORY = 0.95;  // of the traces before the last

// From 0 to 1.
static double hope(const Budget *budget) {
  double prior = PRIOR_COST / (1 << MIN(budget->trials, 20));
  double gain = (budget->before + PRIOR_GAIN * prior) / (budget->after + prior);
  return MAX(gain - LEAST_GAIN, 0) / (FULL_GAIN - LEAST_GAIN);
}

static double credit(const Budget *budget) {
  double hoped = hope(budget);
  double limit =
      TRACING.hopeful_share * MIN(5 * hoped, 1) * budget->waited +
      hoped * (3 * TRACING.stake + hoped * hoped * MIN(budget->advance, TRACING.most_lent)) +
      TRACING.leverage * MIN(budget->saved, TRACING.most_lent);
  return MAX(limit - budget->borrowed, 0);
}

void budget_wait(Budget *budget, double work, size_t nodes) {
  budget->waited += work;
  budget->advance += work * MIN(TRACING.small_unit / (double)nodes, 1);
  double share = TRACING.share / (1 + budget->waited / TRACING.patience);
  budget->balance += work * MAX(share, TRACING.least_share);
}

void budget_pay(Budget *budget, double cost) {
  double loan = cost > budget->balance ? MIN(cost - budget->balance, credit(budget)) : 0;
  budget->borrowed += loan;
  budget->balance += loan - cost;
  budget->spent += cost;
}

void budget_learn(Budget *budget, double before, double after) {
  budget->before = budget->before * MEMORY + MIN(before, FULL_GAIN * after);
  budget->after = budget->after * MEMORY + after;
}

// The caps keep one good phase from paying for a long bad one.
void budget_save(Budget *budget, double saving) {
  budget->saved_lately = MIN(budget->saved_lately + saving, TRACING.most_lent / 2);
  if (saving < 0) {
    budget_pay(budget, -saving);
  } else {
    budget->saved += saving;
    budget->balance = MIN(budget->balance + saving, 4 * TRACING.most_lent);
  }
}

// Later trials are longer, for code that takes long to show what it does.
bool budget_affords_trial(const Budget *budget) {
  double stake = TRACING.stake + TRACING.least_share / 2 * budget->waited;
  return budget->waited >= TRACING.first_wait && budget->balance + credit(budget) >= stake;
}

bool budget_ends_trial(Budget *budget) {
  budget->trials += budget->balance < 0;
  return budget->balance < 0;
}

bool budget_gives_up(Budget *budget, bool is_on_trial) {
  if (budget->saved_lately > -TRACING.stake) return false;
  budget->saved_lately = 0;
  if (is_on_trial) budget->before = budget->after;
  return true;
}
