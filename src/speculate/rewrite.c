#include "speculate/rewrite.h"

#include <stdlib.h>

#include "opt/passes.h"
#include "speculate/opaque.h"
#include "symbolic/execute.h"
#include "symbolic/repeat.h"

enum { MAX_DOUBT = 6, SHORT_WORK = 100, BOLD_DOUBT = 12, BOLD_WORK_PER_CELL = 12 };

// What a jump, a kernel's call and an exit cost, in nodes.
enum { JUMP_COST = 3, ROW_COST = 8, BULK_WALK_COST = 36, EXIT_COST = 2 };

// The most that a trace is thought to save, as a multiple of its cost: later repeats may be fewer.
enum { MAX_GAIN = 64 };

// The stores and moves that may lie between two opaque statements of one trace.
enum { MAX_BETWEEN = 8 };

typedef struct {
  Rewriter *rewriter;
  Recorder *recorder;
  Traces *traces;
  Path *path;
  const Node *nodes, *origin;  // the program's, and the head's
  Trace trace;
  uint32_t head;
  Zeros zeros;    // after the nodes so far
  int32_t move;   // that has yet to be made
  uint64_t fuel;  // for the nodes so far
} Builder;

static void put(Builder *self, Node node) { ir_append(&self->traces->ir, node); }

// A move that is longer ends near a cell that has been checked to be committed.
static void pay_for_move(Builder *self) { self->fuel += (uint64_t)MIN(ABS(self->move), MAX_REACH); }

// A closed form takes all of its repeats but the last, which the cycle's own stores then do.
static bool put_effects(Builder *self) {
  Ir *ir = &self->traces->ir;
  Schedule *schedule = &self->rewriter->schedule;
  const Cycle *cycle = self->recorder->final_cycle;
  size_t first = ir->count;
  if (!put_stores(schedule, self->path, 0, self->origin, ir)) return false;
  form_rows(ir, first);
  find_zeros(&self->zeros, self->path);
  self->move = self->path->shift;
  pay_for_move(self);
  if (!cycle) return true;
  const Node *loop = &self->nodes[self->path->at];
  ir->failed |= !RESERVE(*ir, ir->count + MAX_CYCLE_NODES);
  if (!ir->failed) ir->count += (size_t)cycle_to_nodes(cycle, loop, ir->items + ir->count);
  bool is_bulk_walk = cycle->path->shift;
  if (!put_stores(schedule, cycle->path, is_bulk_walk ? 0 : self->move, loop, ir)) return false;
  (is_bulk_walk ? find_zeros : keep_zeros_after_cycle)(&self->zeros, cycle->path);
  if (is_bulk_walk) {
    self->move = cycle->path->shift;
    pay_for_move(self);
  }
  return true;
}

static void put_as_it_stands(Builder *self, const Node *node, const Node *end) {
  if (self->move) put(self, derive(node, IR_MOVE, self->move, 0, 0));
  self->move = 0;
  keep_zeros_after(&self->zeros, node, end);
  unsigned width = self->path->config->width;
  for (const Node *first = node; node < end; node++) {
    Node copy = *node;
    copy.flags &= ~ENTERED;
    if (node->op == IR_LOOP) copy.value = 0;  // no trap
    // What such a scan counts on lies outside the statement.
    if (node == first && node->op == IR_SCAN) {
      double steps = mean_turns(site_of(self->recorder->feedback, node));
      copy.flags = 0;
      self->recorder->work -= scan_work(&copy, steps, width) - scan_work(node, steps, width);
    }
    put(self, copy);
    self->fuel += MIN(fuel_for(&copy, width), (uint32_t)SCALAR_STEPS * MAX_STRIDE);
    if (node->op == IR_REPEAT && (node->flags & WALKS)) self->fuel += (ROUND - 1) * node->value;
  }
}

// Puts the statements that the path stopped for, if they are best run as they stand, and returns
// the node after them. The fuel that they may leave unpaid is bounded as in opt/fuel.c.
static const Node *put_opaque(Builder *self) {
  const Feedback *feedback = self->recorder->feedback;
  const Node *node = &self->nodes[self->path->at], *end = self->nodes + feedback->ir->count;
  if (node == end || self->recorder->final_cycle) return node;
  const Node *after =
      node->op == IR_COUNT ? end_of_closed_form(feedback->ir, node) : end_of_opaque(feedback, node);
  for (const Node *next = node; after;) {
    for (; node < next; node++) put_as_it_stands(self, node, node + 1);
    put_as_it_stands(self, node, after);
    next = node = after;
    uint64_t fuel = self->fuel;
    for (; next < end && next - node < MAX_BETWEEN &&
           (is_straight(next) || next->op == IR_TICK || next->op == IR_BOUNDS);
         next++) {
      fuel += fuel_for(next, 0);
    }
    after = fuel < MAX_DEBT / 2 ? end_of_opaque(feedback, next) : NULL;
  }
  return node;
}

