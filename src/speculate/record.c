#include "speculate/record.h"

#include <limits.h>

#include "speculate/opaque.h"
#include "symbolic/execute.h"
#include "symbolic/leap.h"

enum {
  MAX_STEPS = 24000,
  MAX_EAGER_STEPS = 400,  // so that tests make many rules, and soon
  MAX_CYCLE_STEPS = 3000,
  MAX_CYCLE_DOUBT = 16,
  MAX_CYCLE_MOVES = 5,
  LIKELY_REPEATS = 8,
  MARCH = -1,  // in place of a level
};

// Most searches for a leap fail. The steps that they waste count against the loop, which is not
// searched while they are too many. Each turn forgives a few.
enum { MAX_WASTE = 2000, MAX_WASTE_ONCE_FOUND = 40000, WASTE_FORGIVEN = 64, LEAST_WASTE = 512 };

// NOLINTBEGIN(misc-no-recursion): cycles nest at most TRACE_DEPTH deep.
static Progress follow(Recorder *self, Trace *trace, int levels);

// A move is a leap of one of this many levels, or else one turn of the loop at the trace's start.
static bool take_move(Recorder *self, Trace *trace, int levels, uint64_t step_limit) {
  uint32_t loop = trace->at, repeat = (uint32_t)self->survey->ir->items[loop].other;
  do {
    if (self->course.steps > step_limit || trace->cell_count > MAX_CYCLE_CELLS) return false;
    if (follow(self, trace, levels) != GOING || trace->at > repeat) return false;
    levels = LEAP_LEVELS;
  } while (trace->at != loop);
  return true;
}

static bool find_cycle(Recorder *self, Trace *trace, int level) {
  Cycle *cycle = &self->cycles[trace - self->traces];
  uint64_t step_limit = self->course.steps + MAX_CYCLE_STEPS;
  for (int moves = 0; moves < MAX_CYCLE_MOVES + level && take_move(self, trace, level, step_limit);
       moves++) {
    if (!trace->shift && (moves || !level) && cycle_analyze(cycle, trace) && cycle->bound_count &&
        !cycle->is_second_order)
      return true;
  }
  return false;
}

static bool find_march(Recorder *self, Trace *trace) {
  return take_move(self, trace, 0, self->course.steps + MAX_CYCLE_STEPS) && trace->shift &&
         cycle_analyze(&self->cycles[trace - self->traces], trace);
}

// Looks for a cycle of this level, or for a march, and applies it.
static Landing try_leap(Recorder *self, Trace *trace, int level) {
  Trace *inner = trace + 1;
  Cycle *cycle = &self->cycles[inner - self->traces];
  double work = self->work;
  uint64_t repeats = 0;
  trace_begin(inner, trace, trace->witness, trace->config, trace->at);
  inner->most_doubt = MAX_CYCLE_DOUBT;
  bool is_found = level == MARCH ? find_march(self, inner) : find_cycle(self, inner, level);
  Landing landing = is_found ? cycle_apply(cycle, &repeats) : NO_LEAP;
  // What this rule will leap over later is not known, and the first leaps tend to be short.
  if (landing == FINAL) repeats = level == MARCH ? 1 : MAX(repeats, LIKELY_REPEATS);
  cycle->march.saving = (uint16_t)MIN((self->work - work) * self->prices.bulk_node, UINT16_MAX);
  self->work = work + (landing ? (self->work - work) * (double)repeats : 0);
  if (landing == FINAL) self->final_leap = cycle;
  return landing;
}

// Tries the highest level first, among those below `levels`. A level that has once been found is
// tried for much longer, since the turns between two leaps fail too.
static Landing leap(Recorder *self, Trace *trace, const Node *loop, int levels) {
  Site *site = site_of(self->survey, loop);
  if (!trace->parent && !self->course.has_gone_far && may_march(self->survey, loop)) {
    bool marches = try_leap(self, trace, MARCH);
    site->failed_marches = marches ? 0 : site->failed_marches + 1;
    site->has_marched |= marches;
    if (marches) return FINAL;
  }
  for (int level = MIN(levels - 1, site->leap_levels); level >= 0; level--) {
    if (trace + 1 + level >= self->traces + TRACE_DEPTH) continue;
    uint16_t *waste = &site->waste[level];
    if (*waste > (level < site->leap_levels ? MAX_WASTE_ONCE_FOUND : MAX_WASTE)) {
      *waste -= WASTE_FORGIVEN;
      continue;
    }
    uint64_t steps = self->course.steps;
    Landing landing = try_leap(self, trace, level);
    *waste = landing ? *waste / 2
                     : (uint16_t)MIN(*waste + self->course.steps - steps + LEAST_WASTE, UINT16_MAX);
    if (!landing) continue;
    site->leap_levels = (uint8_t)MAX(site->leap_levels, level + 1);
    return landing;
  }
  return NO_LEAP;
}

