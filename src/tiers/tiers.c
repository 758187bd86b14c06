#include "tiers/tiers.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_UNIT_NODES = 1 << 23 };

static int64_t allowance_for(const Unit *unit, const Steps *steps) {
  uint64_t reserve = STEPS_OF_A_SCAN + (unit ? unit->backend.bytecode.largest_toll : 0);
  return steps->left < reserve ? -1 : (int64_t)MIN(steps->left - reserve, (uint64_t)1 << 61);
}

static void free_units(Tiers *self) {
  Baseline *baseline = &self->baseline;
  if (self->units.count)
    memset(baseline->counters.items, 0, baseline->counters.count * sizeof(LoopCounters));
  while (self->units.count) unit_free(self->units.items[--self->units.count]);
}

void tiers_clear(Tiers *self) {
  free_units(self);
  tracer_free(&self->tracer);
  self->program = NULL;
  self->running = NULL;
}

void tiers_free(Tiers *self) {
  tiers_clear(self);
  free(self->units.items);
  copies_free(&self->copies);
  free(self->baseline.counters.items);
  free(self->baseline.has_run.items);
}

// Whether compiling this many nodes costs only a few times what the run has cost so far, with the
// nodes that are due anyway.
static bool is_affordable(const Tiers *self, uint64_t nodes, uint64_t due) {
  Thresholds thresholds = thresholds_for(self->program->config.tiering);
  uint64_t so_far = self->nodes_compiled + due + self->baseline.work / HEAT_PER_NODE;
  return nodes <
         (nodes < thresholds.large_unit ? thresholds.growth : thresholds.large_growth) * so_far;
}

static Parsing parsing_for(Tiers *self, uint32_t block) {
  Thresholds thresholds = thresholds_for(self->program->config.tiering);
  Parsing how = program_parsing(self->program);
  if (!block) return how;
  uint64_t nodes = estimate_nodes(how.outline, block);
  bool is_large = nodes >= thresholds.large_unit && !is_affordable(self, nodes, 0);
  how.most_nodes = MAX_UNIT_NODES;
  how.has_run = self->baseline.has_run.items;
  how.large_block = is_large ? thresholds.large_block : UINT32_MAX;
  return how;
}

// On-stack replacement: the loops inside a unit lead into it, in place of any units of their own.
// The tape is just as the source would have it there, but the way in must skip no bounds check. On
// a growing tape none reaches past the bracket of an unbalanced loop.
static void add_inner_entries(Tiers *self, const Unit *unit) {
  const Block *blocks = self->program->outline.items;
  LoopCounters *counters = self->baseline.counters.items;
  bool has_checks = unit_has(unit, IR_BOUNDS);
  if (has_checks && self->program->config.tape != TAPE_GROW) return;
  for (uint32_t node = 1, block = unit->block; node < unit->ir.count; node++) {
    const Node *loop = &unit->ir.items[node];
    if (loop->op != IR_LOOP || (loop->flags & WALKS)) continue;
    if (has_checks && !(loop->flags & UNBALANCED)) continue;
    while (blocks[block].open < loop->position) block++;
    if (block != unit->block)
      counters[block] = (LoopCounters){.unit = counters[unit->block].unit, .entry = node};
  }
}

static void share_with_copies(Tiers *self, const Unit *unit) {
  Baseline *baseline = &self->baseline;
  uint32_t number = baseline->counters.items[unit->block].unit, *place = NULL;
  for (uint32_t copy; (copy = copies_take(&self->copies, unit->block, &place));) {
    if (baseline->counters.items[copy].unit) continue;
    baseline->counters.items[copy] = (LoopCounters){.unit = number};
    // What runs there will no longer be seen to.
    memset(baseline->has_run.items + copy + 1, true,
           baseline->outline->items[copy].next - copy - 1);
  }
}

// Stops counting at `most`.
static uint64_t count_nodes(const Parsing *how, uint32_t loop, uint64_t most) {
  const Block *blocks = how->outline->items;
  uint64_t nodes = estimate_nodes(how->outline, loop), visited = 0;
  if (how->large_block == UINT32_MAX) return nodes;
  for (uint32_t block = loop + 1; block < blocks[loop].next; visited++) {
    if (visited > most) return visited;
    bool is_skipped = is_left_out(how, block);
    if (is_skipped) nodes -= estimate_nodes(how->outline, block);
    block = is_skipped ? blocks[block].next : block + 1;
  }
  return MIN(nodes, MAX_UNIT_NODES);
}

// A unit that is replaced is not running: its loop has just jumped back in the baseline
// interpreter.
static bool compile(Tiers *self, uint32_t block) {
  LoopCounters *counters = &self->baseline.counters.items[block];
  Parsing how = parsing_for(self, block);
  if (!RESERVE(self->units, self->units.count + 1)) return false;
  uint64_t nodes = count_nodes(&how, block, UINT64_MAX);
  double start = clock_seconds();
  self->baseline.has_run.items[block] = true;
  Unit *unit = unit_compile(self->program, &how, block, self->demands, &self->tracer);
  self->counts.compile_seconds += clock_seconds() - start;
  if (!unit) return false;
  if (counters->unit) unit_free(self->units.items[counters->unit - 1]);
  *counters =
      (LoopCounters){.unit = counters->unit ? counters->unit : (uint32_t)++self->units.count};
  self->units.items[counters->unit - 1] = unit;
  // One that has left nothing out will never be replaced.
  if (block && !unit_has(unit, IR_DEOPT)) {
    add_inner_entries(self, unit);
    share_with_copies(self, unit);
  }
  self->counts.compiled++;
  self->nodes_compiled += nodes;
  return true;
}

