#include "speculate/learner.h"

#include <stdlib.h>

#include "speculate/opaque.h"

enum {
  HOT_HITS = 4,     // of an exit, for a rule
  HOT_TURNS = 300,  // of a loop, for an anchor
  MAX_TREE_DEPTH = 24,
  MAX_EXCEPTIONS = 3,         // to a guess, that get rules of their own
  MAX_RULES_SIZE = 12 << 20,  // past this they are forgotten; their arrays may have doubled by then
  FUEL_PER_STEP = 8,          // of the recorder, so that the clock is watched
};

// For all units together.
enum { MAX_TRACER_BYTES = 64 << 20 };

static const double FORGETTING_PRICE = 1e9;

void tracer_free(Tracer *tracer) {
  rewriter_free(tracer->rewriter);
  *tracer = (Tracer){0};
}

static void count_bytes(Learner *self) {
  self->tracer->bytes -= self->bytes;
  self->bytes = rules_size(&self->rules) + self->backend->code_bytes;
  self->tracer->bytes += self->bytes;
}

// Also makes the tables for the first time.
static void forget_rules(Learner *self) {
  const Ir *ir = self->survey.ir;
  Rules *rules = &self->rules;
  for (size_t i = 1; i < rules->anchors.count; i++)
    site_at(&self->survey, rules->anchors.items[i].node)->anchor = 0;
  rules_free(rules);
  backend_drop_rules(self->backend);
  rules->ir = (Ir){.config = ir->config, .mask = ir->mask};
  rules_add_exit(rules, (SideExit){0});
  self->is_on = !rules->ir.failed && PUSH(rules->anchors, (Anchor){0}) &&
                PUSH(rules->rules, (Rule){0}) && RESERVE(rules->ir, 1);
  count_bytes(self);
}

bool learner_prepare(Learner *self) {
  if (!self->is_on || self->survey.sites) return self->is_on;
  const Ir *ir = self->backend->ir;
  self->survey = (Survey){ir, calloc(MIN(ir->count + 1, MAX_SITES), sizeof(Site)), MAX_SITES - 1};
  if (!self->tracer->rewriter) self->tracer->rewriter = rewriter_new();
  if (!self->survey.sites || !self->tracer->rewriter) return self->is_on = false;
  forget_rules(self);
  return self->is_on;
}

void learner_free(Learner *self) {
  rules_free(&self->rules);
  free(self->survey.sites);
  if (self->tracer) self->tracer->bytes -= self->bytes;
}

// Returns whether there is a new rule.
static bool learn(Learner *self, uint32_t exit, Machine *machine) {
  Rules *rules = &self->rules;
  Rewriter *rewriter = self->tracer->rewriter;
  Prices prices = backend_prices(self->backend);
  rewriter->recorder.survey = &self->survey;
  rewriter->recorder.prices = prices;
  Rule *rule = rewrite(rewriter, rules, exit, machine) ? &LAST(rules->rules) : NULL;
  machine->fuel -= MIN((int64_t)rewriter->steps * FUEL_PER_STEP, machine->fuel);
  double cost = (double)rewriter->steps * RECORDED_NODE_PRICE;
  if (rule) {
    rule->code = backend_compile(self->backend, &rules->ir, rule->first, &rule->code_size);
    if (rule->code) rules_connect(rules, rule->exit, (uint32_t)rules->rules.count - 1);
    rules->ir.failed |= !rule->code;
    cost += prices.trace + (double)(rule->end - rule->first) * COMPILED_NODE_PRICE;
  }
  self->spent += cost;
  account_pay(&self->tracer->account, cost);
  if (rule)
    account_learn(&self->tracer->account, rewriter->forecast.before, rewriter->forecast.after);
  count_bytes(self);
  self->is_on = !rules->ir.failed;
  return rule && self->is_on;
}

