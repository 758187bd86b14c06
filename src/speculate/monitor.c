#include "speculate/monitor.h"

#include <stdlib.h>

#include "speculate/opaque.h"

enum {
  MAX_TRACES_SIZE = 12 << 20,   // past this they are forgotten; their arrays may have doubled
  MAX_TRACER_BYTES = 64 << 20,  // for all units together
  FUEL_PER_STEP = 8,            // of the recorder, so that the clock is watched
};

void tracer_free(Tracer *tracer) {
  rewriter_free(tracer->rewriter);
  *tracer = (Tracer){0};
}

static void count_bytes(Monitor *self) {
  self->tracer->bytes -= self->bytes;
  self->bytes = traces_size(&self->traces) + self->backend->code_bytes;
  self->tracer->bytes += self->bytes;
}

// Also makes the tables for the first time.
static void forget_traces(Monitor *self) {
  const Ir *ir = self->feedback.ir;
  Traces *traces = &self->traces;
  for (size_t i = 1; i < traces->heads.count; i++)
    site_at(&self->feedback, traces->heads.items[i].node)->head = 0;
  traces_free(traces);
  backend_drop_traces(self->backend);
  traces->ir = (Ir){.config = ir->config, .mask = ir->mask};
  traces_add_exit(traces, (SideExit){0});
  self->is_on = !traces->ir.failed && PUSH(traces->heads, (Head){0}) &&
                PUSH(traces->traces, (Trace){0}) && RESERVE(traces->ir, 1);
  count_bytes(self);
}

bool monitor_prepare(Monitor *self) {
  if (!self->is_on || self->feedback.sites) return self->is_on;
  const Ir *ir = self->backend->ir;
  self->feedback =
      (Feedback){ir, calloc(MIN(ir->count + 1, MAX_SITES), sizeof(Site)), MAX_SITES - 1};
  if (!self->feedback.sites) return self->is_on = false;
  forget_traces(self);
  return self->is_on;
}

void monitor_free(Monitor *self) {
  traces_free(&self->traces);
  free(self->feedback.sites);
  if (self->tracer) self->tracer->bytes -= self->bytes;
}

// Returns whether there is a new trace.
static bool learn(Monitor *self, uint32_t exit, Machine *machine) {
  Traces *traces = &self->traces;
  if (!self->tracer->rewriter) self->tracer->rewriter = rewriter_new();
  Rewriter *rewriter = self->tracer->rewriter;
  if (!rewriter) return self->is_on = false;
  Prices prices = backend_prices(self->backend);
  rewriter->recorder.feedback = &self->feedback;
  rewriter->recorder.prices = prices;
  rewriter->recorder.allowance = budget_available(&self->tracer->budget) / 2;
  Trace *trace = rewrite(rewriter, traces, exit, machine) ? &LAST(traces->traces) : NULL;
  machine->fuel -= MIN((int64_t)rewriter->steps * FUEL_PER_STEP, machine->fuel);
  double cost = (double)rewriter->steps * RECORDED_NODE_PRICE;
  if (trace) {
    traces->ir.failed |= !backend_compile_trace(self->backend, traces);
    if (trace->code) traces_connect(traces, trace->exit, (uint32_t)traces->traces.count - 1);
    cost += prices.trace + (double)(trace->end - trace->first) * COMPILED_NODE_PRICE;
  }
  self->spent += cost;
  budget_pay(&self->tracer->budget, cost);
  if (trace)
    budget_learn(&self->tracer->budget, rewriter->forecast.before, rewriter->forecast.after);
  count_bytes(self);
  self->is_on = !traces->ir.failed;
  return trace && self->is_on;
}

// A guess that has failed is given up, unless it is a cell that is 0 nearly always.
static bool drop_guess(Monitor *self, Reason reason, const Trace *guesser) {
  Site *site = site_at(&self->feedback, reason.node);
  bool is_exception =
      reason.refutes != TRIPS_VARY && guesser->depth < HOTNESS.exceptions &&
      is_mostly_clean(site, reason.refutes == NO_GUESS_OF_CELL ? ITS_CELL : ITS_SOURCE);
  if (!reason.refutes || is_exception) return false;
  site->flags |= reason.refutes;
  if (self->refuted_count < MAX_REFUTED) self->refuted[self->refuted_count] = reason;
  self->refuted_count++;
  traces_connect(&self->traces, guesser->exit, 0);
  return true;
}

