// Keeps copies of cells in a back end's registers, across blocks and round loops.
//
// Stores are cheap and off the critical path; what costs is waiting to load a cell just stored. So
// this is a write-through cache, and a join or an exit never has anything to spill: a copy can be
// forgotten or loaded afresh at any point.
#pragma once

#include "ir/ir.h"

enum { CACHE_SLOTS = 8 };

// Which cell each slot holds a copy of.
typedef struct {
  uint8_t held;  // a bit for each
  int32_t cells[CACHE_SLOTS];
} CachedCells;

// A back end has this as its first member, and supplies the code.
typedef struct RegisterCache {
  const Ir *ir;
  void (*load)(struct RegisterCache *self, int slot, int32_t cell);
  void (*move)(struct RegisterCache *self, int to, int from);
  CachedCells cached;
  uint32_t last_use[CACHE_SLOTS], clock;
} RegisterCache;

static inline void evict_all(RegisterCache *self) { self->cached.held = 0; }

bool is_cached(const RegisterCache *self, int32_t cell);
bool is_read_soon(const RegisterCache *self, const Node *after, int32_t cell);

// Whether a cell that this node reads is worth a slot.
static inline bool is_worth_caching(const RegisterCache *self, const Node *node, int32_t cell) {
  return is_cached(self, cell) || is_read_soon(self, node, cell);
}

// Whether a node may leave its store to the next, if that comes before `limit`.
static inline bool may_defer_store(const Node *node, const Node *limit) {
  const Node *next = node + 1;
  return next < limit && (next->op == IR_ADD || next->op == IR_MUL) && next->cell == node->cell;
}

// Both return the cell's slot. The second leaves it for the caller to fill.
int load_slot(RegisterCache *self, int32_t cell);
int allocate_slot(RegisterCache *self, int32_t cell);

void evict(RegisterCache *self, int32_t cell);
void shift_cache(RegisterCache *self, int32_t move);
void keep_common_cells(RegisterCache *self, const CachedCells *other);
void restore_cache(RegisterCache *self, const CachedCells *wanted);

// Loads the cells that one turn of a loop hands to the next, and returns them.
CachedCells cache_across_turns(RegisterCache *self, const Node *loop);
