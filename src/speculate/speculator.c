#include "speculate/speculator.h"

enum {
  MAX_SEEKS = 64,
  FUEL_PER_LOOK = 1 << 17,  // at the clock
  GO_ON = -1,
};

// In nanoseconds, on a fast machine. A slower one only overrates what the stepper can do.
static const double STEP_TIME = 4, SEEK_TIME = 60, MAX_TIME_PER_FUEL = 8, MAX_LIKELY_SAVING = 3;

static bool may_start(const Speculator *self) {
  return !is_thrifty(&self->learner) || account_allows_trial(&self->learner.account);
}

static bool must_leave(const Speculator *self) {
  return !self->learner.is_on ||
         (is_thrifty(&self->learner) && account_ends_trial(&self->learner.account));
}

// No rule stops in the middle of a loop whose trips are steady.
static void step_from(Speculator *self, uint32_t node) {
  stepper_start(&self->stepper, node,
                self->place == AT_EXIT && has_steady_trips(site_at(&self->learner.survey, node)));
  self->place = IN_STEPPER;
}

void speculator_reset(Speculator *self, Backend backend, bool is_on) {
  Learner *learner = &self->learner;
  if (!learner->backend.ir) {
    learner->backend = backend;
    learner->is_on = is_on;
    self->stepper.survey = &learner->survey;
  }
  bool was_speculating = self->place != IN_PROGRAM;
  self->place = IN_PROGRAM;
  self->is_at_guard = false;
  self->seeks = 0;
  if ((was_speculating || !is_thrifty(learner)) && learner_prepare(learner)) step_from(self, 0);
}

void speculator_free(Speculator *self) {
  learner_free(&self->learner);
  *self = (Speculator){0};
}

// The rest each run one place, and return a Stop, or GO_ON after moving the run to another.

static uint32_t node_of_exit(const Rules *rules, uint32_t exit) {
  return rules->anchors.items[rules->exits.items[exit].anchor].node;
}

// The rule that runs out of fuel is a fair sample of where the fuel goes, and so is a new one.
static double sample_saving(Speculator *self, const Rule *rule) {
  const Node *jump = &self->learner.rules.ir.items[rule->end - 1];
  Prices prices = backend_prices(&self->learner.backend);
  double saving = rule->work * prices.in_program - rule->cost * prices.in_rule;
  double rate = jump->op == IR_JUMP ? saving / (double)jump->value : 0;
  self->saving_per_fuel += (MIN(rate, MAX_LIKELY_SAVING) - self->saving_per_fuel) / 8;
  return rate;
}

static int take_exit(Speculator *self, Machine *machine) {
  const Rules *rules = &self->learner.rules;
  uint32_t node = node_of_exit(rules, self->exit);
  machine->next = rules->targets.items[self->exit];
  if (must_leave(self) ||
      (!machine->next && !(self->exit = learner_serve_exit(&self->learner, self->exit, machine)))) {
    step_from(self, node);
  } else if (machine->next) {
    self->place = IN_RULES;
  } else {
    sample_saving(self, &LAST(rules->rules));
  }
  return GO_ON;
}

static int run_rules(Speculator *self, Machine *machine) {
  Learner *learner = &self->learner;
  const Rules *rules = &learner->rules;
  double start = nanoseconds(), fuel = (double)machine->fuel;
  machine->nodes = rules->ir.items;
  machine->exits = rules->targets.items;
  Stop stop = backend_run_rules(&learner->backend, machine);
  fuel -= (double)machine->fuel;
  bool has_jumped = stop == STOP_FUEL && rules->ir.items[machine->node].op == IR_JUMP;
  // Fuel that runs out in an opaque statement has saved nothing.
  double rate = has_jumped          ? sample_saving(self, rules_find(rules, machine->node))
                : stop == STOP_FUEL ? 0
                                    : self->saving_per_fuel;
  if (stop == STOP_FUEL && !has_jumped) self->saving_per_fuel -= self->saving_per_fuel / 8;
  double marched = (double)machine->marched * backend_prices(&learner->backend).marched;
  account_save(&learner->account, rate * fuel + marched,
               MIN(nanoseconds() - start, fuel * MAX_TIME_PER_FUEL));
  machine->marched = 0;
  if (stop != STOP_EXIT && !has_jumped) return stop;
  self->place = AT_EXIT;
  self->exit = has_jumped ? (uint32_t)rules->ir.items[machine->node].other : machine->node;
  machine->nodes = learner->survey.ir->items;
  machine->node = MIN(node_of_exit(rules, self->exit), (uint32_t)learner->survey.ir->count - 1);
  return has_jumped ? STOP_FUEL : GO_ON;
}

