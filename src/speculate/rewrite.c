#include "speculate/rewrite.h"

#include "base/platform.h"
#include "opt/passes.h"
#include "speculate/checks.h"
#include "speculate/opaque.h"
#include "symbolic/execute.h"
#include "symbolic/repeat.h"

enum { MAX_DOUBT = 6, SHORT_PATH = 100, BOLD_DOUBT = 12, BOLD_NODES_PER_CELL = 12 };

enum { NODES_PER_JUMP = 3, NODES_PER_EXIT = 2 };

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
  double nodes_before;  // that run on the way from the head to this trace
  Zeros zeros;          // after the nodes so far
  int32_t move;         // that has yet to be made
  uint64_t fuel;        // for the nodes so far
} Builder;

static void put(Builder *self, Node node) { ir_append(&self->traces->ir, node); }

// A move that is longer ends near a cell that has been checked to be committed.
static void pay_for_move(Builder *self) { self->fuel += (uint64_t)MIN(ABS(self->move), MAX_REACH); }

// A later scan may go to either end of a trail, and pays nothing then.
static void put_marks(Builder *self) {
  for (int end = 0; end < 2 * TRAILS; end++) {
    const Node *mark = &self->recorder->marks[end];
    if (mark->op != IR_MARK) continue;
    put(self, *mark);
    self->fuel += (uint64_t)MIN(ABS(mark->cell), MAX_REACH);
  }
}

// A closed form takes all of its repeats but the last, which the cycle's own stores then do.
static bool put_effects(Builder *self) {
  Ir *ir = &self->traces->ir;
  Schedule *schedule = &self->rewriter->schedule;
  const Cycle *cycle = self->recorder->final_cycle;
  put_marks(self);
  if (!put_stores(schedule, self->path, 0, self->origin, ir)) return false;
  find_zeros(&self->zeros, self->path);
  self->move = self->path->shift;
  pay_for_move(self);
  if (!cycle) return true;
  const Node *loop = &self->nodes[self->path->at];
  put_repeats(cycle, loop, ir);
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
  for (; node < end; node++) {
    Node copy = *node;
    copy.flags &= ~(ENTERED | SWITCHES);
    if (node->op == IR_LOOP) copy.value = 0;  // no trap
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
  const Node *after = end_of_opaque(feedback, node);
  if (!after && node->op == IR_COUNT) after = end_of_closed_form(feedback->ir, node);
  for (const Node *next = node; after;) {
    for (; node < next; node++) put_as_it_stands(self, node, node + 1);
    put_as_it_stands(self, node, after);
    next = node = after;
    uint64_t fuel = self->fuel;
    for (;
         next < end && next - node < MAX_BETWEEN &&
         (is_straight(next) || next->op == IR_TICK || next->op == IR_BOUNDS || next->op == IR_MARK);
         next++) {
      fuel += fuel_for(next, 0);
    }
    after = fuel < MAX_DEBT / 2 ? end_of_opaque(feedback, next) : NULL;
  }
  return node;
}

static int price_of(const Builder *self, const Node *node) {
  return node->op == IR_BULK_WALK ? BULK_WALK_PRICE : self->recorder->prices.trace_node;
}

static Forecast forecast(const Builder *self, double price, const Node *next) {
  const Recorder *recorder = self->recorder;
  const Cycle *cycle = recorder->final_cycle;
  const Node *last = &self->nodes[self->path->at];
  double in_bulk = cycle && cycle->path->shift
                       ? cycle->bulk_walk.saving * mean_turns(site_of(recorder->feedback, last))
                       : 0;
  // What runs as it stands counts on both sides.
  double opaque = opaque_price(recorder->feedback, last, next, recorder->prices.unit_node);
  return (Forecast){recorder->price + in_bulk + opaque, price + opaque};
}

static bool put_trace(Builder *self) {
  Ir *ir = &self->traces->ir;
  const Recorder *recorder = self->recorder;
  self->fuel = 0;
  put_checks(self->path, self->nodes, self->traces, self->head);
  if (!put_effects(self) || ir->failed) return false;
  size_t opaque = ir->count;
  double price = NODES_PER_JUMP * recorder->prices.trace_node;
  for (size_t i = self->trace.first; i < opaque; i++) price += price_of(self, &ir->items[i]);
  const Node *next = put_opaque(self);
  if (!recorder->course.statements && !recorder->final_cycle && ir->count == opaque) return false;
  self->rewriter->forecast = forecast(self, price, next);
  uint32_t at = index_in(recorder->feedback, next);
  uint32_t head =
      traces_find_head(self->traces, &site_at(recorder->feedback, at)->head, at, &self->zeros);
  Node jump = derive(next - (at == recorder->feedback->ir->count), IR_JUMP, self->move,
                     (int32_t)self->traces->heads.items[head].exit, 0);
  double saving = recorder->price - price - self->nodes_before * recorder->prices.trace_node;
  jump.low = (int32_t)((double)self->fuel + price / recorder->prices.trace_node);
  jump.high = (int32_t)MIN(saving, MAX_GAIN * price);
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
  self->nodes_before = 0;
  for (; way->parent; way = &traces->exits.items[traces->traces.items[way->parent].exit]) {
    self->trace.depth++;
    self->nodes_before += way->node - traces->traces.items[way->parent].first + 1 + NODES_PER_EXIT;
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
  traces_inherit(self->traces, self->trace.exit, self->path);
  Course course = {most_doubt > MAX_DOUBT, self->trace.depth, .most_statements = most_statements};
  bool is_whole = record(recorder, most_doubt, course);
  self->rewriter->steps += recorder->course.steps;
  return is_whole;
}

// Doubt multiplies traces, so a path takes on little. But where each cell that is tested decides
// ever more of what follows, as the bits of a counter do, a bold path repays it.
static bool record_well(Builder *self, const Machine *machine, uint64_t most_statements) {
  const Recorder *recorder = self->recorder;
  bool is_whole = record_from_head(self, machine, most_statements, MAX_DOUBT);
  double node = recorder->prices.unit_node;
  if (self->path->doubt < MAX_DOUBT || recorder->price > SHORT_PATH * node) return is_whole;
  is_whole = record_from_head(self, machine, most_statements, self->path->doubt + BOLD_DOUBT);
  if (recorder->price > BOLD_NODES_PER_CELL * node * self->path->cell_count) return is_whole;
  return record_from_head(self, machine, most_statements, MAX_DOUBT);
}

static size_t rewriter_size(void) {
  return sizeof(Rewriter) + path_size(MAX_PATH_CELLS) +
         (PATH_DEPTH - 1) * path_size(CYCLE_CAPACITY);
}

Rewriter *rewriter_new(void) {
  Rewriter *rewriter = map_zeros(rewriter_size());
  void *room = rewriter ? rewriter + 1 : NULL;
  for (int i = 0; room && i < PATH_DEPTH; i++)
    room = path_init(&rewriter->recorder.paths[i], i ? CYCLE_CAPACITY : MAX_PATH_CELLS, room);
  return rewriter;
}

void rewriter_free(Rewriter *rewriter) { unmap_zeros(rewriter, rewriter_size()); }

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
