// Makes the tape's edges exact with one check for each region, before any pass can blur them.
//
//     [<+>[-]>]    loop [0] { guard [-1] to [1] { <+>[-]> } rejoin }
//
// If a region's range is on the tape, no edge can matter and passes may do as they like. If not,
// the runtime runs the region's source command by command, touches the cell of the bracket that
// ends it, and carries on after the `rejoin`.
//
// Careful code checks every region. On a growing tape only those that outreach the slack round the
// pointer need it. For hasty code, see fences.c.
#include "opt/passes.h"
#include "opt/region.h"

void insert_guards(Ir *ir, Span span) {
  RegionCursor cursor = {span, span.start};
  bool follows_touch = !ir->config->preset_tape;
  for (ir_sweep(ir);; follows_touch = LAST(*ir).op != IR_CALL && LAST(*ir).op != IR_END) {
    Region region = measure_region(ir, ir->items + ir->next);
    bool moves = region.reach[LEFT].most || region.reach[RIGHT].most;
    if (ir->config->is_careful ? moves || !follows_touch : is_far(&region)) {
      put_guarded(ir, &region, region.reach[RIGHT].most, &cursor);
    } else {
      ir_keep(ir, (size_t)(region.end - region.first));
    }
    if (!put_border(ir, &cursor)) return;
  }
}
