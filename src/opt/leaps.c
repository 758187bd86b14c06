// Replaces the turns of a loop by closed forms, found by symbolic execution.
//
//     [->[->+>+<<]>>[-<<+>>]<<<]    if [0] {
//                                     count [0];  expect [3], 0
//                                     product [2], n * [1];  accrue [0], n * -1
//                                     loop [0] { one turn as written, then the same leap }
//                                   }
//
// paths.c finds what a turn does along each path, and closed_form.c makes a leap of each path that
// repeats: that gives products and sums, and with conditions, minimum, comparison and saturating
// subtraction. Two paths that alternate in a cycle give division with remainder.
//
// Sound because a leap does exactly what some number of whole turns would do, perhaps none, and the
// loop stays to do the rest. Only a leap without guards that must finish the loop replaces it.
#include <stdlib.h>
#include <string.h>

#include "opt/closed_form.h"
#include "opt/passes.h"

enum { MAX_BODY = 96, MAX_LEAPS = 3 };

// The steps of symbolic execution allowed: a fixed sum, and more for each node of the program.
enum { BASE_BUDGET = 100000, BUDGET_PER_NODE = 4 };

typedef struct {
  int64_t budget;
  Path paths[MAX_PATHS];
  Path pinned[MAX_PATHS];
  Leap leaps[MAX_PATHS + 1];
  const Leap *chosen[MAX_PATHS + 1];
  int chosen_count;
} Planner;

// Looks for a cycle of a path that repeats and another. Such a pair then needs no other leap.
static bool plan_cycle(Planner *planner, int steady, int path_count) {
  Leap *cycle = &planner->leaps[MAX_PATHS];
  for (int reset = 0; reset < path_count; reset++) {
    for (int reset_first = 0; reset_first < 2 && reset != steady; reset_first++) {
      if (!leap_over_cycle(cycle, &planner->pinned[steady], &planner->paths[reset], reset_first)) {
        continue;
      }
      planner->chosen[reset_first] = cycle;
      planner->chosen[!reset_first] = &planner->leaps[steady];
      planner->chosen_count = 2;
      return true;
    }
  }
  return false;
}

static bool plan(Planner *planner, const Ir *ir, const Node *loop, const Node *repeat,
                 bool guesses) {
  int path_count = find_paths(ir, loop, repeat, guesses, planner->paths, &planner->budget);
  for (int i = 0; i <= MAX_PATHS && path_count; i++) {
    planner->leaps[i].ir = ir;
    planner->leaps[i].loop = spanning(*loop, repeat);
  }
  planner->chosen_count = 0;
  for (int i = 0; i < path_count; i++) {
    planner->pinned[i] = planner->paths[i];
    if (!leap_over_path(&planner->leaps[i], &planner->pinned[i])) continue;
    if (plan_cycle(planner, i, path_count)) break;
    planner->chosen[planner->chosen_count++] = &planner->leaps[i];
  }
  return planner->chosen_count && planner->chosen_count <= MAX_LEAPS;
}

static void put_leaps(Ir *ir, const Planner *planner) {
  for (int i = 0; i < planner->chosen_count; i++) {
    for (int j = 0; j < planner->chosen[i]->count; j++) ir_put(ir, planner->chosen[i]->nodes[j]);
  }
}

static void rewrite(Ir *ir, size_t start, void *context) {
  Planner *planner = context;
  size_t size = ir->count - start - 2;
  if (size > MAX_BODY || (start && ir->items[start - 1].op == IR_SHUTTLE)) return;
  Node loop = ir->items[start], repeat = LAST(*ir), body[MAX_BODY];
  const Node *first = &ir->items[start], *last = &LAST(*ir);
  if (!plan(planner, ir, first, last, false) &&
      !((loop.flags & DRIFTS) && plan(planner, ir, first, last, true))) {
    return;
  }
  memcpy(body, &ir->items[start + 1], size * sizeof(Node));
  bool is_whole = planner->chosen_count == 1 && planner->chosen[0]->is_whole;
  bool tests_entry = !is_whole || planner->chosen[0]->needs_entry_test;
  Node test = derive(&loop, IR_IF, loop.cell, 0, 0), end = derive(&repeat, IR_END, loop.cell, 0, 0);
  test.flags = end.flags = (loop.flags & DRIFTS) | CLEARS;

  ir->count = start;
  if (tests_entry) ir_put(ir, test);
  put_leaps(ir, planner);
  if (!is_whole) {
    loop.flags &= ~ENTERED;
    ir_put(ir, loop);
    for (size_t i = 0; i < size; i++) ir_put(ir, body[i]);
    put_leaps(ir, planner);
    ir_put(ir, repeat);
  }
  if (tests_entry) ir_put(ir, end);
}

void pass_leaps(Ir *ir) {
  if (!ir_find_deeper(ir, 0)) return;  // the planner is large, and there is no loop to plan for
  Planner *planner = malloc(sizeof *planner);
  if (!planner) {
    ir->failed = true;
    return;
  }
  planner->budget = BASE_BUDGET + BUDGET_PER_NODE * (int64_t)ir->count;
  ir_rewrite_loops(ir, rewrite, planner);
  free(planner);
}
