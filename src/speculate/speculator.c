#include "speculate/speculator.h"

enum { GO_ON = -1 };

// Fuel is a poor measure of work, since it also pays for travel and for code that is skipped. So
// now and then the stepper takes a sample, which says how much work a unit of fuel stands for.
enum {
  FIRST_SAMPLE_FUEL = 1 << 21,
  MAX_SAMPLE_FUEL = 1 << 23,
  SAMPLE_STEPS = 500,
  PRICE_PER_SAMPLE = 200 * SAMPLE_STEPS * PROFILED_NODE_PRICE
};

static Account *account_of(const Speculator *self) { return &self->learner.tracer->account; }

static bool must_leave(const Speculator *self) {
  return !self->learner.is_on || (is_thrifty(&self->learner) &&
                                  (!self->is_on_trial || account_ends_trial(account_of(self))));
}

// No rule stops in the middle of a loop whose trips are steady.
static void step_from(Speculator *self, uint32_t node) {
  stepper_start(&self->stepper, node,
                self->place == AT_EXIT && has_steady_trips(site_at(&self->learner.survey, node)));
  self->place = IN_STEPPER;
}

void speculator_init(Speculator *self, Backend *backend, Tracer *tracer) {
  *self = (Speculator){{backend, tracer, .is_on = tracer},
                       {.survey = &self->learner.survey},
                       .due = FIRST_SAMPLE_FUEL};
}

void speculator_free(Speculator *self) { learner_free(&self->learner); }

void speculator_enter(Speculator *self) {
  Learner *learner = &self->learner;
  bool was_speculating = self->place != IN_UNIT;
  self->place = IN_UNIT;
  if (!(was_speculating || !is_thrifty(learner)) || !learner_prepare(learner)) return;
  step_from(self, 0);
  self->stepper.is_at_junction = self->is_on_trial && learner->survey.ir->items[0].op == IR_LOOP;
}

uint64_t speculator_investment(const Speculator *self) {
  return (uint64_t)(self->learner.spent / PROFILED_NODE_PRICE);
}

// The rest each run one place, and return a Stop, or GO_ON after moving the run to another.

static uint32_t node_of_exit(const Rules *rules, uint32_t exit) {
  return rules->anchors.items[rules->exits.items[exit].anchor].node;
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
  }
  return GO_ON;
}

// Sums are settled only at stops that do not depend on how input and output are buffered.
static int run_rules(Speculator *self, Machine *machine) {
  Learner *learner = &self->learner;
  const Rules *rules = &learner->rules;
  machine->nodes = rules->ir.items;
  machine->exits = rules->targets.items;
  int64_t fuel = machine->fuel;
  Stop stop = backend_run_rules(learner->backend, machine);
  self->fuel_in_rules += (uint64_t)(fuel - machine->fuel);
  if (stop != STOP_EXIT && (stop != STOP_FUEL || rules->ir.items[machine->node].op != IR_JUMP))
    return stop;
  account_save(
      account_of(self),
      (double)machine->saved - TRACING.toll * (double)self->fuel_in_rules * self->price_of_fuel);
  self->fuel_in_rules = 0;
  machine->saved = 0;
  self->place = AT_EXIT;
  self->exit = stop == STOP_FUEL ? (uint32_t)rules->ir.items[machine->node].other : machine->node;
  machine->nodes = learner->survey.ir->items;
  machine->node = MIN(node_of_exit(rules, self->exit), (uint32_t)learner->survey.ir->count - 1);
  return stop == STOP_FUEL ? STOP_FUEL : GO_ON;
}

static void begin_sample(Speculator *self, uint32_t node) {
  step_from(self, node);
  self->sample_end = self->stepper.steps + SAMPLE_STEPS;
  self->stepper.work = self->stepper.fuel = 0;
}

static void end_sample(Speculator *self) {
  const Stepper *stepper = &self->stepper;
  double price_of_fuel = backend_prices(self->learner.backend).unit_node * stepper->work /
                         MAX(stepper->fuel, stepper->work);
  account_wait(account_of(self), (double)self->fuel * price_of_fuel, stepper->survey->ir->count);
  self->due = (uint64_t)MIN(PRICE_PER_SAMPLE / price_of_fuel, MAX_SAMPLE_FUEL);
  self->price_of_fuel += (price_of_fuel - self->price_of_fuel) / (self->price_of_fuel ? 4 : 1);
  self->fuel = self->sample_end = 0;
  self->is_on_trial = account_begin_trial(account_of(self));
}

// The way back into the unit's own code is by a stop, so that it starts with all its slack.
static int pass_junction(Speculator *self, Machine *machine) {
  Learner *learner = &self->learner;
  Stepper *stepper = &self->stepper;
  account_pay(account_of(self), (double)(stepper->steps - self->steps_paid) * PROFILED_NODE_PRICE);
  self->steps_paid = stepper->steps;
  if (stepper->steps < self->sample_end) return GO_ON;
  if (self->sample_end) end_sample(self);
  if (!must_leave(self)) {
    if ((self->exit = learner_find_anchor(learner, stepper, machine))) self->place = AT_EXIT;
    return machine->fuel < 0 ? STOP_FUEL : GO_ON;
  }
  const Node *node = &learner->survey.ir->items[stepper->at];
  unsigned width = learner->survey.ir->config->width;
  if (node->op != IR_LOOP ||
      !load_cell(machine->pointer + node->cell * (ptrdiff_t)(1 << width), width))
    return GO_ON;
  self->place = IN_UNIT;
  if (self->is_on_trial) account_end_trial(account_of(self));
  self->is_on_trial = false;
  machine->next = backend_entry(learner->backend, stepper->at);
  return machine->next ? STOP_FUEL : STOP_NO_MEMORY;
}

static int run_stepper(Speculator *self, Machine *machine) {
  int stop = stepper_run(&self->stepper, machine);
  return stop == STOP_JUNCTION ? pass_junction(self, machine) : stop;
}

static int run_unit(Speculator *self, Machine *machine) {
  Learner *learner = &self->learner;
  int64_t fuel = machine->fuel;
  Stop stop = backend_run_unit(learner->backend, machine);
  self->fuel += (uint64_t)(fuel - machine->fuel);
  if (stop != STOP_FUEL || !learner->is_on || (is_thrifty(learner) && self->fuel < self->due))
    return stop;
  if (backend_seek_entry(learner->backend, machine) && learner_prepare(learner))
    begin_sample(self, machine->node);
  return STOP_FUEL;
}

Stop speculator_run(Speculator *self, Machine *machine) {
  static int (*const RUN[])(Speculator *, Machine *) = {run_unit, run_stepper, run_rules,
                                                        take_exit};
  int stop;
  do {
    stop = RUN[self->place](self, machine);
  } while (stop == GO_ON);
  return (Stop)stop;
}
