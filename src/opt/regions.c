// Makes the tape's edges exact in a translation, which has no tier to go down to and come back
// from.
//
//     [<+>[-]>]    loop [0] { region [-1] to [1] { <+>[-]> } rejoin }
//
// If a region's range is on the tape, no edge can matter and passes may do as they like. If not,
// the runtime runs the region's source command by command, touches the cell of the bracket that
// ends it, and carries on after the `rejoin`. On a growing tape only far regions need this.
#include "opt/regions.h"

#include "opt/passes.h"

const Node *measure_region(const Node *node, const Node *end, Reach *reach) {
  Reach found = {0};
  for (int32_t shift = 0; node < end && !(node->flags & UNBALANCED); node++) {
    shift += node->cell;
    found = (Reach){MIN(found.low, shift), MAX(found.high, shift)};
  }
  *reach = found;
  return node;
}

void insert_regions(Ir *ir, Span span) {
  bool follows_touch = ir->starts_blank;
  ir_sweep(ir);
  for (uint32_t from = span.start;;) {
    Reach reach;
    const Node *first = ir->items + ir->next, *last = ir->items + ir->end;
    const Node *end = measure_region(first, last, &reach);
    uint32_t to = end < last ? end->position : span.end;
    size_t size = (size_t)(end - first);
    bool is_checked =
        ir->config->tape == TAPE_GROW ? is_far(reach) : reach.low || reach.high || !follows_touch;
    if (is_checked)
      ir_put(ir, (Node){IR_REGION, .position = from, .low = reach.low, .high = reach.high});
    if (!ir->failed) ir_keep(ir, size);
    if (is_checked) ir_put(ir, (Node){IR_REJOIN, .position = to});
    if (ir->failed || ir->next == ir->end) return;
    ir_keep(ir, 1);
    from = LAST(*ir).position + LAST(*ir).length;
    follows_touch = LAST(*ir).op != IR_MOVE && LAST(*ir).op != IR_END;
  }
}
