// Keeps copies of cells in a back end's registers, across blocks and round loops.
//
// Stores are cheap and off the critical path; what costs is waiting to load a cell just stored. So
// this is a write-through cache, and a join or an exit never has anything to spill: a copy can be
// forgotten or loaded afresh at any point.
#pragma once

#include "ir/ir.h"

enum { COPY_SLOTS = 8 };

// Which cell each slot holds a copy of.
typedef struct {
  uint8_t held;  // a bit for each
  int32_t cells[COPY_SLOTS];
} Copies;

// A back end has this as its first member, and supplies the code.
typedef struct Copier {
  const Ir *ir;
  void (*load)(struct Copier *self, int slot, int32_t cell);
  void (*move)(struct Copier *self, int to, int from);
  Copies copies;
  uint32_t last_use[COPY_SLOTS], clock;
} Copier;

static inline void forget_copies(Copier *self) { self->copies.held = 0; }

bool has_copy(const Copier *self, int32_t cell);
bool is_read_soon(const Copier *self, const Node *after, int32_t cell);

// Whether a cell that this node reads is worth a slot.
static inline bool wants_copy(const Copier *self, const Node *node, int32_t cell) {
  return has_copy(self, cell) || is_read_soon(self, node, cell);
}

// Whether a node may leave its store to the next, if that comes before `limit`.
static inline bool may_defer_store(const Node *node, const Node *limit) {
  const Node *next = node + 1;
  return next < limit && (next->op == IR_ADD || next->op == IR_MUL) && next->cell == node->cell;
}

// Both return the cell's slot. The second leaves it for the caller to fill.
int load_slot(Copier *self, int32_t cell);
int claim_slot(Copier *self, int32_t cell);

void forget_copy(Copier *self, int32_t cell);
void shift_copies(Copier *self, int32_t move);
void keep_common_copies(Copier *self, const Copies *other);
void restore_copies(Copier *self, const Copies *wanted);

// Loads the cells that one turn of a loop hands to the next, and returns them.
Copies carry_copies(Copier *self, const Node *loop);
