// Gives a closed form to a loop that counts a number out as a row of cells. That is how many
// compilers mark the way to an index.
//
//     [[>>]+[<<]>>-]    count [0];  divide 4
//                       when { count [0];  plus -1;  expect [-2] is 0
//                              bulk by 2, tests [0], lays [2], stays;  accrue [0], n * -1 }
//                       loop [0] { as before }
//
// Sound because the row is empty at first and has a 0 before it, as the guards check. So each scan
// out ends one cell further than the last, and each scan back on that 0. The last turn is left to
// the loop, so the counter is never 0 meanwhile, and may itself be the cell that the scans start
// on.
#include "opt/tallies.h"

#include "base/thresholds.h"

enum { MAX_BODY = 16, LEAST_TURNS = 4 };

typedef struct {
  const Node *out, *store, *back, *repeat;
  int32_t start;      // of the scan out
  int32_t home;       // from the end of the scan back
  uint64_t step;      // of the counter
  int32_t low, high;  // the reach of its bounds checks; none if low > high
} Tally;

// Returns the node after the moves, checks and adds from this one on. All adds must be to the cell
// `counter`, as seen from the first of those nodes.
static const Node *read_way(Tally *tally, const Node *node, const Node *limit, int32_t counter,
                            int32_t *shift) {
  for (*shift = 0; node < limit; node++) {
    if (node->op == IR_MOVE && ABS(*shift + node->cell) <= MAX_STRIDE) {
      *shift += node->cell;
    } else if (node->op == IR_ADD && *shift + node->cell == counter) {
      tally->step += node->value;
    } else if (node->op == IR_BOUNDS) {
      tally->low = MIN(tally->low, *shift + node->cell + node->low);
      tally->high = MAX(tally->high, *shift + node->cell + node->high);
    } else {
      break;
    }
  }
  return node;
}

static bool read_tally(Tally *self, const Node *loop) {
  enum { NO_CELL = INT32_MIN };
  const Node *limit = loop + MAX_BODY;
  int32_t before, after;
  *self = (Tally){.low = INT32_MAX, .high = INT32_MIN};
  self->out = read_way(self, loop + 1, limit, 0, &self->start);
  if (!is_entry_scan(self->out)) return false;
  int32_t stride = self->out->other;
  self->store = read_way(self, self->out + 1, limit, NO_CELL, &before);
  if (before || self->store->op != IR_SET || self->store->cell || !self->store->value) return false;
  self->back = read_way(self, self->store + 1, limit, NO_CELL, &after);
  if (after || !is_entry_scan(self->back) || self->back->other != -stride) return false;
  self->repeat = read_way(self, self->back + 1, limit, stride - self->start, &self->home);
  return self->repeat->op == IR_REPEAT && self->home == stride - self->start && self->step % 2;
}

size_t measure_tally(const Node *loop) {
  Tally tally;
  return read_tally(&tally, loop) ? (size_t)(tally.repeat + 1 - loop) : 0;
}

// As a walk whose first turn is on the cell before the first that is laid.
static Node walk_for(const Tally *tally, const Node *origin, Ir *owner) {
  int32_t stride = tally->out->other, before = tally->start ? tally->start - stride : 0;
  Column columns[] = {
      column_for_test(before, exactly(0), owner->config->width),
      {LAID, 1, before + stride, .turns = INT32_MAX, .value = tally->store->value},
  };
  BulkWalk walk = {stride, .stays = true, .count = COUNT_OF(columns), .columns = columns};
  walk.is_far = tally->low <= tally->high;
  walk.low = MIN(tally->low, 0) + MIN(tally->start, 0) - ABS(stride);
  walk.high = MAX(tally->high, 0) + MAX(tally->start, 0) + ABS(stride);
  walk.price = (int32_t)COUNT_OF(columns) * COLUMN_PRICE;
  return ir_add_walk(owner, &walk, origin);
}

bool close_tally(ClosedForm *form, const Node *loop, Ir *owner) {
  Tally tally;
  if (!read_tally(&tally, loop)) return false;
  Node count = derive(loop, IR_COUNT, 0, 0, inverse(-tally.step) & owner->mask);
  Node when = derive(loop, IR_WHEN, 0, 0, 0), end = derive(loop, IR_END, 0, 0, 0);
  when.flags = end.flags = UNBALANCED;
  Node nodes[] = {count,
                  derive(loop, IR_DIVIDE, 0, LEAST_TURNS, 0),
                  when,
                  count,
                  derive(loop, IR_PLUS, 0, -1, 0),
                  derive(loop, IR_EXPECT, -tally.home, true, 0),
                  walk_for(&tally, loop, owner),
                  derive(loop, IR_ACCRUE, 0, 0, tally.step & owner->mask),
                  end};
  for (form->count = 0; form->count < (int)COUNT_OF(nodes); form->count++)
    form->nodes[form->count] = nodes[form->count];
  return true;
}
