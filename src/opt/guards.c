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
  const Node *first = ir->items + ir->next, *node = first;
  int32_t shift = 0, low = 0, high = 0;
  for (; node < ir->items + ir->end && !(node->flags & DRIFTS); node++) {
    shift += node->cell;  // which so far is 0 in all but moves
    low = MIN(low, shift);
    high = MAX(high, shift);
  }
  return (Region){(size_t)(node - first), low, high};
}

void insert_guards(Ir *ir, const Source *source) {
  int32_t reach = ir->config->tape == TAPE_GROW ? MAX_REACH : 0;
  uint32_t from = source->start;
  bool on_tape = true;  // the start of the region has been touched
  for (ir_sweep(ir); !ir->failed;) {
    Region region = measure_region(ir);
    bool guarded = region.low < -reach || region.high > reach || (!on_tape && !reach);
    Node guard = {.op = IR_GUARD, .position = from, .low = region.low, .high = region.high};
    if (guarded) ir_put(ir, guard);
    ir_keep(ir, region.nodes);
    bool more = ir->next < ir->end;
    uint32_t to = more ? ir->items[ir->next].position : source->end;
    if (guarded) ir_put(ir, (Node){.op = IR_REJOIN, .position = to});
    if (!more) return;
    ir_keep(ir, 1);
    from = to + 1;
    on_tape = LAST(*ir).op != IR_END;
  }
}
