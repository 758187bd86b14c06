#include "speculate/rewrite.h"

#include <stdlib.h>

#include "opt/passes.h"
#include "speculate/opaque.h"
#include "symbolic/execute.h"
#include "symbolic/leap.h"

enum { MAX_DOUBT = 6, SHORT_WORK = 100, BOLD_DOUBT = 12, BOLD_WORK_PER_CELL = 12 };

// What a jump, a kernel's call and an exit cost, in nodes.
enum { JUMP_COST = 3, ROW_COST = 8, MARCH_COST = 24, EXIT_COST = 2 };

// The most that a rule is thought to save, as a multiple of its cost: later repeats may be fewer.
enum { MAX_GAIN = 64 };

// The stores and moves that may lie between two opaque statements of one rule.
enum { MAX_BETWEEN = 8 };

typedef struct {
  Rewriter *rewriter;
  Recorder *recorder;
  Rules *rules;
  Trace *trace;
  const Node *nodes, *origin;  // the program's, and the anchor's
  Rule rule;
  uint32_t anchor;
  Zeros zeros;    // after the nodes so far
  int32_t move;   // that has yet to be made
  uint64_t fuel;  // for the nodes so far
} Builder;

static void put(Builder *self, Node node) { ir_append(&self->rules->ir, node); }

// A move that is longer ends near a cell that has been checked to be claimed.
static void pay_for_move(Builder *self) { self->fuel += (uint64_t)MIN(ABS(self->move), MAX_REACH); }

// A leap takes all of its repeats but the last, which the cycle's own stores then do.
static bool put_effects(Builder *self) {
  Ir *ir = &self->rules->ir;
  Schedule *schedule = &self->rewriter->schedule;
  const Cycle *leap = self->recorder->final_leap;
  size_t first = ir->count;
  if (!put_stores(schedule, self->trace, 0, self->origin, ir)) return false;
  form_rows(ir, first);
  find_zeros(&self->zeros, self->trace);
  self->move = self->trace->shift;
  pay_for_move(self);
  if (!leap) return true;
  const Node *loop = &self->nodes[self->trace->at];
  ir->failed |= !RESERVE(*ir, ir->count + MAX_CYCLE_NODES);
  if (!ir->failed) ir->count += (size_t)cycle_to_nodes(leap, loop, ir->items + ir->count);
  bool is_march = leap->trace->shift;
  if (!put_stores(schedule, leap->trace, is_march ? 0 : self->move, loop, ir)) return false;
  (is_march ? find_zeros : keep_zeros_after_cycle)(&self->zeros, leap->trace);
  if (is_march) {
    self->move = leap->trace->shift;
    pay_for_move(self);
  }
  return true;
}

static void put_as_it_stands(Builder *self, const Node *node, const Node *end) {
  if (self->move) put(self, derive(node, IR_MOVE, self->move, 0, 0));
  self->move = 0;
  keep_zeros_after(&self->zeros, node, end);
  unsigned width = self->trace->config->width;
  for (const Node *first = node; node < end; node++) {
    Node copy = *node;
    copy.flags &= ~ENTERED;
    // What such a scan counts on lies outside the statement.
    if (node == first && node->op == IR_SCAN) {
      double steps = mean_turns(site_of(self->recorder->survey, node));
      copy.flags = 0;
      self->recorder->work -= scan_work(&copy, steps, width) - scan_work(node, steps, width);
    }
    put(self, copy);
    self->fuel += MIN(fuel_for(&copy, width), (uint32_t)SCALAR_STEPS * MAX_STRIDE);
    if (node->op == IR_REPEAT && (node->flags & WALKS)) self->fuel += (ROUND - 1) * node->value;
  }
}

// Puts the statements that the trace stopped for, if they are best run as they stand, and returns
// the node after them. The fuel that they may leave unpaid is bounded as in opt/fuel.c.
static const Node *put_opaque(Builder *self) {
  const Survey *survey = self->recorder->survey;
  const Node *node = &self->nodes[self->trace->at], *end = self->nodes + survey->ir->count;
  if (node == end || self->recorder->final_leap) return node;
  const Node *after =
      node->op == IR_COUNT ? end_of_closed_form(survey->ir, node) : end_of_opaque(survey, node);
  for (const Node *next = node; after;) {
    for (; node < next; node++) put_as_it_stands(self, node, node + 1);
    put_as_it_stands(self, node, after);
    next = node = after;
    uint64_t fuel = self->fuel;
    for (; next < end && next - node < MAX_BETWEEN &&
           (is_affine(next) || next->op == IR_MOVE || next->op == IR_TICK || next->op == IR_BOUNDS);
         next++) {
      fuel += fuel_for(next, 0);
    }
    after = fuel < MAX_DEBT / 2 ? end_of_opaque(survey, next) : NULL;
  }
  return node;
}

