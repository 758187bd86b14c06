// The engine behind --profile: switch dispatch that counts. Being a separate instance of the
// handlers, it costs the other engines nothing.
//
// It runs a superinstruction one part at a time, and counts a dispatch only where the default
// technique would make one. So it needs no handlers but the primitives'.
#include "vm/bytecode.h"

#define TALLY(at, kind, amount) m->hits[((at)-m->code) * HIT_KINDS + (kind)] += (uint64_t)(amount)
#define OPCODE_BYTES 1
#define FUSES_WIDE_CELLS 1
#define DISPATCH() goto jumped
#define CASE(unused, op, operands) \
  case OP_##op:                    \
    STEP(op) continue;
#define INTERPRETER                                              \
  static Stop WIDE(run)(Machine * m) {                           \
    LOAD_REGISTERS();                                            \
    const uint8_t *walk_end = NULL;                              \
    for (int parts_left = 0;;) {                                 \
      if (walk_end ? ip == walk_end : !parts_left--) {           \
        TALLY(ip, HIT_DISPATCHES, 1);                            \
        parts_left = opcode_parts(*ip) - 1;                      \
        const WIDE(PackedENTER) *enter = (const void *)(ip + 1); \
        walk_end = *ip >= FIRST_WALK ? enter->target : NULL;     \
      }                                                          \
      switch (opcode_first_part(*ip)) {                          \
        PRIMITIVES(CASE, )                                       \
        default: return STOP_END;                                \
      }                                                          \
    jumped:                                                      \
      parts_left = 0;                                            \
    }                                                            \
  }
#include "vm/each_width.h"

const Technique PROFILING_DISPATCH = {EACH_WIDTH};