// Compiling each loop of a nest in turn would compile the innermost many times, and waste its
// traces. So the choice is the outermost that is affordable.
static uint32_t widen(const Tiers *self, uint32_t loop, Thresholds thresholds) {
  enum { MAX_LEVELS = 64 };
  const Outline *outline = &self->program->outline;
  if (self->program->config.tape != TAPE_GROW) return loop;
  uint32_t chosen = loop, outermost = loop, outer = outline->items[loop].parent;
  for (int level = 0; outer && level < MAX_LEVELS; level++, outer = outline->items[outer].parent) {
    if (self->baseline.counters.items[outer].unit) return loop;
    uint64_t nodes = estimate_nodes(outline, outer);
    if (self->program->source.code[outline->items[outer].open] != '[') continue;
    bool is_large = nodes >= thresholds.large_unit;
    if (!is_large) outermost = outer;
    if (is_affordable(self, nodes, is_large ? 0 : estimate_nodes(outline, loop)))
      chosen = outermost = outer;
  }
  // The next step would be to that one anyway.
  if (estimate_nodes(outline, outermost) <
      MIN(thresholds.growth, 4) * estimate_nodes(outline, chosen))
    return outermost;
  return chosen;
}

// A loop is compiled once the interpreter has spent about as long on it as compiling takes. To be
// compiled again, it must also repay the traces that it would lose.
static void compile_if_due(Tiers *self, uint32_t loop) {
  LoopCounters *counters = &self->baseline.counters.items[loop];
  const Unit *old = counters->unit ? self->units.items[counters->unit - 1] : NULL;
  if (old && (!old->is_incomplete || counters->heat < counters->threshold)) return;
  Thresholds thresholds = thresholds_for(self->program->config.tiering);
  Parsing how = parsing_for(self, loop);
  uint64_t heat = counters->heat, price = thresholds.hot_loop;
  if (self->heat_spent > MAX_REUSE * self->baseline.work) {
    price = 2 * heat + 1;
  } else if (thresholds.hot_per_node) {
    price += thresholds.hot_per_node * count_nodes(&how, loop, heat);
    price += old ? speculator_investment(&old->speculator) : 0;
    self->heat_spent += MIN(heat, price);
  }
  uint32_t outer = heat < price || old ? loop : widen(self, loop, thresholds);
  if (outer != loop && compile(self, outer) && counters->unit) return;
  // If memory is short, the run goes on as it is.
  if (heat < price || !compile(self, loop)) counters->threshold = MAX(price, heat + heat / 2);
}

static void enter(Tiers *self, uint32_t block, int64_t *pointer, Machine *machine) {
  const LoopCounters *counters = &self->baseline.counters.items[block];
  Unit *unit = counters->unit ? self->units.items[counters->unit - 1] : NULL;
  self->baseline.is_final |= allowance_for(unit, &machine->steps) < 0;
  if (!unit || self->baseline.is_final || !unit_enter(unit, counters->entry, machine)) return;
  if (counters->entry) *pointer -= unit->ir.items[counters->entry].cell;
  // The unit counts the loop's `[`, for which the bracket just passed has paid.
  machine->steps.left += block != 0;
  const Block *blocks = self->program->outline.items;
  self->baseline.block = counters->entry ? unit->block : block;
  self->displacement = blocks[self->baseline.block].open - blocks[unit->block].open;
  self->running = unit;
  self->counts.entries++;
  self->fuel_since_entry = 0;
}

static void leave(Tiers *self) {
  self->baseline.work += HEAT_PER_ENTRY + self->fuel_since_entry / FUEL_PER_HEAT;
  self->running = NULL;
}

static bool adopt(Tiers *self, const bfc_program *program) {
  const Config *config = &program->config;
  Baseline *baseline = &self->baseline;
  size_t blocks = program->outline.count;
  if (!RESET_TO_ZEROS(baseline->counters, blocks) || !RESET_TO_ZEROS(baseline->has_run, blocks))
    return false;
  baseline->source = &program->source;
  baseline->outline = &program->outline;
  baseline->config = config;
  baseline->hot_loop = thresholds_for(config->tiering).hot_loop;
  baseline->work = self->heat_spent = self->nodes_compiled = 0;
  self->demands.spare_cells = spare_cells_for(config);
  self->counts = (TierCounts){0};
  copies_reset(&self->copies, &program->source, &program->outline,
               thresholds_for(config->tiering).copied_bytes);
  self->program = program;
  return true;
}