static uint32_t cost_of(const Node *node, const Node *end) {
  uint32_t cost = 0;
  for (; node < end; node++)
    cost += node->op == IR_ROW     ? ROW_COST + (uint32_t)node->value / 4
            : node->op == IR_MARCH ? MARCH_COST
                                   : 1;
  return cost;
}

static Forecast forecast(const Builder *self, uint32_t cost, const Node *next) {
  const Survey *survey = self->recorder->survey;
  const Cycle *leap = self->recorder->final_leap;
  const Node *last = &self->nodes[self->trace->at];
  Prices prices = self->recorder->prices;
  double marched =
      leap && leap->trace->shift ? leap->march.saving * mean_turns(site_of(survey, last)) : 0;
  // What runs as it stands counts on both sides.
  double opaque = opaque_work(survey, last, next) * prices.unit_node;
  return (Forecast){self->recorder->work * prices.unit_node + marched + opaque,
                    (double)cost * prices.trace_node + opaque};
}

static bool put_rule(Builder *self) {
  Ir *ir = &self->rules->ir;
  const Recorder *recorder = self->recorder;
  self->fuel = 0;
  put_checks(&self->rewriter->checks, self->trace, self->nodes, self->rules, self->anchor);
  if (!put_effects(self) || ir->failed) return false;
  size_t opaque = ir->count;
  uint32_t cost = cost_of(ir->items + self->rule.first, ir->items + opaque) + JUMP_COST;
  const Node *next = put_opaque(self);
  if (!recorder->course.statements && !recorder->final_leap && ir->count == opaque) return false;
  self->rule.cost += cost;
  self->rewriter->forecast = forecast(self, cost, next);
  uint32_t at = index_in(recorder->survey, next);
  uint32_t anchor =
      rules_find_anchor(self->rules, &site_at(recorder->survey, at)->anchor, at, &self->zeros);
  Node jump = derive(next - (at == recorder->survey->ir->count), IR_JUMP, self->move,
                     (int32_t)self->rules->anchors.items[anchor].exit, 0);
  double saving = recorder->work * recorder->prices.unit_node -
                  (double)self->rule.cost * recorder->prices.trace_node;
  jump.low = (int32_t)(self->fuel + cost);
  jump.high = (int32_t)MIN(saving, (double)MAX_GAIN * cost * recorder->prices.trace_node);
  put(self, jump);
  if (!ir->failed) ir_link_from(ir, opaque);
  return true;
}

// Sets where a new rule stands in its tree.
static void begin_rule(Builder *self, uint32_t exit) {
  const Rules *rules = self->rules;
  const SideExit *way = &rules->exits.items[exit];
  self->anchor = way->anchor;
  self->origin = &self->nodes[rules->anchors.items[way->anchor].node];
  self->rule = (Rule){.exit = exit, .first = (uint32_t)rules->ir.count};
  for (; way->parent; way = &rules->exits.items[rules->rules.items[way->parent].exit]) {
    self->rule.depth++;
    self->rule.cost += way->node - rules->rules.items[way->parent].first + 1 + EXIT_COST;
  }
}

// A cell that has failed two checks in a row, where the trace needs a third, has many values: a
// counter, or the state of a dispatcher. Returns the exit of the first check, or 0.
static uint32_t find_fork(const Builder *self, uint32_t exit) {
  const Rules *rules = self->rules;
  const SideExit *way = &rules->exits.items[exit];
  if (!way->parent) return 0;
  uint32_t earlier_exit = rules->rules.items[way->parent].exit;
  const SideExit *earlier = &rules->exits.items[earlier_exit];
  const Node *second = &rules->ir.items[way->node], *first = &rules->ir.items[earlier->node];
  if (!earlier->parent || second->op != IR_CHECK || first->op != IR_CHECK ||
      first->cell != second->cell)
    return 0;
  for (; way->parent; way = &rules->exits.items[rules->rules.items[way->parent].exit]) {
    const Node *fork = &rules->ir.items[way->node];
    if (fork->op == IR_SWITCH && fork->cell == first->cell) return 0;
  }
  for (const TracedCell *cell = self->trace->cells;
       cell < self->trace->cells + self->trace->cell_count; cell++) {
    if (cell->offset == first->cell) return cell->guard >= 0 ? earlier_exit : 0;
  }
  return 0;
}

