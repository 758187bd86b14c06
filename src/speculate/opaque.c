#include "speculate/opaque.h"

enum { MAX_OPAQUE_NODES = 96, MIN_MARCH_TURNS = 6 };

static bool is_transfer(const Node *node) { return has_effect(node, MAY_YIELD); }

bool may_march(const Survey *survey, const Node *loop) {
  const Site *site = site_of(survey, loop);
  bool is_worth_it = survey->ir->config->speculation != THRIFTY ||
                     (is_wayward(site) && runs_longer(site, MIN_MARCH_TURNS));
  return (loop->flags & DRIFTS) && is_worth_it &&
         site->failed_marches < (site->has_marched ? UINT8_MAX : MAX_FAILED_MARCHES);
}

// A walk that brings along the cell that it tests can be counted, and one that carries others may
// march. There is nothing to learn from any other, nor from a loop of such, scans and transfers.
static bool is_opaque_loop(const Survey *survey, const Node *loop) {
  const Node *repeat = &survey->ir->items[loop->other];
  if (repeat - loop > MAX_OPAQUE_NODES || !is_wayward(site_of(survey, loop))) return false;
  int32_t stride = 0;
  bool is_counted = false, carries = false, has_opaque = false;
  for (const Node *node = loop + 1; node < repeat; node++) {
    if (node->op == IR_MOVE) stride += node->cell;
    if (node->op == IR_IF || node->op == IR_COUNT) return false;
    if ((node->op == IR_LOOP || node->op == IR_SCAN) && !is_wayward(site_of(survey, node)))
      return false;
    if (node->op == IR_LOOP && !(node->flags & DRIFTS)) return false;
    has_opaque |= node->op == IR_LOOP || node->op == IR_SCAN || is_transfer(node);
  }
  for (const Node *node = loop + 1; node < repeat; node++) {
    is_counted |= has_source(node) && node->cell == stride;
    carries |= has_source(node) && node->cell - node->other == stride;
  }
  return has_opaque || (stride && !is_counted && !(carries && may_march(survey, loop)));
}

// Scans that always go the same way are branches to a trace, which can then leap over the loop.
bool needs_shuttle(const Survey *survey, const Node *shuttle) {
  for (const Node *node = shuttle; node->op != IR_REPEAT; node++) {
    if (node->op == IR_SCAN && is_wayward(site_of(survey, node))) return true;
  }
  return false;
}

const Node *end_of_opaque(const Survey *survey, const Node *node) {
  const Node *nodes = survey->ir->items;
  if (node == nodes + survey->ir->count) return NULL;
  if (is_transfer(node) || (node->op == IR_SCAN && is_wayward(site_of(survey, node))))
    return node + 1;
  if (node->op == IR_SHUTTLE && needs_shuttle(survey, node)) {
    while (node->op != IR_LOOP) node++;
  } else if (node->op != IR_LOOP || !is_opaque_loop(survey, node)) {
    return NULL;
  }
  return nodes + node->other + 1;
}

// Past its scalar steps a scan takes 32 bytes at a time, and one that retraces another takes none.
double scan_work(const Node *scan, double steps, unsigned width) {
  double scalar = MIN(steps, scalar_steps(scan, width)), bytes = MIN(ABS(scan->other) << width, 32);
  return scalar / 2 + (scan->flags & RETRACES ? 0 : (steps - scalar) * bytes / 32 / 2);
}

double opaque_work(const Survey *survey, const Node *node, const Node *end) {
  double work = (double)(end - node);
  for (; node < end; node++) {
    if (node->op == IR_SCAN)
      work += scan_work(node, mean_turns(site_of(survey, node)), survey->ir->config->width);
    if (node->op == IR_LOOP)
      work += mean_turns(site_of(survey, node)) * (node->other - index_in(survey, node));
  }
  return work;
}
