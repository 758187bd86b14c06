// The statements that a path cannot improve, which a trace runs as they stand.
#pragma once

#include "base/thresholds.h"
#include "symbolic/feedback.h"

// Returns the end of the statement at `node` if it is such a one, else NULL.
const Node *end_of_opaque(const Feedback *feedback, const Node *node);

// The prices, beyond that of a node, of a scan's steps and of a move.
double scan_price(const Node *scan, double steps, unsigned width);

static inline int move_price(const Node *move, const Ir *ir) {
  bool ends_turn = move < &LAST(*ir) && move[1].op == IR_REPEAT;
  return ends_turn && leaves_page(move->cell, ir->config->width) ? PAGE_PRICE : 0;
}

static inline uint32_t nodes_per_turn(const Feedback *feedback, const Node *loop) {
  return (uint32_t)loop->other - index_in(feedback, loop);
}

// About what the opaque statements from `node` up to `end` cost, at this price for a node.
double opaque_price(const Feedback *feedback, const Node *node, const Node *end, int node_price);

static inline bool follows_shuttle(const Feedback *feedback, uint32_t loop) {
  const Node *nodes = feedback->ir->items;
  return loop && nodes[loop - 1 - (loop > 1 && nodes[loop - 1].op == IR_TICK)].op == IR_SHUTTLE;
}

bool needs_shuttle(const Feedback *feedback, const Node *shuttle);

// Whether a loop is worth trying as a bulk walk.
bool may_walk_in_bulk(const Feedback *feedback, const Node *loop);
