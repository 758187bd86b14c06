// The parser: one sweep over code that the outline has checked. It notes the blocks that drift.
//
//     +++>>--[<]    add [0], 3;  move 2;  add [0], -2;  loop [0] { move -1 }
//
// Folding keeps what the tape's edges can observe. An add of 0 stays, since `+-` touches its cell,
// and on a clamped tape `<>` is two moves.
#include "front/parse.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
  uint32_t node;
  int32_t shift;  // of the pointer when the block opened
} OpenBlock;

typedef struct {
  const Parsing *how;
  const char *code;
  Ir *ir;
  size_t most_nodes;
  ARRAY(OpenBlock) blocks;
  int32_t shift;  // the sum of the moves since the last call
} Parser;

static Node *append(Parser *parser, IrOp op, uint32_t position) {
  Ir *ir = parser->ir;
  Node *node = &ir->items[ir->count++];
  *node = (Node){.op = (uint8_t)op, .length = 1, .position = position};
  return node;
}

// Returns the node that `length` bytes of repeated commands go into.
ALWAYS_INLINE Node *append_run(Parser *parser, IrOp op, uint32_t position, uint32_t length,
                               bool joins) {
  Ir *ir = parser->ir;
  joins &= parser->how->fold && ir->count && LAST(*ir).op == op;
  Node *node = joins ? &LAST(*ir) : append(parser, op, position);
  node->length = (uint16_t)MIN(position + length - node->position, UINT16_MAX);
  return node;
}

static void append_call(Parser *parser, uint32_t section, Span span) {
  Node *call = append(parser, IR_CALL, span.start);
  call->flags = DRIFTS;
  call->other = (int32_t)section;
  call->value = span.end;
  parser->shift = 0;
  if (parser->blocks.count) parser->ir->items[LAST(parser->blocks).node].flags = DRIFTS;
}

// Returns the bytes that the command at `at` and its repeats take, and stores how many they are.
ALWAYS_INLINE uint32_t measure_run(const Parser *parser, uint32_t at, uint32_t end,
                                   uint64_t *count) {
  const char *code = parser->code + at;
  *count = 1;
  if (parser->how->source->has_counts)
    return 1 + (code[1] == '{' ? read_count(code + 1, count) : 0);
  if (code[1] != code[0] || !parser->how->fold) return 1;
  uint32_t length = 2, most = MIN(end - at, (uint32_t)longest_move(parser->ir->config->width));
  uint64_t eight = (uint8_t)code[0] * 0x0101010101010101ULL;
  while (length + sizeof eight <= most && memcmp(code + length, &eight, sizeof eight) == 0)
    length += sizeof eight;
  while (length < most && code[length] == code[0]) length++;
  return (uint32_t)(*count = MIN(length, most));
}

static void parse_add(Parser *parser, uint32_t position, uint32_t length, uint64_t amount) {
  Node *node = append_run(parser, IR_ADD, position, length, true);
  node->value = (node->value + amount) & parser->ir->mask;
}

// A call ends a region, and so keeps the offsets in it from growing without bound.
static void parse_move(Parser *parser, uint32_t position, uint32_t length, int32_t distance) {
  Ir *ir = parser->ir;
  if (UNLIKELY(ABS(parser->shift + distance) > longest_move(ir->config->width))) {
    ir->failed |= !RESERVE(*ir, parser->most_nodes += 2);
    if (ir->failed) return;
    append_call(parser, 0, (Span){position, position});
  }
  bool joins = ir->config->tape != TAPE_CLAMP || (ir->count && (LAST(*ir).cell ^ distance) >= 0);
  append_run(parser, IR_MOVE, position, length, joins)->cell += distance;
  parser->shift += distance;
}

static void open_block(Parser *parser, IrOp op, uint32_t position) {
  OpenBlock block = {(uint32_t)parser->ir->count, parser->shift};
  append(parser, op, position);
  parser->ir->failed |= !PUSH(parser->blocks, block);
}

static void close_block(Parser *parser, IrOp closer, uint32_t position) {
  Node *nodes = parser->ir->items;
  // NOLINTNEXTLINE(clang-analyzer-core.NullDereference): the brackets match
  OpenBlock block = parser->blocks.items[--parser->blocks.count];
  if (block.shift != parser->shift) nodes[block.node].flags = DRIFTS;
  uint8_t flags = append(parser, closer, position)->flags = nodes[block.node].flags;
  if (parser->blocks.count) nodes[LAST(parser->blocks).node].flags |= flags;
}

static void parse_commands(Parser *parser, uint32_t at, uint32_t end) {
  unsigned extensions = parser->ir->config->extensions;
  for (uint32_t length; at < end && !parser->ir->failed; at += length) {
    char byte = parser->code[at];
    uint64_t count;
    length = 1;
    if (!is_command(byte, extensions)) continue;
    switch (byte) {
      case '+':
      case '-':
        length = measure_run(parser, at, end, &count);
        if (count) parse_add(parser, at, length, byte == '+' ? count : -count);
        break;
      case '>':
      case '<':
        length = measure_run(parser, at, end, &count);
        if (count) parse_move(parser, at, length, byte == '>' ? (int32_t)count : -(int32_t)count);
        break;
      case '.': append(parser, IR_WRITE, at); break;
      case ',': append(parser, IR_READ, at); break;
      case '[': open_block(parser, IR_LOOP, at); break;
      case ']': close_block(parser, IR_REPEAT, at); break;
      case '{': open_block(parser, IR_IF, at); break;
      case '}': close_block(parser, IR_END, at); break;
      default: append(parser, IR_DUMP, at); break;
    }
  }
}

static bool is_inlined(const Parsing *how, uint32_t section) {
  return how->inlines_all || (how->inlined && how->inlined[section]);
}

bool parse(const Parsing *how, uint32_t section, Ir *ir) {
  const Section *sections = how->outline->sections.items, *own = &sections[section];
  Parser parser = {how, how->source->code, ir, .most_nodes = own->nodes};
  for (uint32_t i = section + 1; i < own->next; i = is_inlined(how, i) ? i + 1 : sections[i].next) {
    if (is_inlined(how, i)) parser.most_nodes += sections[i].nodes;
  }
  // An array that moves must be paged in again, so the passes get room to grow too.
  if (!RESERVE(*ir, parser.most_nodes + parser.most_nodes / 4 + 64)) return false;
  uint32_t at = own->span.start;
  for (uint32_t i = section + 1; i < own->next; i = is_inlined(how, i) ? i + 1 : sections[i].next) {
    if (is_inlined(how, i)) continue;
    parse_commands(&parser, at, sections[i].span.start);
    if (!ir->failed) append_call(&parser, i, sections[i].span);
    at = sections[i].span.end;
  }
  parse_commands(&parser, at, own->span.end);
  free(parser.blocks.items);
  return !ir->failed;
}
