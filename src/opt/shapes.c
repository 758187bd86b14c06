#include "opt/shapes.h"

#include <stdlib.h>
#include <string.h>

enum { NODES_PER_SLOT = 8, MAX_SLOTS = 1 << 13, MAX_NODES = 1 << 17 };

bool shapes_init(Shapes *self, const Ir *program) {
  size_t slots = 1;
  while (slots < MIN(program->count / NODES_PER_SLOT, MAX_SLOTS)) slots *= 2;
  *self = (Shapes){
      {.config = program->config, .mask = program->mask}, calloc(slots, sizeof(Shape)), slots - 1};
  return self->slots;
}

void shapes_free(Shapes *self) {
  ir_free(&self->ir);
  free(self->slots);
}

// The node with all its cells this much further on.
static Node shifted(Node node, int32_t by) {
  if (has_effect(&node, UPDATES_CELL) || node.op == IR_BOUNDS) node.cell += by;
  if (has_source(&node)) node.other += by;
  if (node.op == IR_WITHIN) node.low += by, node.high += by;
  return node;
}

// Keeps only what a search looks at.
static Node essence_of(const Node *node, int32_t origin) {
  Node bare = shifted(*node, -origin);
  bare.flags &= UNBALANCED;
  bare.position = bare.length = 0;
  if (has_effect(node, OPENS_BLOCK | CLOSES_BLOCK)) bare.other = 0;
  if (node->op == IR_END || node->op == IR_DEOPT) bare.cell = 0;
  return bare;
}

static bool are_alike(const Node *known, const Node *bare, size_t size) {
  for (const Node *end = known + size; known < end; known++, bare++) {
    if (known->op != bare->op || known->flags != bare->flags || known->cell != bare->cell ||
        known->value != bare->value ||
        (known->other != bare->other && !has_effect(known, OPENS_BLOCK | CLOSES_BLOCK)))
      return false;
  }
  return true;
}

static Shape *find_or_plan(Shapes *self, const Node *loop, size_t size, Plan *plan, void *planner) {
  Ir *ir = &self->ir;
  if (ir->count > MAX_NODES) {
    memset(self->slots, 0, (self->slot_mask + 1) * sizeof(Shape));
    ir->count = 0;
  }
  if (!RESERVE(*ir, ir->count + size)) return NULL;
  Node *bare = ir->items + ir->count;
  uint64_t hash = 0;
  for (size_t i = 0; i < size; i++) {
    bare[i] = essence_of(&loop[i], loop->cell);
    uint64_t operands = (uint64_t)(uint32_t)bare[i].cell << 24 ^ (uint32_t)bare[i].other;
    hash = (hash ^ hash >> 29 ^ operands << 8 ^ bare[i].op) * 0x9E3779B97F4A7C15 + bare[i].value;
  }
  Shape *shape = &self->slots[hash >> 32 & self->slot_mask];
  if (shape->hash == hash && shape->size == size && are_alike(ir->items + shape->first, bare, size))
    return shape;
  *shape = (Shape){hash, (uint32_t)ir->count, .size = (uint32_t)size};
  ir->count += size;
  ir_link_from(ir, shape->first);
  plan(planner, shape);
  return ir->failed ? NULL : shape;
}

const Shape *shapes_find(Shapes *self, Ir *program, const Node *loop, size_t size, Plan *plan,
                         void *planner) {
  const Shape *shape = find_or_plan(self, loop, size, plan, planner);
  program->failed |= !shape;
  return program->failed ? NULL : shape;
}

void shapes_add_form(Shapes *self, Shape *shape, const ClosedForm *form) {
  for (int i = 0; i < form->count; i++) ir_append(&self->ir, form->nodes[i]);
  shape->form_size += (uint32_t)form->count;
}

void shapes_put_forms(const Shapes *self, const Shape *shape, const Node *span, Ir *program) {
  for (size_t i = 0; i < shape->form_size; i++) {
    Node node = shifted(self->ir.items[shape->first + shape->size + i], span->cell);
    node.position = span->position;
    node.length = span->length;
    ir_put(program, node);
  }
}
