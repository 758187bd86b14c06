#include "speculate/speculator.h"

enum { GO_ON = -1 };

static Budget *budget_of(const Speculator *self) { return &self->monitor.tracer->budget; }

static void set_mode(Speculator *self, Mode mode) {
  if (mode == MIXED) monitor_set_traps(&self->monitor);
  if (mode == PLAIN) backend_clear_traps(self->monitor.backend);
  self->mode = mode;
}

// Follows the budget, and returns the mode. Only a sample ends the plain one. For tests, brittle
// speculation goes to and fro between the other two.
static Mode review(Speculator *self) {
  Budget *budget = budget_of(self);
  if (!self->monitor.is_on) set_mode(self, PLAIN);
  if (self->mode == PLAIN) return PLAIN;
  if (!is_thrifty(&self->monitor)) {
    bool flips =
        self->monitor.backend->ir->config->speculation == BRITTLE && ++self->reviews % 11 == 0;
    if (flips) set_mode(self, self->mode == MIXED ? LEARNING : MIXED);
  } else if (budget_gives_up(budget, self->mode == LEARNING)) {
    set_mode(self, PLAIN);
  } else if (self->mode == LEARNING && budget_is_empty(budget)) {
    budget_end_trial(budget);
    set_mode(self, MIXED);
  } else if (self->mode == MIXED && budget_affords_trial(budget)) {
    set_mode(self, LEARNING);
  }
  return self->mode;
}

// While nothing is being learned, the ways between the unit and its traces are part of their cost.
static void pay(Speculator *self, double cost) {
  if (self->mode == MIXED && !self->sample_end) {
    budget_save(budget_of(self), -cost);
  } else {
    budget_pay(budget_of(self), cost);
  }
}

// No trace stops in the middle of a loop whose trips are steady.
static void step_from(Speculator *self, uint32_t node) {
  profiler_start(
      &self->profiler, node,
      self->place == AT_EXIT && has_steady_trips(site_at(&self->monitor.feedback, node)));
  self->place = IN_PROFILER;
}

void speculator_init(Speculator *self, Backend *backend, Tracer *tracer) {
  *self = (Speculator){{backend, tracer, .is_on = tracer},
                       {.feedback = &self->monitor.feedback},
                       .due = SAMPLING.first_gap,
                       .gap = SAMPLING.gap};
}

void speculator_free(Speculator *self) { monitor_free(&self->monitor); }

void speculator_enter(Speculator *self, uint32_t node) {
  Monitor *monitor = &self->monitor;
  bool was_speculating = self->place != IN_UNIT;
  self->place = IN_UNIT;
  if (!(was_speculating || !is_thrifty(monitor)) || !monitor_prepare(monitor)) return;
  if (!is_thrifty(monitor)) self->mode = LEARNING;
  step_from(self, node);
  self->profiler.is_at_junction =
      is_thrifty(monitor) && self->mode != PLAIN && monitor->feedback.ir->items[node].op == IR_LOOP;
}

uint64_t speculator_investment(const Speculator *self) {
  return (uint64_t)(self->monitor.spent / PROFILED_NODE_PRICE);
}

// The rest each run one place, and return a Stop, or GO_ON after moving the run to another.

static uint32_t node_of_exit(const Traces *traces, uint32_t exit) {
  return traces->heads.items[traces->exits.items[exit].head].node;
}

static int take_exit(Speculator *self, Machine *machine) {
  Traces *traces = &self->monitor.traces;
  uint32_t node = node_of_exit(traces, self->exit);
  if (!backend_promote_traces(self->monitor.backend, traces)) self->monitor.is_on = false;
  machine->next = traces->targets.items[self->exit];
  Mode mode = review(self);
  if (machine->next && mode != PLAIN) {
    self->place = IN_TRACES;
    return GO_ON;
  }
  pay(self, EXIT_PRICE);
  if (mode != LEARNING || !(self->exit = monitor_serve_exit(&self->monitor, self->exit, machine)))
    step_from(self, node);
  return GO_ON;
}

// Sums are settled only at stops that do not depend on how input and output are buffered.
static int run_traces(Speculator *self, Machine *machine) {
  Monitor *monitor = &self->monitor;
  const Traces *traces = &monitor->traces;
  machine->nodes = traces->ir.items;
  machine->exits = traces->targets.items;
  int64_t fuel = machine->fuel;
  Stop stop = backend_run_traces(monitor->backend, machine);
  self->fuel_in_traces += (uint64_t)(fuel - machine->fuel);
  if (stop != STOP_EXIT && (stop != STOP_FUEL || traces->ir.items[machine->node].op != IR_JUMP))
    return stop;
  budget_save(
      budget_of(self),
      (double)machine->saved - TRACING.toll * (double)self->fuel_in_traces * self->price_of_fuel);
  self->fuel_in_traces = 0;
  machine->saved = 0;
  self->place = AT_EXIT;
  self->exit = stop == STOP_FUEL ? (uint32_t)traces->ir.items[machine->node].other : machine->node;
  machine->nodes = monitor->feedback.ir->items;
  machine->node = MIN(node_of_exit(traces, self->exit), (uint32_t)monitor->feedback.ir->count - 1);
  return stop == STOP_FUEL ? STOP_FUEL : GO_ON;
}

