// Call threading: each handler is a function, called from a loop through a table. The registers
// live in the Machine between calls.
#include "vm/technique.h"

enum { KEEP_GOING = -1 };

#define OPCODE_BYTES 1
#define DISPATCH() LEAVE(KEEP_GOING)
#define FUNCTION(name, ...)                     \
  static int WIDE(handle_##name)(Machine * m) { \
    LOAD_REGISTERS();                           \
    __VA_ARGS__ DISPATCH();                     \
  }
#define ADDRESS(name, ...) WIDE(handle_##name),
#define INTERPRETER                                                      \
  EACH_HANDLER(FUNCTION)                                                 \
  static Stop WIDE(run)(Machine * m) {                                   \
    static int (*const HANDLERS[])(Machine *) = {EACH_HANDLER(ADDRESS)}; \
    for (;;) {                                                           \
      int stop = HANDLERS[*m->next](m);                                  \
      if (stop != KEEP_GOING) return (Stop)stop;                         \
    }                                                                    \
  }
#include "vm/each_width.h"

const Technique CALL_DISPATCH = {EACH_WIDTH};
