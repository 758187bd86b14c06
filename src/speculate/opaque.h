// The statements that a path cannot improve, which a trace runs as they stand.
#pragma once

#include "symbolic/feedback.h"

// Returns the end of the statement at `node` if it is such a one, else NULL.
const Node *end_of_opaque(const Feedback *feedback, const Node *node);

// What the steps of a scan are worth, in nodes.
double scan_work(const Node *scan, double steps, unsigned width);

// A loop that goes to another page on each turn waits for memory, for as long as this many nodes.
enum { PAGE_WORK = 32, PAGE_WORK_IN_BULK = 4 };
static inline int move_work(const Node *move, const Ir *ir) {
  bool ends_turn = move < &LAST(*ir) && move[1].op == IR_REPEAT;
  return ends_turn && leaves_page(move->cell, ir->config->width) ? PAGE_WORK : 0;
}

static inline uint32_t nodes_per_turn(const Feedback *feedback, const Node *loop) {
  return (uint32_t)loop->other - index_in(feedback, loop);
}

// About how many nodes the opaque statements from `node` up to `end` run.
double opaque_work(const Feedback *feedback, const Node *node, const Node *end);

bool needs_shuttle(const Feedback *feedback, const Node *shuttle);

// Whether a loop is worth trying as a bulk walk.
bool may_walk_in_bulk(const Feedback *feedback, const Node *loop);
