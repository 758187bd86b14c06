// Direct threading: the code holds each handler's address, which saves the load from a table.
#include "vm/technique.h"

#if HAS_COMPUTED_GOTO
typedef struct __attribute__((packed, may_alias)) {
  const void *label;
} Slot;

#define ONE_FUNCTION
#define FUSES_WIDE_CELLS 1
#define OPCODE_BYTES sizeof(Slot)
#define DISPATCH() goto *((const Slot *)ip)->label
#define LABELLED(name, ...) handle_##name : __VA_ARGS__ DISPATCH();
#define ADDRESS(name, ...) &&handle_##name,
#define INTERPRETER                                              \
  static Stop WIDE(run)(Machine * m) {                           \
    static const void *const LABELS[] = {EACH_HANDLER(ADDRESS)}; \
    if (!m->next) {                                              \
      m->code = (const uint8_t *)LABELS;                         \
      return STOP_END;                                           \
    }                                                            \
    LOAD_REGISTERS();                                            \
    DISPATCH();                                                  \
    EACH_HANDLER(LABELLED)                                       \
  }
#include "vm/each_width.h"

const Technique DIRECT_DISPATCH = {EACH_WIDTH, .uses_addresses = true};
#endif
