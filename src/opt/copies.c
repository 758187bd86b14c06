#include "opt/copies.h"

enum { LOOKAHEAD = 24, MAX_CARRIED = 6 };

static bool holds(const Copies *copies, int slot) { return copies->held >> slot & 1; }

static int find_copy(const Copies *copies, int32_t cell) {
  for (unsigned left = copies->held; left; left &= left - 1) {
    if (copies->cells[__builtin_ctz(left)] == cell) return __builtin_ctz(left);
  }
  return -1;
}

bool has_copy(const Copier *self, int32_t cell) { return find_copy(&self->copies, cell) >= 0; }

static bool drops_copies(const Node *node) {
  return node->op == IR_REGION || (node->op != IR_FILL && has_effect(node, USES_ANY_CELL));
}

// Guesses that blocks are entered and that loops repeat.
bool is_read_soon(const Copier *self, const Node *after, int32_t cell) {
  const Node *node = after + 1, *end = self->ir->items + self->ir->count;
  for (int left = LOOKAHEAD; left && node < end; left--, node++) {
    if (has_source(node) && node->other == cell) return true;
    if (node->cell == cell && has_effect(node, UPDATES_CELL)) return has_effect(node, READS_CELL);
    if (drops_copies(node)) break;
    if (node->op == IR_MOVE) cell -= node->cell;
    if (node->op == IR_REPEAT) node = &self->ir->items[node->other];
  }
  return false;
}

int claim_slot(Copier *self, int32_t cell) {
  Copies *copies = &self->copies;
  int slot = find_copy(copies, cell);
  if (slot < 0) slot = __builtin_ctz(~(unsigned)copies->held);
  if (slot == COPY_SLOTS) {
    slot = 0;
    for (int i = 1; i < COPY_SLOTS; i++) {
      if (self->last_use[i] < self->last_use[slot]) slot = i;
    }
  }
  copies->held |= 1U << slot;
  copies->cells[slot] = cell;
  self->last_use[slot] = ++self->clock;
  return slot;
}

int load_slot(Copier *self, int32_t cell) {
  bool is_loaded = has_copy(self, cell);
  int slot = claim_slot(self, cell);
  if (!is_loaded) self->load(self, slot, cell);
  return slot;
}

void forget_copy(Copier *self, int32_t cell) {
  int slot = find_copy(&self->copies, cell);
  if (slot >= 0) self->copies.held &= ~(1U << slot);
}

// A copy may be loaded again after the pointer has gone on, so it must stay within the tape's
// slack.
void shift_copies(Copier *self, int32_t move) {
  Copies *copies = &self->copies;
  for (int slot = 0; slot < COPY_SLOTS; slot++) {
    if (!holds(copies, slot)) continue;
    copies->cells[slot] -= move;
    if (ABS(copies->cells[slot]) > MAX_REACH) copies->held &= ~(1U << slot);
  }
}

void keep_common_copies(Copier *self, const Copies *other) {
  self->copies.held &= other->held;
  for (int slot = 0; slot < COPY_SLOTS; slot++) {
    if (self->copies.cells[slot] != other->cells[slot]) self->copies.held &= ~(1U << slot);
  }
}

// Fills one register. Moving its old content elsewhere first is the caller's business.
static void restore_copy(Copier *self, int slot, int32_t cell) {
  int from = find_copy(&self->copies, cell);
  if (from < 0) {
    self->load(self, slot, cell);
  } else if (from != slot) {
    self->move(self, slot, from);
  }
  forget_copy(self, cell);
  self->copies.held |= 1U << slot;
  self->copies.cells[slot] = cell;
}

void restore_copies(Copier *self, const Copies *wanted) {
  for (unsigned left = wanted->held; left;) {
    // Prefer a register whose content no other needs. In a cycle, the tape supplies what is lost.
    int chosen = __builtin_ctz(left);
    for (int slot = 0; slot < COPY_SLOTS; slot++) {
      bool is_needed =
          holds(&self->copies, slot) && find_copy(wanted, self->copies.cells[slot]) >= 0;
      if ((left >> slot & 1) && !is_needed) chosen = slot;
    }
    restore_copy(self, chosen, wanted->cells[chosen]);
    left &= ~(1U << chosen);
  }
}

static void carry(Copier *self, const Node *loop, int32_t cell, Copies *carried) {
  if (__builtin_popcount(carried->held) == MAX_CARRIED || ABS(cell) > MAX_REACH) return;
  if (find_copy(carried, cell) >= 0 || !is_read_soon(self, loop, cell)) return;
  unsigned slot = (unsigned)load_slot(self, cell) % COPY_SLOTS;
  carried->held |= 1U << slot;
  carried->cells[slot] = cell;
}

// Those are the cells that the end of the body uses and its start reads.
Copies carry_copies(Copier *self, const Node *loop) {
  Copies carried = {0};
  const Node *repeat = &self->ir->items[loop->other];
  int32_t shift = 0;
  carry(self, loop, loop->cell, &carried);
  for (const Node *node = repeat - 1; node > loop && repeat - node <= LOOKAHEAD; node--) {
    if (drops_copies(node) || (node->flags & DRIFTS)) break;
    if (node->op == IR_MOVE) shift += node->cell;
    if (writes_cell(node)) carry(self, loop, node->cell - shift, &carried);
    if (has_source(node)) carry(self, loop, node->other - shift, &carried);
  }
  return carried;
}
