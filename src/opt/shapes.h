// Compilers repeat themselves: most loops of their output are copies of a few, at other offsets. A
// *shape* is a loop as seen from its own cell, so that what is found for one copy serves them all.
#pragma once

#include "ir/ir.h"

// Its nodes are followed by those of its closed forms.
typedef struct {
  uint64_t hash;
  uint32_t first, size;
  uint32_t form_size;
  bool is_planned;
  bool is_whole, needs_entry_test;  // as in a ClosedForm
} Shape;

// A cache, which may forget.
typedef struct {
  Ir ir;
  Shape *slots;
  size_t slot_mask;
} Shapes;

// Makes room for the loops of a program. Returns false if memory ran out.
bool shapes_init(Shapes *shapes, const Ir *program);
void shapes_free(Shapes *shapes);

// Returns the shape of a loop, or NULL if memory ran out. The nodes of a new one are linked, and
// are the last.
Shape *shapes_find(Shapes *shapes, const Node *loop, size_t size);

// The node with all its cells this much further on.
Node shifted(Node node, int32_t by);