// The way back into the program's own code is by a stop, so that it starts with all its slack.
static int pass_junction(Speculator *self, Machine *machine) {
  Learner *learner = &self->learner;
  if (!must_leave(self)) {
    if ((self->exit = learner_find_anchor(learner, &self->stepper, machine))) self->place = AT_EXIT;
    return machine->fuel < 0 ? STOP_FUEL : GO_ON;
  }
  const Node *node = &learner->survey.ir->items[self->stepper.at];
  unsigned width = learner->survey.ir->config->width;
  if (node->op != IR_LOOP ||
      !load_cell(machine->pointer + node->cell * (ptrdiff_t)(1 << width), width))
    return GO_ON;
  self->place = IN_PROGRAM;
  account_end_trial(&learner->account);
  machine->next = backend_door(&learner->backend, self->stepper.at);
  return machine->next ? STOP_FUEL : STOP_NO_MEMORY;
}

static int run_stepper(Speculator *self, Machine *machine) {
  Stepper *stepper = &self->stepper;
  if (self->is_at_guard && machine->next)
    stepper_start(stepper, index_in(stepper->survey, (const Node *)machine->next), true);
  uint64_t steps = stepper->steps;
  int stop = stepper_run(stepper, machine);
  self->is_at_guard = stop == STOP_GUARD;
  account_pay(&self->learner.account, (double)(stepper->steps - steps) * STEP_TIME);
  return stop == STOP_JUNCTION ? pass_junction(self, machine) : stop;
}

// The stepper can take over only at the test of a loop that the back end has not unrolled. To get
// to one, the program is run from each place where it pays fuel to the next.
static int run_program(Speculator *self, Machine *machine) {
  Learner *learner = &self->learner;
  int64_t fuel = machine->fuel, held_back = self->seeks ? fuel : 0;
  machine->fuel -= held_back;
  Stop stop = backend_run_program(&learner->backend, machine);
  machine->fuel += held_back;
  if (!learner->is_on) return stop;
  if ((self->unclocked_fuel += fuel - machine->fuel) >= FUEL_PER_LOOK) {
    account_wait(&learner->account, self->unclocked_fuel);
    self->unclocked_fuel = 0;
  }
  bool is_seeking = stop == STOP_FUEL && may_start(self);
  self->seeks = is_seeking ? (self->seeks + 1) % MAX_SEEKS : 0;
  if (!is_seeking) return stop;
  const Node *node = &machine->nodes[machine->node];
  learner->account.balance -= SEEK_TIME;
  if (node->op == IR_LOOP && !(node->flags & (WALKS | SWEEPS)) && learner_prepare(learner)) {
    step_from(self, machine->node);
    account_begin_trial(&learner->account);
    self->seeks = 0;
  }
  return STOP_FUEL;
}

Stop speculator_run(Speculator *self, Machine *machine) {
  static int (*const RUN[])(Speculator *, Machine *) = {run_program, run_stepper, run_rules,
                                                        take_exit};
  int stop;
  do {
    stop = RUN[self->place](self, machine);
  } while (stop == GO_ON);
  return (Stop)stop;
}
