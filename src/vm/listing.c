// The listing of --emit=bytecode, and the names that it and the profiler use.
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "vm/bytecode.h"

#define NAME(name, ...) #name,
const char *const OPCODE_NAMES[OPCODE_COUNT] = {EACH_OPCODE(NAME)};

// For each operand: a letter for its kind, its name and a space.
#define INT(name) "i" #name " "
#define RARE INT
#define CELL(name) "c" #name " "
#define LINK(name) "l" #name " "
#define LIST(unused, op, operands) "" operands,
static const char *const OPERAND_LISTS[PRIMITIVE_COUNT] = {PRIMITIVES(LIST, )};

#define FIRST_PART(unused, first, ...) OP_##first,
#define FIRST_OF_WALK(...) OP_ENTER,
static const uint8_t FIRST_PARTS[OPCODE_COUNT] = {PRIMITIVES(FIRST_PART, ) SEQUENCES(FIRST_PART, )
                                                      WALKS(FIRST_OF_WALK, )};

Opcode opcode_first_part(Opcode opcode) { return FIRST_PARTS[opcode]; }

#define COUNT_PARTS(unused, ...) 0 EACH_PART(ONE_MORE, __VA_ARGS__),
static const uint8_t SEQUENCE_PARTS[OPCODE_COUNT] = {[PRIMITIVE_COUNT] = SEQUENCES(COUNT_PARTS, )};

int opcode_parts(Opcode opcode) { return MAX(SEQUENCE_PARTS[opcode], 1); }

// Returns the end of the operand.
static const uint8_t *print_operand(const Bytecode *bytecode, char kind, const uint8_t *at,
                                    Text *out) {
  if (kind == 'l') {
    const uint8_t *target;
    memcpy(&target, at, sizeof target);
    text_printf(out, "%td", target - bytecode->code);
    return at + sizeof target;
  }
  unsigned width = kind == 'i' ? 2 : bytecode->width;
  union {
    uint8_t bytes[8];
    uint16_t as_16;
    uint32_t as_32;
    uint64_t as_64;
  } aligned = {0};
  memcpy(aligned.bytes, at, (size_t)1 << width);
  text_printf(out, "%" PRId64, cell_signed(load_cell(aligned.bytes, width), width));
  return at + (1 << width);
}

void bytecode_print(const Bytecode *bytecode, const Ir *ir, const Source *source, Text *out) {
  PlaceIndex places;
  if (!places_build(&places, source)) {
    out->failed = true;
    return;
  }
  size_t node = 0;
  for (const uint8_t *at = bytecode->code; at < bytecode->code + bytecode->size;) {
    size_t offset = (size_t)(at - bytecode->code);
    // Of the nodes that share an instruction, the last is never a mere end of a block.
    while (node < ir->count && bytecode->offsets[node + 1] <= offset) node++;
    const Node *origin = node < ir->count ? &ir->items[node] : &(Node){.position = source->end};
    places_print_span(&places, origin->position, origin->length, out);
    text_printf(out, "%6zu  %s", offset, OPCODE_NAMES[*at]);
    const char *operand = OPERAND_LISTS[opcode_first_part(*at++)];
    for (int length; *operand; operand += length + 2) {
      length = (int)strcspn(operand + 1, " ");
      text_printf(out, " %.*s=", length, operand + 1);
      at = print_operand(bytecode, *operand, at, out);
    }
    text_puts(out, "\n");
  }
  free(places.marks);
}