// A hot exit gets a trace. But where a guess has failed, the trace that made it is recorded again.
// A tree that has filled up with rare ways starts afresh, from the way that is hot now.
uint32_t monitor_serve_exit(Monitor *self, uint32_t number, Machine *machine) {
  Traces *traces = &self->traces;
  SideExit *exit = &traces->exits.items[number];
  const Head *head = &traces->heads.items[exit->head];
  const Trace *parent = &traces->traces.items[exit->parent];
  self->exits_served++;
  bool is_too_deep = parent->depth >= HOTNESS.tree_depth;
  // The tests leave some exits to the profiler for a while, or it would never see a long loop.
  uint32_t hot = !is_thrifty(self) ? number % 3
                 : is_too_deep     ? HOTNESS.deep_exit_hits
                                   : HOTNESS.exit_hits;
  if (++exit->hits < hot) return 0;
  exit->hits = 0;
  if (head->node == self->feedback.ir->count) return 0;
  if (traces_size(traces) > MAX_TRACES_SIZE || self->backend->code_bytes > MAX_TRACE_CODE ||
      self->tracer->bytes > MAX_TRACER_BYTES) {
    self->tracer->budget.balance = -FORGETTING_PRICE * (double)++self->tracer->times_forgotten;
    forget_traces(self);
    return 0;
  }
  uint32_t start = head->exit;
  if (is_too_deep) {
    traces_connect(traces, number = start, 0);
  } else if (drop_guess(self, exit->reason, parent)) {
    number = parent->exit;
  }
  return learn(self, number, machine) ? start : 0;
}

// Of the versions whose zeros hold, the oldest that has a trace knows the most.
static uint32_t choose_version(const Monitor *self, uint32_t node, const Machine *machine) {
  const Traces *traces = &self->traces;
  uint32_t found = 0;
  for (uint32_t i = site_at(&self->feedback, node)->head; i; i = traces->heads.items[i].older) {
    const Head *head = &traces->heads.items[i];
    if (head->node != node || (found && !traces->targets.items[head->exit])) continue;
    if (has_zeros(&head->zeros, machine, self->feedback.ir->config)) found = head->exit;
  }
  return found;
}

uint32_t monitor_find_trace(const Monitor *self, uint32_t node, const Machine *machine) {
  uint32_t exit = choose_version(self, node, machine);
  return self->traces.targets.items[exit] ? exit : 0;
}

void monitor_set_traps(Monitor *self) {
  const Traces *traces = &self->traces;
  for (const Head *head = traces->heads.items + 1; head <= &LAST(traces->heads); head++) {
    if (traces->targets.items[head->exit]) backend_set_trap(self->backend, head->node);
  }
}

// A large loop has shown the profiler as much in fewer turns.
static uint32_t hot_turns(const Feedback *feedback, const Node *loop) {
  return MIN(HOTNESS.least_turns + HOTNESS.nodes / nodes_per_turn(feedback, loop),
             HOTNESS.most_turns);
}

// A loop that is only a branch, or is best run as it stands, belongs in the trace before it.
static bool deserves_head(const Monitor *self, const Node *loop, uint32_t trips) {
  const Site *site = site_of(&self->feedback, loop);
  uint32_t hot = hot_turns(&self->feedback, loop);
  bool is_hot = trips >= hot || (site->ends >= HOTNESS.runs && site->turns >= hot);
  return !is_thrifty(self) || (is_hot && is_long(site) && !end_of_opaque(&self->feedback, loop));
}

uint32_t monitor_find_head(Monitor *self, Profiler *profiler, const Machine *machine) {
  const Node *node = &self->feedback.ir->items[profiler->at];
  Site *site = site_at(&self->feedback, profiler->at);
  if (node->op != IR_LOOP) return choose_version(self, profiler->at, machine);
  // A loop whose trips have not varied is recorded whole, from its start.
  uint32_t trips = site->ends ? profiler_watch(profiler)->trips : site->turns;
  bool may_be_steady = !(site->flags & TRIPS_VARY) && (site->whole_runs || !site->head);
  if (!is_thrifty(self) && profiler->at % 3 == 0 && site->ends < 2) return 0;
  if (is_thrifty(self) && may_be_steady && trips && trips < hot_turns(&self->feedback, node))
    return 0;
  uint32_t found = choose_version(self, profiler->at, machine);
  if (found || !deserves_head(self, node, trips)) return found;
  uint32_t head = traces_find_head(&self->traces, &site->head, profiler->at, &(Zeros){0});
  self->is_on = !self->traces.ir.failed;
  return self->traces.heads.items[head].exit;
}
