#include "opt/region.h"

Region measure_region(const Ir *ir, const Node *first) {
  Region region = {.first = first, .end = first};
  int32_t shift = 0;
  for (int depth = 0; region.end < ir->items + ir->end; region.end++) {
    const Node *node = region.end;
    if ((node->flags & DRIFTS) || (depth += opens_block(node) - closes_block(node)) < 0) break;
    if (node->op != IR_MOVE) continue;
    shift += node->cell;
    Reach *reach = &region.reach[shift > 0];
    reach->most = MAX(reach->most, ABS(shift));
    if (!depth) reach->sure = MAX(reach->sure, ABS(shift));
  }
  region.reach[LEFT].shift = -shift;
  region.reach[RIGHT].shift = shift;
  return region;
}

void put_guarded(Ir *ir, const Region *region, int32_t high, const RegionCursor *cursor) {
  Node guard = {IR_GUARD, .position = cursor->from, .low = -region->reach[LEFT].most, .high = high};
  size_t size = (size_t)(region->end - region->first);
  ir_put(ir, guard);
  ir_keep(ir, size);
  uint32_t to = ir->next < ir->end ? ir->items[ir->next].position : cursor->span.end;
  ir_put(ir, (Node){IR_REJOIN, .position = to});
}

bool put_border(Ir *ir, RegionCursor *cursor) {
  if (ir->next == ir->end || ir->failed) return false;
  const Node *border = &ir->items[ir->next];
  cursor->from = border->op == IR_CALL ? (uint32_t)border->value : border->position + 1;
  ir_keep(ir, 1);
  return !ir->failed;
}
