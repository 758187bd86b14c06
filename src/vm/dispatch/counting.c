// The engine behind --max-steps and --count-steps: each instruction first pays its toll. So counted
// code has the same dispatches and superinstructions as any other, and other code pays nothing.
#include "vm/technique.h"

#define TOLL(at) ((const Toll *)((at) + OPCODE_BYTES) - 1)

// More than any allowance.
#define TOO_MANY ((uint64_t)1 << 62)

ALWAYS_INLINE int64_t for_turns(const Toll *toll, uint64_t turns) {
  return (int64_t)(turns > UINT32_MAX ? TOO_MANY : turns * toll->each);
}

#define PAY(op, at)                                                                              \
  {                                                                                              \
    if (!IS_COUNTABLE(OP_##op)) __builtin_unreachable();                                         \
    int64_t turns_toll =                                                                         \
        OP_##op > OP_MOVE ? 0 : for_turns(TOLL(at), TIMES(p[TOLL(at)->cell], TOLL(at)->factor)); \
    allowance -= TOLL(at)->steps + turns_toll;                                                   \
    if (UNLIKELY(allowance < 0) && TOLL(at)->node) {                                             \
      ip = (at);                                                                                 \
      allowance += turns_toll;                                                                   \
      goto spent;                                                                                \
    }                                                                                            \
  }
#define IS_COUNTABLE(op) ((op) <= OP_BOUNDS || (op) == OP_TICK || (op) == OP_HALT)
#define REFUND(at) allowance += TOLL(at)->steps
#define SCANNED(o, turns) allowance -= (turns) * (ABS((o).stride) + 1)
#define SAVE_REGISTERS() \
  (m->pointer = (uint8_t *)p, m->next = ip, m->fuel = fuel, m->allowance = allowance)

#define OPCODE_BYTES (1 + sizeof(Toll))
#if HAS_COMPUTED_GOTO
#define ONE_FUNCTION
#define DISPATCH() goto *LABELS[*ip]
#define HANDLER(name, ...) handle_##name : __VA_ARGS__ DISPATCH();
#define ADDRESS(name, ...) &&handle_##name,
#define HANDLERS                                              \
  static const void *const LABELS[] = {EACH_OPCODE(ADDRESS)}; \
  DISPATCH();                                                 \
  EACH_OPCODE(HANDLER)
#else
#define DISPATCH() goto dispatch
#define HANDLER(name, ...) \
  case OP_##name:          \
    __VA_ARGS__ DISPATCH();
#define HANDLERS \
  dispatch:      \
  switch (*ip) { EACH_OPCODE(HANDLER) }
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

const Technique COUNTING_DISPATCH = {EACH_WIDTH, .has_tolls = true};
