// The parser: one sweep over code that the outline has checked. It notes the blocks that are
// unbalanced.
//
//     +++>>--[<]    add [0], 3;  move 2;  add [0], -2;  loop [0] { move -1 }
//
// Folding keeps what the tape's edges can observe. An add of 0 stays, since `+-` touches its cell,
// and on a clamped tape `<>` is two moves.
#include "front/parse.h"

#include <stdlib.h>

// The most nodes that one command adds.
enum { ROOM = 4 };

typedef struct {
  uint32_t node, number;
  int32_t shift;  // of the pointer when the block opened
} OpenBlock;

typedef struct {
  const Parsing *how;
  Ir *ir;
  ARRAY(OpenBlock) blocks;
  uint32_t next_block;
  int32_t shift;  // the sum of the moves so far, or since it was last too large
} Parser;

static Node *append_node(Parser *parser, IrOp op, uint32_t position) {
  Ir *ir = parser->ir;
  Node *node = &ir->items[ir->count++];
  *node = (Node){.op = (uint8_t)op, .length = 1, .position = position};
  return node;
}

// Returns the node that `length` bytes of repeated commands go into.
ALWAYS_INLINE Node *append_run(Parser *parser, IrOp op, uint32_t position, uint32_t length,
                               bool joins) {
  Ir *ir = parser->ir;
  joins &= parser->how->fold && ir->count && LAST(*ir).op == op && !LAST(*ir).flags;
  Node *node = joins ? &LAST(*ir) : append_node(parser, op, position);
  node->length = (uint16_t)MIN(position + length - node->position, UINT16_MAX);
  return node;
}

static void parse_add(Parser *parser, uint32_t position, uint32_t length, uint64_t amount) {
  Node *node = append_run(parser, IR_ADD, position, length, true);
  node->value = (node->value + amount) & parser->ir->mask;
}

// An empty move that is unbalanced ends a region, and so keeps the offsets in it from growing too
// large.
static void parse_move(Parser *parser, uint32_t position, uint32_t length, int32_t distance) {
  Ir *ir = parser->ir;
  if (UNLIKELY(ABS(parser->shift + distance) > longest_move(ir->config->width))) {
    Node *border = append_node(parser, IR_MOVE, position);
    border->length = 0;
    border->flags = UNBALANCED;
    parser->shift = 0;
    if (parser->blocks.count) ir->items[LAST(parser->blocks).node].flags = UNBALANCED;
  }
  bool joins = ir->config->tape != TAPE_CLAMP || (ir->count && (LAST(*ir).cell ^ distance) >= 0);
  append_run(parser, IR_MOVE, position, length, joins)->cell += distance;
  parser->shift += distance;
}

// Returns the position of the last byte that it has dealt with.
static uint32_t open_block(Parser *parser, IrOp op, uint32_t position) {
  const Parsing *how = parser->how;
  uint32_t number = parser->next_block++;
  if (!is_left_out(how, number)) {
    OpenBlock block = {(uint32_t)parser->ir->count, number, parser->shift};
    append_node(parser, op, position);
    parser->ir->failed |= !PUSH(parser->blocks, block);
    if (how->has_run) how->has_run[number] = true;
    return position;
  }
  const Block *block = &how->outline->items[number];
  uint8_t flags = op == IR_LOOP ? CLEARS : 0;
  append_node(parser, IR_IF, position)->flags = flags;
  append_node(parser, IR_DEOPT, position + 1);
  append_node(parser, IR_END, block->close)->flags = flags;
  parser->next_block = block->next;
  return block->close;
}

static void close_block(Parser *parser, IrOp closer, uint32_t position) {
  Node *nodes = parser->ir->items;
  // NOLINTNEXTLINE(clang-analyzer-core.NullDereference): the brackets match
  OpenBlock block = parser->blocks.items[--parser->blocks.count];
  if (block.shift != parser->shift) nodes[block.node].flags = UNBALANCED;
  uint8_t flags = append_node(parser, closer, position)->flags = nodes[block.node].flags;
  if (parser->blocks.count) nodes[LAST(parser->blocks).node].flags |= flags;
}

// Returns the position after it.
static uint32_t parse_command(Parser *parser, uint32_t at) {
  const Source *source = parser->how->source;
  const Config *config = parser->ir->config;
  char byte = source->code[at];
  if (takes_count(byte)) {
    uint32_t longest = parser->how->fold ? (uint32_t)longest_move(config->width) : 1, count;
    uint32_t length = measure_run(source, at, longest, &count);
    if (count && is_move(byte))
      parse_move(parser, at, length, byte == '>' ? (int32_t)count : -(int32_t)count);
    if (count && !is_move(byte))
      parse_add(parser, at, length, byte == '+' ? count : -(uint64_t)count);
    return at + length;
  }
  switch (is_command(byte, config->extensions) ? byte : 0) {
    case 0: break;
    case '.': append_node(parser, IR_WRITE, at); break;
    case ',': append_node(parser, IR_READ, at); break;
    case '[': return open_block(parser, IR_LOOP, at) + 1;
    case '(':  // only for --stats, since no procedure is compiled
    case '{': return open_block(parser, IR_IF, at) + 1;
    case ']': close_block(parser, IR_REPEAT, at); break;
    case ')':
    case '}': close_block(parser, IR_END, at); break;
    default: append_node(parser, IR_DUMP, at); break;
  }
  return at + 1;
}

// Returns the position of the innermost block's closing bracket, or `end`.
static uint32_t leave_out_rest(Parser *parser, uint32_t at, uint32_t end) {
  const Block *blocks = parser->how->outline->items;
  append_node(parser, IR_DEOPT, at);
  if (!parser->blocks.count) return end;
  parser->next_block = blocks[LAST(parser->blocks).number].next;
  return blocks[LAST(parser->blocks).number].close;
}

bool parse(const Parsing *how, uint32_t number, Ir *ir) {
  const Block *block = &how->outline->items[number];
  Parser parser = {how, ir, .next_block = MAX(number, 1)};
  size_t most_nodes = how->most_nodes ? how->most_nodes : SIZE_MAX;
  uint32_t end = block->close + !!number;
  // An array that moves must be paged in again, so it starts with about what it will need.
  bool may_leave_out = how->has_run && how->large_block != UINT32_MAX;
  size_t likely = may_leave_out ? 0 : (size_t)MIN(estimate_nodes(how->outline, number), most_nodes);
  ir->failed = !RESERVE(*ir, likely + likely / 2 + 64);
  for (uint32_t at = block->open; at < end && !ir->failed;) {
    if (!RESERVE(*ir, ir->count + ROOM)) ir->failed = true;
    if (!ir->failed && UNLIKELY(ir->count >= most_nodes)) at = leave_out_rest(&parser, at, end);
    if (!ir->failed && at < end) at = parse_command(&parser, at);
  }
  free(parser.blocks.items);
  return !ir->failed;
}
