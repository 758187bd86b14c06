#include "speculate/opaque.h"

#include "symbolic/execute.h"

enum { MAX_OPAQUE_NODES = 96, MIN_BULK_WALK_TURNS = 6 };

// A walk of steady length that runs fewer than this is better followed turn by turn.
enum { MAX_FOLLOWED_NODES = 400 };

static bool is_transfer(const Node *node) { return has_effect(node, MAY_YIELD); }

bool may_walk_in_bulk(const Feedback *feedback, const Node *loop) {
  const Site *site = site_of(feedback, loop);
  unsigned size = nodes_per_turn(feedback, loop);
  unsigned turns = MIN_BULK_WALK_TURNS + (is_irregular(site) ? 0 : MAX_FOLLOWED_NODES / size);
  bool is_worth_it = feedback->ir->config->speculation != THRIFTY || runs_longer(site, turns);
  return (loop->flags & UNBALANCED) && is_worth_it &&
         site->failed_bulk_walks < (site->has_walked_in_bulk ? UINT8_MAX : MAX_FAILED_BULK_WALKS);
}

// A walk that brings along the cell that it tests can be counted, and one that carries others may
// go in bulk.
static bool may_improve_walk(const Feedback *feedback, const Node *loop) {
  const Node *repeat = &feedback->ir->items[loop->other];
  int32_t stride = 0;
  bool is_counted = false, carries = false;
  for (const Node *node = loop + 1; node < repeat; node++) {
    if (has_effect(node, OPENS_BLOCK | USES_ANY_CELL | MAY_YIELD)) return false;
    if (node->op == IR_MOVE) stride += node->cell;
  }
  for (const Node *node = loop + 1; node < repeat; node++) {
    is_counted |= has_source(node) && node->cell == stride;
    carries |= has_source(node) && node->cell - node->other == stride;
  }
  return !stride || is_counted || (carries && may_walk_in_bulk(feedback, loop));
}

// There is nothing to learn from any other, nor from a loop of such, scans and transfers.
static bool is_opaque_loop(const Feedback *feedback, const Node *loop) {
  const Node *repeat = &feedback->ir->items[loop->other];
  if (repeat - loop > MAX_OPAQUE_NODES) return false;
  for (const Node *node = loop; node < repeat; node++) {
    if (node->op == IR_IF || node->op == IR_COUNT || node->op == IR_EQUALS) return false;
    if ((node->op == IR_LOOP || node->op == IR_SCAN) && !is_irregular(site_of(feedback, node)))
      return false;
    if (node->op == IR_LOOP && node != loop && !(node->flags & UNBALANCED)) return false;
    if (node->op == IR_LOOP && may_improve_walk(feedback, node)) return false;
  }
  return true;
}

// Scans that always go the same way are branches to a path, which can then skip the loop.
bool needs_shuttle(const Feedback *feedback, const Node *loop) {
  if (!is_shuttle(loop)) return false;
  for (const Node *node = loop; node->op != IR_REPEAT; node++) {
    if (node->op == IR_SCAN && is_irregular(site_of(feedback, node))) return true;
  }
  return false;
}

bool opens_bulk_walk(const Ir *ir, const Node *count) {
  return end_of_closed_form(ir, count)[-1].flags & UNBALANCED;
}

// A walk that mostly goes in bulk already stays so, with the last turn that it needs.
static const Node *end_of_bulk_walk(const Feedback *feedback, const Node *count) {
  const Node *loop = end_of_closed_form(feedback->ir, count);
  const Site *end = site_of(feedback, loop - 1), *when = site_at(feedback, (size_t)loop[-1].other);
  bool is_in_bulk = end->ways[1] > end->ways[0] && when->ways[1] > when->ways[0] / 4;
  while (loop->op != IR_LOOP) loop++;
  return is_in_bulk ? feedback->ir->items + loop->other + 1 : NULL;
}

const Node *end_of_opaque(const Feedback *feedback, const Node *node) {
  const Node *nodes = feedback->ir->items;
  if (node == nodes + feedback->ir->count) return NULL;
  if (node->op == IR_COUNT && opens_bulk_walk(feedback->ir, node))
    return end_of_bulk_walk(feedback, node);
  node += node->op == IR_ROTATE;
  if (is_transfer(node) || (node->op == IR_SCAN && is_irregular(site_of(feedback, node))))
    return node + 1;
  bool is_opaque =
      node->op == IR_LOOP && (needs_shuttle(feedback, node) || is_opaque_loop(feedback, node));
  return is_opaque ? nodes + node->other + 1 : NULL;
}

// Past its scalar steps a scan takes 32 bytes at a time, and one that retraces another takes none.
double scan_price(const Node *scan, double steps, unsigned width) {
  double scalar = MIN(steps, scalar_steps(scan, width)), bytes = MIN(ABS(scan->other) << width, 32);
  double vectors = scan->flags & RETRACES ? 0 : (steps - scalar) * bytes / 32;
  return SCAN_PRICE + SCAN_STEP_PRICE * (scalar + vectors);
}

double opaque_price(const Feedback *feedback, const Node *node, const Node *end, int node_price) {
  double price = (double)(end - node) * node_price;
  for (; node < end; node++) {
    double turns = mean_turns(site_of(feedback, node));
    if (node->op == IR_BULK_WALK) price += BULK_WALK_PRICE;
    if (node->op == IR_SCAN) price += scan_price(node, turns, feedback->ir->config->width);
    if (node->op == IR_LOOP) price += turns * nodes_per_turn(feedback, node) * node_price;
  }
  return price;
}
