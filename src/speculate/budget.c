#include "speculate/budget.h"

static const double MEMORY = 0.95;  // of the traces before the last
enum { MAX_SETBACKS = 6, MAX_PROMISE = 12 };

static bool is_hopeful(const Budget *budget) {
  return budget->before >= TRACING.hopeful_gain * budget->after && budget->setbacks < 2;
}

static double credit(const Budget *budget) {
  if (!is_hopeful(budget)) return 0;
  double promise = budget->after ? budget->before / budget->after - 1 : 1;
  double advance = budget->advance + TRACING.hopeful_share * promise * budget->waited;
  double limit = budget->after ? advance + TRACING.leverage * MAX(budget->saved, 0) : advance / 3;
  return MAX(MIN(limit, TRACING.most_borrowed + budget->waited / 2) - budget->borrowed, 0);
}

void budget_wait(Budget *budget, double work, size_t nodes) {
  budget->waited += work;
  budget->balance += work * TRACING.share / (1 + budget->setbacks);
  budget->advance += work * MIN(TRACING.small_unit / (double)nodes, 1);
  budget->advance = MIN(budget->advance, TRACING.most_advanced);
}

void budget_pay(Budget *budget, double cost) {
  double loan = MIN(MAX(cost - budget->balance, 0), credit(budget));
  budget->borrowed += loan;
  budget->balance += loan - cost;
  budget->spent += cost;
}

void budget_learn(Budget *budget, double before, double after) {
  budget->before = budget->before * MEMORY + MIN(before, MAX_PROMISE * after);
  budget->after = budget->after * MEMORY + after;
}

// The caps keep one good phase from paying for a long bad one.
void budget_save(Budget *budget, double saving) {
  budget->saved += saving;
  budget->saved_lately = MIN(budget->saved_lately + saving, TRACING.most_borrowed / 4);
  if (saving < 0) budget_pay(budget, -saving);
  if (saving > 0) budget->balance = MIN(budget->balance + saving, 2 * TRACING.most_borrowed);
}

// What was put by during a longer wait is not spent on a longer trial.
bool budget_begin_trial(Budget *budget) {
  double stake = TRACING.stake * (1 << budget->setbacks);
  if (budget->waited < TRACING.first_wait || budget->balance + credit(budget) < stake) return false;
  if (budget->setbacks) budget->balance = MAX(TRACING.stake, budget->balance / 4);
  budget->saved_lately = 0;
  return true;
}

bool budget_ends_trial(const Budget *budget) {
  return budget->balance < 0 ||
         budget->saved_lately < -TRACING.stake * (is_hopeful(budget) ? 4 : 1);
}

void budget_end_trial(Budget *budget) {
  bool is_setback = budget->saved_lately < -TRACING.stake * (is_hopeful(budget) ? 4 : 0.25);
  budget->setbacks = is_setback ? MIN(budget->setbacks + 1, MAX_SETBACKS) : 0;
}
