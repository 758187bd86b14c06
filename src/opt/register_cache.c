#include "opt/register_cache.h"

enum { LOOKAHEAD = 24, MAX_CARRIED = 6 };

static bool holds(const CachedCells *cached, int slot) { return cached->held >> slot & 1; }

static int find_slot(const CachedCells *cached, int32_t cell) {
  for (unsigned left = cached->held; left; left &= left - 1) {
    if (cached->cells[__builtin_ctz(left)] == cell) return __builtin_ctz(left);
  }
  return -1;
}

bool is_cached(const RegisterCache *self, int32_t cell) {
  return find_slot(&self->cached, cell) >= 0;
}

static bool evicts_all(const Node *node) {
  return node->op == IR_REGION || has_effect(node, USES_ANY_CELL);
}

// Guesses that blocks are entered and that loops repeat.
bool is_read_soon(const RegisterCache *self, const Node *after, int32_t cell) {
  const Node *node = after + 1, *end = self->ir->items + self->ir->count;
  for (int left = LOOKAHEAD; left && node < end; left--, node++) {
    if (has_source(node) && node->other == cell) return true;
    if (node->cell == cell && has_effect(node, UPDATES_CELL)) return has_effect(node, READS_CELL);
    if (evicts_all(node)) break;
    if (node->op == IR_MOVE) cell -= node->cell;
    if (node->op == IR_REPEAT) node = &self->ir->items[node->other];
  }
  return false;
}

int allocate_slot(RegisterCache *self, int32_t cell) {
  CachedCells *cached = &self->cached;
  int slot = find_slot(cached, cell);
  if (slot < 0) slot = __builtin_ctz(~(unsigned)cached->held);
  if (slot == CACHE_SLOTS) {
    slot = 0;
    for (int i = 1; i < CACHE_SLOTS; i++) {
      if (self->last_use[i] < self->last_use[slot]) slot = i;
    }
  }
  cached->held |= 1U << slot;
  cached->cells[slot] = cell;
  self->last_use[slot] = ++self->clock;
  return slot;
}

int load_slot(RegisterCache *self, int32_t cell) {
  bool is_loaded = is_cached(self, cell);
  int slot = allocate_slot(self, cell);
  if (!is_loaded) self->load(self, slot, cell);
  return slot;
}

void evict(RegisterCache *self, int32_t cell) {
  int slot = find_slot(&self->cached, cell);
  if (slot >= 0) self->cached.held &= ~(1U << slot);
}

// A copy may be loaded again after the pointer has gone on, so it must stay within the tape's
// slack.
void shift_cache(RegisterCache *self, int32_t move) {
  CachedCells *cached = &self->cached;
  for (int slot = 0; slot < CACHE_SLOTS; slot++) {
    if (!holds(cached, slot)) continue;
    cached->cells[slot] -= move;
    if (ABS(cached->cells[slot]) > MAX_REACH) cached->held &= ~(1U << slot);
  }
}

void keep_common_cells(RegisterCache *self, const CachedCells *other) {
  self->cached.held &= other->held;
  for (int slot = 0; slot < CACHE_SLOTS; slot++) {
    if (self->cached.cells[slot] != other->cells[slot]) self->cached.held &= ~(1U << slot);
  }
}

// Fills one register. Moving its old content elsewhere first is the caller's business.
static void restore_slot(RegisterCache *self, int slot, int32_t cell) {
  int from = find_slot(&self->cached, cell);
  if (from < 0) {
    self->load(self, slot, cell);
  } else if (from != slot) {
    self->move(self, slot, from);
  }
  evict(self, cell);
  self->cached.held |= 1U << slot;
  self->cached.cells[slot] = cell;
}

void restore_cache(RegisterCache *self, const CachedCells *wanted) {
  for (unsigned left = wanted->held; left;) {
    // Prefer a register whose content no other needs. In a cycle, the tape supplies what is lost.
    int chosen = __builtin_ctz(left);
    for (int slot = 0; slot < CACHE_SLOTS; slot++) {
      bool is_needed =
          holds(&self->cached, slot) && find_slot(wanted, self->cached.cells[slot]) >= 0;
      if ((left >> slot & 1) && !is_needed) chosen = slot;
    }
    restore_slot(self, chosen, wanted->cells[chosen]);
    left &= ~(1U << chosen);
  }
}

static void carry(RegisterCache *self, const Node *loop, int32_t cell, CachedCells *carried) {
  if (__builtin_popcount(carried->held) == MAX_CARRIED || ABS(cell) > MAX_REACH) return;
  if (find_slot(carried, cell) >= 0 || !is_read_soon(self, loop, cell)) return;
  unsigned slot = (unsigned)load_slot(self, cell) % CACHE_SLOTS;
  carried->held |= 1U << slot;
  carried->cells[slot] = cell;
}

// Those are the cells that the end of the body uses and its start reads.
CachedCells cache_across_turns(RegisterCache *self, const Node *loop) {
  CachedCells carried = {0};
  const Node *repeat = &self->ir->items[loop->other];
  int32_t shift = 0;
  carry(self, loop, loop->cell, &carried);
  for (const Node *node = repeat - 1; node > loop && repeat - node <= LOOKAHEAD; node--) {
    if (evicts_all(node) || (node->flags & UNBALANCED)) break;
    if (node->op == IR_MOVE) shift += node->cell;
    if (writes_cell(node)) carry(self, loop, node->cell - shift, &carried);
    if (has_source(node)) carry(self, loop, node->other - shift, &carried);
  }
  return carried;
}
