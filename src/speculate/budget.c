#include "speculate/budget.h"

// The weight of the prior gain, as the cost of traces, and that of the traces before the last.
static const double PRIOR_COST = 30000, MEMORY = 0.95;

static void review_hope(Budget *budget) {
  double prior = PRIOR_COST / (1 << MIN(budget->trials, 20));
  double gain = (budget->before + TRACING.prior_gain * prior) / (budget->after + prior);
  budget->hope = MAX(gain - TRACING.least_gain, 0) / (TRACING.full_gain - TRACING.least_gain);
}

static double credit(const Budget *budget) {
  double hoped = budget->hope;
  double limit = TRACING.hopeful_share * MIN(5 * hoped, 1) * budget->waited +
                 hoped * (MIN(3 * TRACING.stake, TRACING.first_loan * budget->advance) +
                          hoped * hoped * MIN(budget->advance, TRACING.most_lent)) +
                 TRACING.leverage * MIN(budget->saved, TRACING.most_lent);
  return MAX(limit - budget->borrowed, 0);
}

void budget_wait(Budget *budget, double work, size_t nodes) {
  budget->waited += work;
  review_hope(budget);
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
  budget->before = budget->before * MEMORY + MIN(before, TRACING.full_gain * after);
  budget->after = budget->after * MEMORY + after;
  review_hope(budget);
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

void budget_end_trial(Budget *budget) {
  budget->trials++;
  review_hope(budget);
}

bool budget_gives_up(Budget *budget, bool is_on_trial) {
  if (budget->saved_lately > -TRACING.stake) return false;
  budget->saved_lately = 0;
  if (is_on_trial) budget->before = budget->after;
  review_hope(budget);
  return true;
}