static Progress follow_test(Recorder *self, Trace *trace, const Node *node, int levels) {
  const Survey *survey = self->survey;
  const TracedCell *cell = cell_at(trace, node->cell);
  if (!cell) return ENDED;
  Site *site = site_of(survey, node);
  bool is_loop = node->op == IR_LOOP, is_scan = node->op == IR_SCAN;
  bool may_repeat = runs_longer(site, 1) || trace->config->speculation != THRIFTY;
  if (is_loop && levels && may_repeat && trace_evaluate(trace, &cell->value) &&
      !end_of_opaque(survey, node)) {
    if (!may_doubt(trace) && cell->value.count) return ENDED;
    Landing landing = leap(self, trace, node, levels);
    if (landing) return landing == NESTED ? GOING : ENDED;
    cell = cell_at(trace, node->cell);
  }
  bool is_open = cell->value.count;
  bool is_done = trace_evaluate(trace, &cell->value) == (is_scan ? node->value : 0);
  if ((node->op != IR_IF && !trace->parent &&
       ends_before(&self->course, survey, trace, node, &cell->value)) ||
      trace_execute(survey, trace) != GOING)
    return ENDED;
  if (is_loop && !trace->parent) note_loop_test(&self->course, site, is_open, is_done);
  double steps = MAX(mean_turns(site), 1);
  self->work += is_scan && !is_done ? scan_work(node, steps, trace->config->width) / steps : 1.5;
  return GOING;
}

// Does one statement. At a loop's test that may be a leap of one of this many levels.
static Progress follow(Recorder *self, Trace *trace, int levels) {
  const Ir *ir = self->survey->ir;
  // A bounds check is no statement, so that rules end where they would on a growing tape.
  while (trace->at < ir->count && ir->items[trace->at].op == IR_BOUNDS) {
    if (trace_execute(self->survey, trace) != GOING) return ENDED;
  }
  if (trace->at == ir->count) return ENDED;
  const Node *node = &ir->items[trace->at];
  self->course.steps++;
  if (node->op == IR_LOOP || node->op == IR_IF || node->op == IR_SCAN)
    return follow_test(self, trace, node, levels);
  if (node->op == IR_SHUTTLE && needs_shuttle(self->survey, node)) return ENDED;
  Progress progress = trace_execute(self->survey, trace);
  if (progress != GOING || (node->op != IR_COUNT && !is_affine(node))) return progress;
  ptrdiff_t nodes = ir->items + trace->at - node;
  self->course.steps += (uint64_t)nodes - 1;
  self->work += (double)nodes;
  return GOING;
}
// NOLINTEND(misc-no-recursion)

bool record(Recorder *self, uint64_t most_statements, int most_doubt, bool is_bold) {
  Trace *trace = self->traces;
  Course *course = &self->course;
  uint64_t most_steps = trace->config->speculation == THRIFTY ? MAX_STEPS : MAX_EAGER_STEPS;
  *course = (Course){is_bold, .most_statements = most_statements, .unrolled_loop = UINT32_MAX};
  self->final_leap = NULL;
  self->work = 0;
  // A rule must get somewhere, so its first statement may always have its guards.
  trace->most_doubt = INT_MAX;
  for (; course->statements < course->most_statements && course->steps < most_steps;
       course->statements++) {
    uint32_t at = trace->at;
    Progress progress = follow(self, trace, LEAP_LEVELS);
    if (progress != GOING) return progress == ENDED;
    course->has_gone_back = trace->at <= at;
    trace->most_doubt = most_doubt;
  }
  return true;
}
