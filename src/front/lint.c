// The warnings of -Wall. Each is given only where it is certain, so the analysis knows little: the
// value of the current cell, and the pointer's place until the first unbalanced block.
#include "front/parse.h"

// Enough to act on, and few enough that finding their lines stays linear.
enum { MAX_WARNINGS = 50 };

typedef struct {
  Source *source;
  const Config *config;
  size_t depth;
  bool failed;
  bool blank;  // nothing has been written yet
  bool known;  // the current cell holds `value`
  uint64_t value;
  bool located;  // the pointer is at `pointer`
  int64_t pointer;
} Linter;

static void warn(Linter *linter, const Node *node, const char *message) {
  if (linter->source->warnings.count >= MAX_WARNINGS) return;
  linter->failed |= !PUSH(linter->source->warnings, (Warning){node->position, message});
}

// Whether the loop has a straight body that comes back to its cell and leaves it unchanged.
static bool is_endless(const Ir *ir, const Node *loop) {
  const Config *config = ir->config;
  int64_t shift = 0;
  uint64_t step = 0;
  const Node *node = loop + 1;
  for (; node->op != IR_REPEAT; node++) {
    bool may_alias = config->tape == TAPE_CLAMP || config->tape == TAPE_WRAP;
    if (opens_block(node) || node->op == IR_DEOPT || (node->op == IR_MOVE && may_alias))
      return false;
    if (node->op == IR_READ && (!shift || config->eof == EOF_ERROR)) return false;
    if (node->op == IR_MOVE) shift += node->cell;
    if (node->op == IR_ADD && !shift) step += node->value;
  }
  return !shift && !(step & ir->mask);
}

static void check_touch(Linter *linter, const Node *node) {
  const Config *config = linter->config;
  if (!linter->located || (config->tape != TAPE_RIGHT && config->tape != TAPE_FIXED)) return;
  if (linter->pointer < 0 || (config->tape == TAPE_FIXED && linter->pointer >= config->tape_size)) {
    warn(linter, node, "this touches a cell that is off the tape");
    linter->located = false;
  }
}

// Returns the last node that has been dealt with.
static const Node *enter_block(Linter *linter, const Ir *ir, const Node *node) {
  const Node *closer = &ir->items[node->other];
  if (linter->blank || (linter->known && !linter->value)) {
    if (!linter->blank) warn(linter, node, "this can never run: the cell is always 0 here");
    return closer;
  }
  if (node->op == IR_LOOP && is_endless(ir, node)) {
    warn(linter, node, "this loop can never end once it is entered");
    if (linter->known && !linter->depth && closer < &LAST(*ir)) {
      warn(linter, closer + 1, "this can never run: the loop before it never ends");
      return &LAST(*ir);
    }
  }
  linter->depth++;
  linter->known = false;
  if (node->op == IR_LOOP && (node->flags & UNBALANCED)) linter->located = false;
  return node;
}

bool lint(Source *source, Ir *ir) {
  ir_link(ir);
  bool blank = !ir->config->preset_tape;
  Linter linter = {source, ir->config, .blank = blank, .known = blank, .located = true};
  for (const Node *node = ir->items; node < ir->items + ir->count; node++) {
    if (node->op == IR_DEOPT) break;
    if (node->op != IR_MOVE && node->op != IR_DUMP && node->op != IR_END) {
      check_touch(&linter, node);
    }
    if (node->op == IR_MOVE) {
      linter.pointer += node->cell;
      linter.known = linter.blank;
    } else if (writes_cell(node)) {
      linter.blank = false;
      linter.known &= node->op == IR_ADD;
      linter.value = (linter.value + node->value) & ir->mask;
    } else if (opens_block(node)) {
      node = enter_block(&linter, ir, node);
    } else if (closes_block(node)) {
      linter.depth--;
      linter.known = node->op == IR_REPEAT;
      linter.value = 0;
      if (node->flags & UNBALANCED) linter.located = false;
    }
  }
  return !linter.failed;
}
