// The engine behind --profile: switch dispatch that counts. Being a separate instance of the
// handlers, it costs the other engines nothing.
#include "vm/technique.h"

#define TALLY(at, kind, amount) m->hits[((at)-m->code) * HIT_KINDS + (kind)] += (uint64_t)(amount)
#define OPCODE_BYTES 1
#define DISPATCH() goto dispatch
#define CASE(name, ...) \
  case OP_##name:       \
    __VA_ARGS__ DISPATCH();
#define INTERPRETER                    \
  static Stop WIDE(run)(Machine * m) { \
    LOAD_REGISTERS();                  \
  dispatch:                            \
    TALLY(ip, HIT_DISPATCHES, 1);      \
    switch (*ip) { EACH_HANDLER(CASE) } \
    return STOP_END;                   \
  }
#include "vm/each_width.h"

const Technique PROFILING_DISPATCH = {EACH_WIDTH};