// A guess that has failed is given up, unless it is a cell that is 0 nearly always.
static bool drop_guess(Learner *self, Reason reason, const Rule *guesser) {
  Site *site = site_at(&self->survey, reason.node);
  bool is_exception =
      reason.refutes != TRIPS_VARY && guesser->depth < MAX_EXCEPTIONS &&
      is_mostly_clean(site, reason.refutes == NO_GUESS_OF_CELL ? ITS_CELL : ITS_SOURCE);
  if (!reason.refutes || is_exception) return false;
  site->flags |= reason.refutes;
  if (self->refuted_count < MAX_REFUTED) self->refuted[self->refuted_count] = reason;
  self->refuted_count++;
  rules_connect(&self->rules, guesser->exit, 0);
  return true;
}

// A hot exit gets a rule. But where a guess has failed, the rule that made it is recorded again.
uint32_t learner_serve_exit(Learner *self, uint32_t number, Machine *machine) {
  Rules *rules = &self->rules;
  SideExit *exit = &rules->exits.items[number];
  const Anchor *anchor = &rules->anchors.items[exit->anchor];
  const Rule *parent = &rules->rules.items[exit->parent];
  self->exits_served++;
  account_pay(&self->tracer->account, EXIT_PRICE);
  // The tests leave some exits to the stepper for a while, or it would never see a long loop.
  if (++exit->hits < (is_thrifty(self) ? HOT_HITS : number % 3)) return 0;
  exit->hits = 0;
  if (anchor->node == self->survey.ir->count || parent->depth >= MAX_TREE_DEPTH) return 0;
  if (rules_size(rules) > MAX_RULES_SIZE || self->backend->code_bytes > MAX_RULE_CODE ||
      self->tracer->bytes > MAX_TRACER_BYTES) {
    self->tracer->account.balance = -FORGETTING_PRICE * (double)++self->tracer->times_forgotten;
    forget_rules(self);
    return 0;
  }
  uint32_t start = anchor->exit;
  if (drop_guess(self, exit->reason, parent)) number = parent->exit;
  return learn(self, number, machine) ? start : 0;
}

// Of the versions whose zeros hold, the oldest that has a rule knows the most.
static uint32_t choose_version(const Learner *self, uint32_t node, const Machine *machine) {
  const Rules *rules = &self->rules;
  uint32_t found = 0;
  for (uint32_t i = site_at(&self->survey, node)->anchor; i; i = rules->anchors.items[i].older) {
    const Anchor *anchor = &rules->anchors.items[i];
    if (anchor->node != node || (found && !rules->targets.items[anchor->exit])) continue;
    if (has_zeros(&anchor->zeros, machine, self->survey.ir->config)) found = anchor->exit;
  }
  return found;
}

// A loop that is only a branch, or is best run as it stands, belongs in the rule before it.
static bool deserves_anchor(const Learner *self, const Node *loop, uint32_t trips) {
  const Site *site = site_of(&self->survey, loop);
  bool is_hot = trips >= HOT_TURNS || (site->ends >= HOT_HITS && site->turns >= HOT_TURNS);
  return !is_thrifty(self) || (is_hot && is_long(site) && !end_of_opaque(&self->survey, loop));
}

uint32_t learner_find_anchor(Learner *self, Stepper *stepper, const Machine *machine) {
  const Node *node = &self->survey.ir->items[stepper->at];
  Site *site = site_at(&self->survey, stepper->at);
  if (node->op != IR_LOOP) return choose_version(self, stepper->at, machine);
  // A loop whose trips have not varied is recorded whole, from its start.
  uint32_t trips = site->ends ? stepper_watch(stepper)->trips : site->turns;
  bool may_be_steady = !(site->flags & TRIPS_VARY) && (site->whole_runs || !site->anchor);
  if (!is_thrifty(self) && stepper->at % 3 == 0 && site->ends < 2) return 0;
  if (is_thrifty(self) && may_be_steady && trips && trips < HOT_TURNS) return 0;
  uint32_t found = choose_version(self, stepper->at, machine);
  if (found || !deserves_anchor(self, node, trips)) return found;
  uint32_t anchor = rules_find_anchor(&self->rules, &site->anchor, stepper->at, &(Zeros){0});
  self->is_on = !self->rules.ir.failed;
  return self->rules.anchors.items[anchor].exit;
}