static uint32_t row_cost(const Node *row, unsigned width) {
  uint32_t length = (uint32_t)row->value;
  return ROW_COST + (leaves_page(row->other, width) ? length * PAGE_WORK_IN_BULK : length / 4);
}

static uint32_t cost_of(const Node *node, const Node *end, unsigned width) {
  uint32_t cost = 0;
  for (; node < end; node++)
    cost += node->op == IR_ROW         ? row_cost(node, width)
            : node->op == IR_BULK_WALK ? BULK_WALK_COST
                                       : 1;
  return cost;
}

static Forecast forecast(const Builder *self, uint32_t cost, const Node *next) {
  const Feedback *feedback = self->recorder->feedback;
  const Cycle *cycle = self->recorder->final_cycle;
  const Node *last = &self->nodes[self->path->at];
  Prices prices = self->recorder->prices;
  double in_bulk = cycle && cycle->path->shift
                       ? cycle->bulk_walk.saving * mean_turns(site_of(feedback, last))
                       : 0;
  // What runs as it stands counts on both sides.
  double opaque = opaque_work(feedback, last, next) * prices.unit_node;
  return (Forecast){self->recorder->work * prices.unit_node + in_bulk + opaque,
                    (double)cost * prices.trace_node + opaque};
}

static bool put_trace(Builder *self) {
  Ir *ir = &self->traces->ir;
  const Recorder *recorder = self->recorder;
  self->fuel = 0;
  put_checks(&self->rewriter->checks, self->path, self->nodes, self->traces, self->head);
  if (!put_effects(self) || ir->failed) return false;
  size_t opaque = ir->count;
  uint32_t cost =
      cost_of(ir->items + self->trace.first, ir->items + opaque, ir->config->width) + JUMP_COST;
  const Node *next = put_opaque(self);
  if (!recorder->course.statements && !recorder->final_cycle && ir->count == opaque) return false;
  self->trace.cost += cost;
  self->rewriter->forecast = forecast(self, cost, next);
  uint32_t at = index_in(recorder->feedback, next);
  uint32_t head =
      traces_find_head(self->traces, &site_at(recorder->feedback, at)->head, at, &self->zeros);
  Node jump = derive(next - (at == recorder->feedback->ir->count), IR_JUMP, self->move,
                     (int32_t)self->traces->heads.items[head].exit, 0);
  double saving = recorder->work * recorder->prices.unit_node -
                  (double)self->trace.cost * recorder->prices.trace_node;
  jump.low = (int32_t)(self->fuel + cost);
  jump.high = (int32_t)MIN(saving, (double)MAX_GAIN * cost * recorder->prices.trace_node);
  put(self, jump);
  if (!ir->failed) ir_link_from(ir, opaque);
  return true;
}

// Sets where a new trace stands in its tree.
static void begin_trace(Builder *self, uint32_t exit) {
  const Traces *traces = self->traces;
  const SideExit *way = &traces->exits.items[exit];
  self->head = way->head;
  self->origin = &self->nodes[traces->heads.items[way->head].node];
  self->trace = (Trace){.exit = exit, .first = (uint32_t)traces->ir.count};
  for (; way->parent; way = &traces->exits.items[traces->traces.items[way->parent].exit]) {
    self->trace.depth++;
    self->trace.cost += way->node - traces->traces.items[way->parent].first + 1 + EXIT_COST;
  }
}

// A cell that has failed two checks in a row, where the path needs a third, has many values: a
// counter, or the state of a dispatcher. Returns the exit of the first check, or 0.
static uint32_t find_fork(const Builder *self, uint32_t exit) {
  const Traces *traces = self->traces;
  const SideExit *way = &traces->exits.items[exit];
  if (!way->parent) return 0;
  uint32_t earlier_exit = traces->traces.items[way->parent].exit;
  const SideExit *earlier = &traces->exits.items[earlier_exit];
  const Node *second = &traces->ir.items[way->node], *first = &traces->ir.items[earlier->node];
  if (!earlier->parent || second->op != IR_CHECK || first->op != IR_CHECK ||
      first->cell != second->cell)
    return 0;
  for (; way->parent; way = &traces->exits.items[traces->traces.items[way->parent].exit]) {
    const Node *fork = &traces->ir.items[way->node];
    if (fork->op == IR_SWITCH && fork->cell == first->cell) return 0;
  }
  for (const PathCell *cell = self->path->cells; cell < self->path->cells + self->path->cell_count;
       cell++) {
    if (cell->offset == first->cell) return cell->guard >= 0 ? earlier_exit : 0;
  }
  return 0;
}

