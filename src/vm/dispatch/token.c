// Token threading: each handler ends with its own computed goto, through a table of labels.
#include "vm/technique.h"

#if HAS_COMPUTED_GOTO
#define ONE_FUNCTION
#define OPCODE_BYTES 1
#define DISPATCH() goto *LABELS[*ip]
#define LABELLED(name, ...) handle_##name : __VA_ARGS__ DISPATCH();
#define ADDRESS(name, ...) &&handle_##name,
#define INTERPRETER                                              \
  static Stop WIDE(run)(Machine * m) {                           \
    static const void *const LABELS[] = {EACH_HANDLER(ADDRESS)}; \
    LOAD_REGISTERS();                                            \
    DISPATCH();                                                  \
    EACH_HANDLER(LABELLED)                                       \
  }
#include "vm/each_width.h"

const Technique TOKEN_DISPATCH = {EACH_WIDTH};
#endif
