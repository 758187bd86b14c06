// Loop summaries: which facts survive any number of turns.
#include "opt/facts.h"

#include <stdlib.h>

typedef struct {
  Effect effect;
  int32_t low, high;  // of the cells written
  uint32_t index;     // of the result, for a loop
} Summary;

static const Summary NOTHING = {.low = INT32_MAX, .high = INT32_MIN};
static const Summary ANYTHING = {{~(SlotSet)0, ~(SlotSet)0}, INT32_MIN, INT32_MAX, 0};

static void absorb(Summary *into, const Summary *part) {
  into->effect.written |= part->effect.written;
  into->effect.dirtied |= part->effect.dirtied;
  into->low = MIN(into->low, part->low);
  into->high = MAX(into->high, part->high);
}

static void note_write(Summary *summary, int32_t cell, bool leaves_zero) {
  SlotSet bit = slot_bit((uint32_t)cell);
  absorb(summary, &(Summary){{bit, bit}, cell, cell, 0});
  if (leaves_zero) summary->effect.dirtied &= ~bit;
}

Effect *summarize_loops(Ir *ir) {
  ARRAY(Effect) effects = {0};
  ARRAY(Summary) outer = {0};
  Summary current = NOTHING;
  bool ok = RESERVE(effects, 1);
  for (Node *node = ir->items; ok && node < ir->items + ir->count; node++) {
    if (writes_cell(node)) {
      note_write(&current, node->cell, node->op == IR_SET && !node->value);
    } else if (opens_block(node)) {
      ok = PUSH(outer, current);
      current = NOTHING;
      current.index = (uint32_t)effects.count;
      node->other = (int32_t)effects.count;
      if (node->op == IR_LOOP) ok = ok && PUSH(effects, (Effect){0});
    } else if (closes_block(node) && outer.count) {
      Summary inner = current;
      // Clearing one cell cleans its slot only if no other written cell can share that slot.
      if ((int64_t)inner.high - inner.low >= SLOTS) inner.effect.dirtied = inner.effect.written;
      current = outer.items[--outer.count];
      absorb(&current, &inner);
      if (node->op == IR_REPEAT) effects.items[inner.index] = inner.effect;
      if (node->op == IR_REPEAT || (node->flags & CLEARS)) note_write(&current, node->cell, true);
    }
    if (has_effect(node, MOVES_POINTER | USES_ANY_CELL)) absorb(&current, &ANYTHING);
  }
  free(outer.items);
  if (ok) return effects.items;
  free(effects.items);
  return NULL;
}

static SlotSet rotate(SlotSet set, uint32_t by) {
  return set << slot_of(by) | set >> slot_of(SLOTS - slot_of(by));
}

void facts_enter_loop(Facts *facts, Effect effect) {
  SlotSet zeros = facts->exact & ~facts->nonzero;
  SlotSet stay_zero = zeros & ~rotate(effect.dirtied, facts->shift);
  forget_slots(facts, rotate(effect.written, facts->shift) & ~stay_zero);
}
