// Tail calls: each handler is a function that jumps to the next, with the registers as arguments.
//
// Only `musttail` promises that the call is a jump. Without it the optimizer makes the jump but may
// choose not to, so the chain unwinds after MAX_CHAIN calls and cannot overflow the stack.
#include "vm/technique.h"

enum { UNWOUND = -1, MAX_CHAIN = 256 };

#define PARAMETERS const uint8_t *ip, Cell *p, Cell n, int64_t fuel, Machine *m, int chain
#define CALL_NEXT() WIDE(HANDLERS)[*ip](ip, p, n, fuel, m, chain)
#if __has_attribute(musttail) && !defined(__wasm__)
#define DISPATCH() __attribute__((musttail)) return CALL_NEXT()
#else
#define DISPATCH()                          \
  do {                                      \
    if (UNLIKELY(!--chain)) LEAVE(UNWOUND); \
    return CALL_NEXT();                     \
  } while (0)
#endif

#define OPCODE_BYTES 1
#define FUNCTION(name, ...) \
  static int WIDE(handle_##name)(PARAMETERS) { __VA_ARGS__ DISPATCH(); }
#define ADDRESS(name, ...) WIDE(handle_##name),
#define INTERPRETER                                                                       \
  static int (*const WIDE(HANDLERS)[OPCODE_COUNT])(PARAMETERS);                           \
  EACH_HANDLER(FUNCTION)                                                                  \
  static int (*const WIDE(HANDLERS)[OPCODE_COUNT])(PARAMETERS) = {EACH_HANDLER(ADDRESS)}; \
  static Stop WIDE(run)(Machine * m) {                                                    \
    for (int chain = MAX_CHAIN;;) {                                                       \
      LOAD_REGISTERS();                                                                   \
      int stop = CALL_NEXT();                                                             \
      if (stop != UNWOUND) return (Stop)stop;                                             \
    }                                                                                     \
  }
#include "vm/each_width.h"

const Technique TAIL_DISPATCH = {EACH_WIDTH};