// Fuel is a poor measure of work, since it also pays for travel and for code that is skipped. So
// now and then the profiler takes a sample, which says how much work a unit of fuel stands for.
static void begin_sample(Speculator *self, uint32_t node) {
  step_from(self, node);
  self->sample_end = self->profiler.steps + SAMPLING.steps;
  self->profiler.nodes = self->profiler.price = self->profiler.fuel = 0;
}

// A sample that has run over, as a long scan makes it, is taken the more seldom.
static void schedule_sample(Speculator *self, double price_of_fuel) {
  uint64_t steps = self->profiler.steps + SAMPLING.steps - self->sample_end;
  uint64_t lengths = MAX(steps / SAMPLING.steps, 1);
  double least = SAMPLING.gap_share * budget_of(self)->waited;
  self->gap = MAX(SAMPLING.gap, least) * (double)lengths;
  double fuel = MIN(SAMPLING.gap / price_of_fuel, SAMPLING.widest_gap);
  self->due = (uint64_t)MAX(fuel, least / price_of_fuel) * lengths;
}

static void end_sample(Speculator *self) {
  const Profiler *profiler = &self->profiler;
  double price =
      backend_prices(self->monitor.backend).unit_node * profiler->nodes + profiler->price;
  double price_of_fuel = price / MAX(profiler->fuel, profiler->nodes);
  double work = MIN((double)self->fuel * price_of_fuel, SAMPLING.surprise * self->gap);
  budget_wait(budget_of(self), work, profiler->feedback->ir->count);
  self->price_of_fuel += (price_of_fuel - self->price_of_fuel) / (self->price_of_fuel ? 4 : 1);
  schedule_sample(self, price_of_fuel);
  self->fuel = self->sample_end = 0;
  if (!is_thrifty(&self->monitor) || budget_affords_trial(budget_of(self))) self->mode = LEARNING;
}

// The way back into the unit's own code is by a stop, so that it starts with all its slack.
static int pass_junction(Speculator *self, Machine *machine) {
  Monitor *monitor = &self->monitor;
  Profiler *profiler = &self->profiler;
  pay(self, (double)(profiler->steps - self->steps_paid) * PROFILED_NODE_PRICE);
  self->steps_paid = profiler->steps;
  if (profiler->steps < self->sample_end && profiler->fuel < (double)SAMPLING.fuel) return GO_ON;
  if (self->sample_end) end_sample(self);
  Mode mode = review(self);
  self->exit = mode == LEARNING ? monitor_find_head(monitor, profiler, machine)
               : mode == MIXED  ? monitor_find_trace(monitor, profiler->at, machine)
                                : 0;
  if (self->exit) self->place = AT_EXIT;
  if (self->exit || mode == LEARNING) return machine->fuel < 0 ? STOP_FUEL : GO_ON;
  const Node *node = &monitor->feedback.ir->items[profiler->at];
  unsigned width = monitor->feedback.ir->config->width;
  bool goes_in = node->op == IR_LOOP &&
                 load_cell(machine->pointer + node->cell * (ptrdiff_t)(1 << width), width);
  if (!goes_in && !backend_can_enter_scan(monitor->backend, node)) return GO_ON;
  self->place = IN_UNIT;
  return backend_enter(monitor->backend, profiler->at, machine) ? STOP_FUEL : STOP_NO_MEMORY;
}

static int run_profiler(Speculator *self, Machine *machine) {
  self->profiler.is_leaving = self->mode != LEARNING;
  // Traces do not keep a shuttle's marks true, nor the profiler those of trails.
  forget_marks(machine);
  int stop = profiler_run(&self->profiler, machine);
  forget_marks(machine);
  return stop == STOP_JUNCTION ? pass_junction(self, machine) : stop;
}

static void serve_trap(Speculator *self, const Machine *machine) {
  pay(self, 2 * EXIT_PRICE);
  if (review(self) != PLAIN &&
      (self->exit = monitor_find_trace(&self->monitor, machine->node, machine)))
    self->place = AT_EXIT;
}

static int run_unit(Speculator *self, Machine *machine) {
  Monitor *monitor = &self->monitor;
  int64_t fuel = machine->fuel;
  Stop stop = backend_run_unit(monitor->backend, machine);
  self->fuel += (uint64_t)(fuel - machine->fuel);
  if (stop != STOP_FUEL || !monitor->is_on) return stop;
  bool is_due = is_thrifty(monitor) ? self->fuel >= self->due : !monitor->backend->has_trapped;
  if (is_due && backend_seek_entry(monitor->backend, machine) && monitor_prepare(monitor))
    begin_sample(self, machine->node);
  if (!is_due && monitor->backend->has_trapped) serve_trap(self, machine);
  return STOP_FUEL;
}

Stop speculator_run(Speculator *self, Machine *machine) {
  static int (*const RUN[])(Speculator *, Machine *) = {run_unit, run_profiler, run_traces,
                                                        take_exit};
  int stop;
  do {
    stop = RUN[self->place](self, machine);
  } while (stop == GO_ON);
  return (Stop)stop;
}