static void put_switch(Builder *self, uint32_t exit) {
  Traces *traces = self->traces;
  self->rewriter->forecast = (Forecast){0};
  begin_trace(self, exit);
  SideExit way = traces->exits.items[exit];
  Node check = traces->ir.items[way.node];
  SideExit each = {way.head,
                   (uint32_t)traces->traces.count,
                   self->trace.first,
                   {.node = way.reason.node},
                   way.doubt,
                   0,
                   0};
  put(self, derive(&check, IR_SWITCH, check.cell, (int32_t)traces->exits.count, 0));
  for (int i = 0; i < SWITCH_EXITS; i++) traces_add_exit(traces, each);
}

static bool record_from_head(Builder *self, const Machine *machine, uint64_t most_statements,
                             int most_doubt) {
  Recorder *recorder = self->recorder;
  const Config *config = recorder->feedback->ir->config;
  Witness tape = {machine->pointer, (machine->low - machine->pointer) >> config->width,
                  ((machine->high - machine->pointer) >> config->width) - 1, MAX_REACH};
  path_begin(self->path, NULL, tape, config, index_in(recorder->feedback, self->origin));
  recorder->is_side_trace = self->trace.depth;
  traces_inherit(self->traces, self->trace.exit, self->path);
  bool is_whole = record(recorder, most_statements, most_doubt, most_doubt > MAX_DOUBT);
  self->rewriter->steps += recorder->course.steps;
  return is_whole;
}

// Doubt multiplies traces, so a path takes on little. But where each cell that is tested decides
// ever more of what follows, as the bits of a counter do, a bold path repays it.
static bool record_well(Builder *self, const Machine *machine, uint64_t most_statements) {
  const Recorder *recorder = self->recorder;
  bool is_whole = record_from_head(self, machine, most_statements, MAX_DOUBT);
  if (self->path->doubt < MAX_DOUBT || recorder->work > SHORT_WORK) return is_whole;
  is_whole = record_from_head(self, machine, most_statements, self->path->doubt + BOLD_DOUBT);
  if (recorder->work > BOLD_WORK_PER_CELL * self->path->cell_count) return is_whole;
  return record_from_head(self, machine, most_statements, MAX_DOUBT);
}

Rewriter *rewriter_new(void) {
  Rewriter *rewriter = malloc(sizeof *rewriter);
  if (!rewriter) return NULL;
  bool has_all = true;
  for (int i = 0; i < PATH_DEPTH; i++)
    has_all &= path_init(&rewriter->recorder.paths[i], i ? CYCLE_CAPACITY : MAX_PATH_CELLS);
  if (!has_all) rewriter_free(rewriter);
  return has_all ? rewriter : NULL;
}

void rewriter_free(Rewriter *rewriter) {
  for (int i = 0; rewriter && i < PATH_DEPTH; i++) free(rewriter->recorder.paths[i].cells);
  free(rewriter);
}

// A path that cannot be made into code is recorded again, shorter.
bool rewrite(Rewriter *rewriter, Traces *traces, uint32_t exit, const Machine *machine) {
  Recorder *recorder = &rewriter->recorder;
  Builder builder = {rewriter, recorder, traces, recorder->paths,
                     .nodes = recorder->feedback->ir->items},
          *self = &builder;
  rewriter->steps = 0;
  size_t nodes = traces->ir.count, exits = traces->exits.count;
  for (uint64_t most = UINT64_MAX;;) {
    begin_trace(self, exit);
    bool is_whole = record_well(self, machine, most);
    uint32_t fork = find_fork(self, exit);
    if (fork) put_switch(self, fork);
    int zeros = traces->heads.items[self->head].zeros.count;
    bool is_made = fork || (is_whole && put_trace(self));
    // Its own jump may have taken zeros from its head, and with them the traces that led here.
    bool is_undermined = traces->heads.items[self->head].zeros.count < zeros;
    if (is_made && !is_undermined) break;
    traces->ir.count = nodes;
    traces->exits.count = traces->targets.count = exits;
    if (traces->ir.failed || (is_whole && !is_made && !recorder->course.statements)) return false;
    if (is_undermined) exit = traces->heads.items[self->head].exit;
    if (!is_undermined)
      most = is_whole ? recorder->course.statements / 2 : recorder->course.statements;
  }
  self->trace.end = (uint32_t)traces->ir.count;
  traces->ir.failed |= !PUSH(traces->traces, self->trace);
  return !traces->ir.failed;
}
