// Gives a closed form to a walk that carries its own count, as an index does into an array.
//
//     [-[->+<]>]    count [0];  divide 32
//                   when { count [0];  plus -1;  expect [1] is 0;  bulk by 1 ... }
//                   loop [0] { as before }
//
// The symbolic engine takes one turn, guessing that a cell is 0 before a number is moved into it.
// If the turn is a cycle that shifts, all turns but the last are a bulk walk. A short walk would
// not repay that, so it is left to the loop.
//
// Sound as any closed form is. The cells are not as the source would have them until the loop has
// made one more turn, so this is the last part of `leaps`, after all other passes.
#include <stdlib.h>

#include "base/thresholds.h"
#include "opt/count_turns.h"
#include "opt/passes.h"
#include "opt/search.h"
#include "opt/shapes.h"
#include "opt/tallies.h"

enum { MAX_BODY = 40, MAX_CELLS = 32, MAX_LEAST_TURNS = 128 };

typedef struct {
  Ir *program;
  Shapes shapes;
  Site site;  // for every node; it advises no guess
  Path turn;
  Cycle cycle;
} Planner;

// Returns the size of a loop that only stores and moves, and brings along the cell that it tests.
// Else 0.
static size_t measure_counted_walk(const Node *loop) {
  const Node *repeat = loop + 1;
  while (repeat - loop <= MAX_BODY && (is_affine(repeat) || repeat->op == IR_BOUNDS)) repeat++;
  const Node *move = repeat++;
  if (move->op != IR_MOVE || move->flags || !move->cell) return 0;
  repeat += repeat->op == IR_BOUNDS;
  for (const Node *store = loop + 1; store < move && repeat->op == IR_REPEAT; store++) {
    if (has_source(store) && store->cell == move->cell) return (size_t)(repeat + 1 - loop);
  }
  return 0;
}

static size_t measure(const Node *loop) {
  if (loop->op != IR_LOOP || !(loop->flags & UNBALANCED)) return 0;
  size_t size = measure_counted_walk(loop);
  return size ? size : measure_tally(loop);
}

static bool take_turn(Planner *self, const Node *loop) {
  Search search = {{&self->shapes.ir, &self->site, 0}, .loop = loop};
  Path *path = &self->turn;
  search_begin(&search, path);
  if (!search_assume_entered(&search, path)) return false;
  for (path->at++; path->at != (uint32_t)loop->other;) {
    const Node *node = &self->shapes.ir.items[path->at];
    const PathCell *target = node->op == IR_MUL ? cell_at(path, node->cell) : NULL;
    if (target && path_keeps(path, target))
      path_assume(path, target->value, exactly(0), (Reason){0});
    if (path_execute(&search.feedback, path) != GOING) return false;
  }
  return cycle_analyze(&self->cycle, path);
}

// The turns from which a bulk walk is the cheaper, as a power of two; or 0 if it never is.
static int32_t least_turns(const Planner *self, size_t nodes) {
  const Path *turn = &self->turn;
  unsigned width = turn->config->width;
  double saving = (double)nodes * WALKED_NODE_PRICE + leaves_page(turn->shift, width) * PAGE_PRICE -
                  self->cycle.bulk_walk.price;
  int32_t turns = 2;
  while (turns <= MAX_LEAST_TURNS && turns * saving < BULK_WALK_PRICE) turns *= 2;
  return turns <= MAX_LEAST_TURNS ? turns : 0;
}

static bool close_counted_walk(Planner *self, ClosedForm *form, const Node *loop) {
  int32_t turns =
      take_turn(self, loop) ? least_turns(self, (size_t)(find_closer(loop) - loop - 1)) : 0;
  return turns && close_walk(form, &self->cycle, turns, self->program);
}

static void plan_shape(void *planner, Shape *shape) {
  Planner *self = planner;
  const Node *loop = &self->shapes.ir.items[shape->first];
  ClosedForm form = {.loop = *loop};
  if (close_tally(&form, loop, self->program) || close_counted_walk(self, &form, loop))
    shapes_add_form(&self->shapes, shape, &form);
}

static Planner *planner_new(Ir *ir) {
  Planner *self = calloc(1, sizeof *self + path_size(MAX_CELLS));
  if (!self || !shapes_init(&self->shapes, ir)) return free(self), NULL;
  self->program = ir;
  self->site.flags = NO_GUESS_OF_CELL | NO_GUESS_OF_SOURCE;
  path_init(&self->turn, MAX_CELLS, self + 1);
  return self;
}

static void put_form(Ir *ir, Planner *planner, size_t size) {
  const Node *loop = &ir->items[ir->next];
  Node span = spanning(*loop, loop + size - 1);
  const Shape *shape = shapes_find(&planner->shapes, ir, loop, size, plan_shape, planner);
  if (shape) shapes_put_forms(&planner->shapes, shape, &span, ir);
}

void insert_bulk_walks(Ir *ir) {
  size_t first = 0;
  while (first < ir->count && !measure(&ir->items[first])) first++;
  if (first == ir->count) return;
  Planner *planner = planner_new(ir);
  ir->failed |= !planner;
  if (!planner) return;
  for (ir_sweep(ir); ir->next < ir->end && !ir->failed; ir_put(ir, ir->items[ir->next++])) {
    size_t size = measure(&ir->items[ir->next]);
    if (size) put_form(ir, planner, size);
  }
  shapes_free(&planner->shapes);
  free(planner);
}
