// The engine behind --max-steps and --count-steps: each instruction first pays its toll. So counted
// code has the same dispatches and superinstructions as any other, and other code pays nothing.
#include "vm/technique.h"

#define TOLL(at) ((const Toll *)((at) + OPCODE_BYTES) - 1)

// More than any allowance.
#define TOO_MANY ((uint64_t)1 << 62)

ALWAYS_INLINE int64_t for_turns(const Toll *toll, uint64_t turns) {
  return (int64_t)(turns > UINT32_MAX && toll->each ? TOO_MANY : turns * (uint64_t)toll->each);
}

#define TURNS(op, toll)                                            \
  (OP_##op < OP_MOVE    ? p[(toll)->cell]                          \
   : OP_##op == OP_MOVE ? (Cell)(p[(toll)->cell] * (toll)->factor) \
                        : 0)
#define PAY(op, at)                                                       \
  {                                                                       \
    if (!IS_COUNTABLE(OP_##op)) __builtin_unreachable();                  \
    int64_t turns_toll = for_turns(TOLL(at), TURNS(op, TOLL(at)));        \
    allowance -= turns_toll;                                              \
    OPAQUE(allowance);                                                    \
    if (UNLIKELY((allowance -= TOLL(at)->steps) < 0) && TOLL(at)->node) { \
      ip = (at);                                                          \
      allowance += turns_toll;                                            \
      goto spent;                                                         \
    }                                                                     \
  }
#define IS_COUNTABLE(op) ((op) <= OP_BOUNDS || (op) == OP_TICK || (op) == OP_HALT)
#define REFUND(at) allowance += TOLL(at)->steps
#define SKIPPED(at) allowance -= TOLL(at)->each
#define SCANNED(o, turns) allowance -= (turns) * (ABS((o).stride) + 1)
#define SAVE_REGISTERS() \
  (m->pointer = (uint8_t *)p, m->next = ip, m->fuel = fuel, m->allowance = allowance)

#if HAS_COMPUTED_GOTO
typedef struct __attribute__((packed, may_alias)) {
  const void *label;
} Slot;

#define ONE_FUNCTION
#define OPCODE_BYTES (sizeof(Slot) + sizeof(Toll))
#define DISPATCH() goto *((const Slot *)ip)->label
#define HANDLER(name, ...) handle_##name : __VA_ARGS__ DISPATCH();
#define ADDRESS(name, ...) &&handle_##name,
#define HANDLERS                                               \
  static const void *const LABELS[] = {EACH_HANDLER(ADDRESS)}; \
  if (!ip) return m->code = (const uint8_t *)LABELS, STOP_END; \
  DISPATCH();                                                  \
  EACH_HANDLER(HANDLER)
#else
#define OPCODE_BYTES (1 + sizeof(Toll))
#define DISPATCH() goto dispatch
#define HANDLER(name, ...) \
  case OP_##name:          \
    __VA_ARGS__ DISPATCH();
#define HANDLERS \
  dispatch:      \
  switch (*ip) { EACH_HANDLER(HANDLER) }
#endif
#define INTERPRETER                               \
  static Stop WIDE(run)(Machine * m) {            \
    LOAD_REGISTERS();                             \
    int64_t allowance = m->allowance;             \
    HANDLERS                                      \
  spent:                                          \
    m->node = TOLL(ip)->node - 1;                 \
    p += TOLL(ip)->cell - m->nodes[m->node].cell; \
    LEAVE(STOP_STEPS);                            \
  }
#include "vm/each_width.h"

const Technique COUNTING_DISPATCH = {EACH_WIDTH, .uses_addresses = HAS_COMPUTED_GOTO,
                                     .has_tolls = true};