bool tiers_reset(Tiers *self, const bfc_program *program, bool is_counted, Machine *machine) {
  const Config *config = &program->config;
  if (config->profile || is_counted != self->demands.is_counted) tiers_clear(self);
  if (!self->program && !adopt(self, program)) return false;
  self->demands.is_counted = is_counted;
  self->baseline.is_final = !can_compile(config) ||
                            (config->tiering == TIERING_NEVER && !config->profile) ||
                            allowance_for(NULL, &machine->steps) < 0;
  self->baseline.folds_loops =
      !config->checks_overflow && (is_counted || has_pass(program->passes, PASS_MULTIPLY));
  self->running = NULL;
  self->counts.baseline_fuel = self->counts.unit_fuel = self->counts.entries = self->counts.deopts =
      0;
  baseline_arrive(&self->baseline, program->source.start);
  self->baseline.barred = 0;
  if (has_pass(program->passes, PASS_LAZY) || self->baseline.is_final) return true;
  if (!self->baseline.counters.items[0].unit && !compile(self, 0)) return false;
  enter(self, 0, &(int64_t){0}, machine);
  return true;
}

static Stop run_unit(Tiers *self, Tape *tape, int64_t *pointer, Machine *machine) {
  int64_t fuel = machine->fuel;
  machine->pointer = tape_address(tape, *pointer);
  machine->low = tape_address(tape, tape->low);
  machine->high = tape_address(tape, tape->high);
  Steps *steps = &machine->steps;
  int64_t allowance = machine->allowance = allowance_for(self->running, steps);
  Stop stop = unit_run(self->running, machine);
  take_steps(steps, (uint64_t)(allowance - machine->allowance));
  *pointer = tape_index(tape, machine->pointer);
  tape->stray = MAX(tape->stray, machine->slice - machine->fuel + UNPAID_REACH);
  self->counts.unit_fuel += (uint64_t)(fuel - machine->fuel);
  self->fuel_since_entry += (uint64_t)(fuel - machine->fuel);
  return stop;
}

// Such a loop is still one only if it may never end. The baseline interpreter can then go straight
// to the limit on steps.
static bool only_adds(const Node *loop) {
  if (loop->op != IR_LOOP || (loop->flags & UNBALANCED)) return false;
  for (loop++; loop->op == IR_ADD || loop->op == IR_MOVE || loop->op == IR_TOLL;) loop++;
  return loop->op == IR_REPEAT;
}

static bool must_deoptimize(Stop stop, const Machine *machine) {
  const Node *node = &machine->nodes[machine->node];
  if (stop == STOP_FUEL) return has_limit(&machine->steps) && only_adds(node);
  return stop == STOP_STEPS || (stop == STOP_YIELD && node->op == IR_DEOPT);
}

Stop tiers_run(Tiers *self, Tape *tape, int64_t *pointer, Machine *machine) {
  for (Baseline *baseline = &self->baseline;;) {
    if (self->running) {
      Stop stop = run_unit(self, tape, pointer, machine);
      if (stop == STOP_END) {
        leave(self);
        baseline_leave_loop(baseline);
      } else if (must_deoptimize(stop, machine)) {
        if (stop == STOP_YIELD)
          self->running->is_incomplete = self->running->ir.count < MAX_UNIT_NODES / 2;
        tiers_deoptimize(self, tape, pointer, machine);
      } else {
        return stop;
      }
    }
    int64_t fuel = machine->fuel;
    Stop stop = baseline_run(baseline, tape, pointer, machine);
    self->counts.baseline_fuel += (uint64_t)(fuel - machine->fuel);
    if (stop != STOP_HOT) return stop;
    compile_if_due(self, baseline->block);
    enter(self, baseline->block, pointer, machine);
  }
}

// Only a scan leaves the tape, and it has changed nothing on its way. One that seeks a value has
// put off taking that value from the cell that it ends on.
static void step_back_onto_tape(const Tiers *self, const Node *node, Tape *tape, int64_t *pointer) {
  const Config *config = &self->program->config;
  int64_t beyond = *pointer - nearest_on_tape(config, *pointer);
  if (!beyond) return;
  int64_t stride = source_stride(&self->program->source, node->position);
  *pointer -= (ABS(beyond) + ABS(stride) - 1) / ABS(stride) * stride;
  if (node->op != IR_SCAN) return;
  uint8_t *cell = tape_address(tape, *pointer);
  store_cell(cell, tape->width, load_cell(cell, tape->width) - node->value);
}

void tiers_deoptimize(Tiers *self, Tape *tape, int64_t *pointer, const Machine *machine) {
  const Node *node = &machine->nodes[machine->node];
  const Config *config = &self->program->config;
  *pointer += node->cell;
  bool is_near_right_edge = node->op == IR_BOUNDS && (node->other & CHECKS_RIGHT) &&
                            tape_is_sized(config->tape) &&
                            *pointer + node->high >= config->tape_size;
  step_back_onto_tape(self, node, tape, pointer);
  leave(self);
  self->counts.deopts++;
  baseline_arrive(&self->baseline, tiers_position(self, machine));
  // Checks that ask for spare cells would keep failing there. A profile needs its units' counts.
  if (!is_near_right_edge || !self->demands.spare_cells || config->profile) return;
  self->demands.spare_cells = 0;
  free_units(self);
}
