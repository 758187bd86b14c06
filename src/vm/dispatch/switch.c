// Switch dispatch: every handler goes back to one `switch`, and so to one shared indirect jump.
#include "vm/technique.h"

#define ONE_FUNCTION
#define FUSES_WIDE_CELLS !HAS_COMPUTED_GOTO
#define OPCODE_BYTES 1
#define DISPATCH() goto dispatch
#define CASE(name, ...) \
  case OP_##name: OPAQUE(ip); __VA_ARGS__ DISPATCH();

// The opcode is opaque to keep its range check even when all 256 are in use. Without the check,
// clang copies the jump into every handler, and that is token threading.
#define INTERPRETER                        \
  static Stop WIDE(run)(Machine * m) {     \
    LOAD_REGISTERS();                      \
  dispatch:;                               \
    unsigned opcode = *ip;                 \
    OPAQUE(opcode);                        \
    switch (opcode) { EACH_HANDLER(CASE) } \
    return STOP_END;                       \
  }
#include "vm/each_width.h"

const Technique SWITCH_DISPATCH = {EACH_WIDTH};
