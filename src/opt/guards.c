// Makes the tape's edges safe with one check for each region, before any pass can blur them.
//
//     [>+>[-]]    loop [0] { guard [0] to [2] { >+>[-] } rejoin }
//
// A region is the code between two brackets of drifting blocks. The pointer's place is known all
// through it, so one range covers all that it can visit. If that range is on the tape, no edge can
// matter and passes may do as they like. If not, the runtime runs the region's source command by
// command, touches the cell of the bracket that ends it, and carries on after the `rejoin`.
//
// A tape that grows both ways keeps slack round the pointer, so only far-flung regions need this.
#include "opt/passes.h"

typedef struct {
  size_t nodes;
  int32_t low, high;
} Region;

static Region measure_region(const Ir *ir) {
  Region region = {0};
  int32_t shift = 0;
  for (const Node *node = ir->items + ir->next; node < ir->items + ir->end; node++) {
    if (node->flags & DRIFTS) break;
    if (node->op == IR_MOVE) shift += node->cell;
    region = (Region){region.nodes + 1, MIN(region.low, shift), MAX(region.high, shift)};
  }
  return region;
}

void insert_guards(Ir *ir, const Source *source) {
  int32_t reach = ir->config->tape == TAPE_GROW ? MAX_REACH : 0;
  uint32_t from = source->start;
  bool on_tape = true;  // the start of the region has been touched
  Node node;
  for (ir_sweep(ir);;) {
    Region region = measure_region(ir);
    bool guarded = region.low < -reach || region.high > reach || (!on_tape && !reach);
    Node guard = {.op = IR_GUARD, .position = from, .low = region.low, .high = region.high};
    if (guarded) ir_put(ir, guard);
    while (region.nodes-- && ir_take(ir, &node)) ir_put(ir, node);
    bool more = ir_take(ir, &node);
    if (guarded)
      ir_put(ir, (Node){.op = IR_REJOIN, .position = more ? node.position : source->end});
    if (!more) return;
    ir_put(ir, node);
    from = node.position + 1;
    on_tape = node.op != IR_END;
  }
}