static void put_switch(Builder *self, uint32_t exit) {
  Rules *rules = self->rules;
  self->rewriter->forecast = (Forecast){0};
  begin_rule(self, exit);
  SideExit way = rules->exits.items[exit];
  Node check = rules->ir.items[way.node];
  SideExit each = {way.anchor,
                   (uint32_t)rules->rules.count,
                   self->rule.first,
                   {.node = way.reason.node},
                   way.doubt,
                   0,
                   0};
  put(self, derive(&check, IR_SWITCH, check.cell, (int32_t)rules->exits.count, 0));
  for (int i = 0; i < SWITCH_EXITS; i++) rules_add_exit(rules, each);
}

static bool record_from_anchor(Builder *self, const Machine *machine, uint64_t most_statements,
                               int most_doubt) {
  Recorder *recorder = self->recorder;
  const Config *config = recorder->survey->ir->config;
  Witness tape = {machine->pointer, (machine->low - machine->pointer) >> config->width,
                  ((machine->high - machine->pointer) >> config->width) - 1, MAX_REACH};
  trace_begin(self->trace, NULL, tape, config, index_in(recorder->survey, self->origin));
  rules_inherit(self->rules, self->rule.exit, self->trace);
  bool is_whole = record(recorder, most_statements, most_doubt, most_doubt > MAX_DOUBT);
  self->rewriter->steps += recorder->course.steps;
  return is_whole;
}

// Doubt multiplies rules, so a trace takes on little. But where each cell that is tested decides
// ever more of what follows, as the bits of a counter do, a bold trace repays it.
static bool record_well(Builder *self, const Machine *machine, uint64_t most_statements) {
  const Recorder *recorder = self->recorder;
  bool is_whole = record_from_anchor(self, machine, most_statements, MAX_DOUBT);
  if (self->trace->doubt < MAX_DOUBT || recorder->work > SHORT_WORK) return is_whole;
  is_whole = record_from_anchor(self, machine, most_statements, self->trace->doubt + BOLD_DOUBT);
  if (recorder->work > BOLD_WORK_PER_CELL * self->trace->cell_count) return is_whole;
  return record_from_anchor(self, machine, most_statements, MAX_DOUBT);
}

Rewriter *rewriter_new(void) {
  Rewriter *rewriter = malloc(sizeof *rewriter);
  if (!rewriter) return NULL;
  bool has_all = true;
  for (int i = 0; i < TRACE_DEPTH; i++)
    has_all &= trace_init(&rewriter->recorder.traces[i], i ? CYCLE_CAPACITY : MAX_TRACED);
  if (!has_all) rewriter_free(rewriter);
  return has_all ? rewriter : NULL;
}

void rewriter_free(Rewriter *rewriter) {
  for (int i = 0; rewriter && i < TRACE_DEPTH; i++) free(rewriter->recorder.traces[i].cells);
  free(rewriter);
}

// A trace that cannot be made into code is recorded again, shorter.
bool rewrite(Rewriter *rewriter, Rules *rules, uint32_t exit, const Machine *machine) {
  Recorder *recorder = &rewriter->recorder;
  Builder builder = {rewriter, recorder, rules, recorder->traces,
                     .nodes = recorder->survey->ir->items},
          *self = &builder;
  rewriter->steps = 0;
  size_t nodes = rules->ir.count, exits = rules->exits.count;
  for (uint64_t most = UINT64_MAX;;) {
    begin_rule(self, exit);
    bool is_whole = record_well(self, machine, most);
    uint32_t fork = find_fork(self, exit);
    if (fork) put_switch(self, fork);
    int zeros = rules->anchors.items[self->anchor].zeros.count;
    bool is_made = fork || (is_whole && put_rule(self));
    // Its own jump may have taken zeros from its anchor, and with them the rules that led here.
    bool is_undermined = rules->anchors.items[self->anchor].zeros.count < zeros;
    if (is_made && !is_undermined) break;
    rules->ir.count = nodes;
    rules->exits.count = rules->targets.count = exits;
    if (rules->ir.failed || (is_whole && !is_made && !recorder->course.statements)) return false;
    if (is_undermined) exit = rules->anchors.items[self->anchor].exit;
    if (!is_undermined)
      most = is_whole ? recorder->course.statements / 2 : recorder->course.statements;
  }
  self->rule.end = (uint32_t)rules->ir.count;
  rules->ir.failed |= !PUSH(rules->rules, self->rule);
  return !rules->ir.failed;
}
