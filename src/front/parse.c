// The parser: one sweep over the code, which matches brackets and notes the blocks that drift.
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
  Source *source;
  Ir *ir;
  bfc_error *error;
  ARRAY(OpenBlock) blocks;
  int32_t shift;  // the sum of all moves so far
  bool fold;
} Parser;

static Node *append(Parser *parser, IrOp op, uint32_t position) {
  Ir *ir = parser->ir;
  Node *node = &ir->items[ir->count++];
  *node = (Node){.op = (uint8_t)op, .length = 1, .position = position};
  return node;
}

// Returns the node that a run of `length` commands goes into.
static Node *append_run(Parser *parser, IrOp op, uint32_t position, uint32_t length, bool joins) {
  Ir *ir = parser->ir;
  joins &= parser->fold && ir->count && LAST(*ir).op == op;
  Node *node = joins ? &LAST(*ir) : append(parser, op, position);
  node->length = (uint16_t)MIN(position + length - node->position, UINT16_MAX);
  return node;
}

// The code ends in a 0 byte, which stops any run.
static uint32_t run_length(const Parser *parser, uint32_t position) {
  const char *code = parser->source->code + position;
  uint32_t length = 1;
  while (parser->fold && code[length] == code[0]) length++;
  return length;
}

static void parse_add(Parser *parser, uint32_t position, uint32_t length, int32_t amount) {
  Node *node = append_run(parser, IR_ADD, position, length, true);
  node->value = (node->value + (uint64_t)amount) & parser->ir->mask;
}

static void parse_move(Parser *parser, uint32_t position, uint32_t length, int32_t distance) {
  Ir *ir = parser->ir;
  bool joins = ir->config->tape != TAPE_CLAMP || (ir->count && (LAST(*ir).cell ^ distance) >= 0);
  append_run(parser, IR_MOVE, position, length, joins)->cell += distance;
  parser->shift += distance;
}

static bfc_status unmatched(Parser *parser, uint32_t position) {
  const Source *source = parser->source;
  // A doubt about the encoding is the likeliest cause, and a failure delivers no warnings.
  bool hint = source->warnings.count;
  fail(parser->error, BFC_BAD_SOURCE, "unmatched '%c'%s%s", source->code[position],
       hint ? "; " : "", hint ? source->warnings.items[0].message : "");
  return source_locate(source, position, parser->error);
}

static bfc_status open_block(Parser *parser, IrOp op, uint32_t position) {
  if (parser->blocks.count == MAX_NESTING) {
    fail(parser->error, BFC_LIMIT, "loops are nested more than 1,000,000 deep");
    return source_locate(parser->source, position, parser->error);
  }
  OpenBlock block = {(uint32_t)parser->ir->count, parser->shift};
  append(parser, op, position);
  return PUSH(parser->blocks, block) ? BFC_OK : fail_out_of_memory(parser->error);
}

static bfc_status close_block(Parser *parser, IrOp opener, IrOp closer, uint32_t position) {
  Node *nodes = parser->ir->items;
  if (!parser->blocks.count || nodes[LAST(parser->blocks).node].op != opener) {
    return unmatched(parser, position);
  }
  OpenBlock block = parser->blocks.items[--parser->blocks.count];
  if (block.shift != parser->shift) nodes[block.node].flags = DRIFTS;
  uint8_t flags = append(parser, closer, position)->flags = nodes[block.node].flags;
  if (parser->blocks.count) nodes[LAST(parser->blocks).node].flags |= flags;
  return BFC_OK;
}

// An upper bound: each command, less those that repeat the one before and fold into it.
static size_t count_nodes(const Parser *parser) {
  uint8_t nodes[256][2] = {{0}};  // by byte, and by whether it repeats
  for (const char *command = "+-<>.,[]{}#~"; *command; command++) {
    nodes[(uint8_t)*command][0] = is_command(*command, parser->ir->config->extensions);
    nodes[(uint8_t)*command][1] =
        nodes[(uint8_t)*command][0] && !(parser->fold && strchr("+-<>", *command));
  }
  const uint8_t *code = (const uint8_t *)parser->source->code;
  size_t count = 1;
  for (size_t at = 1; at < parser->source->end; at++)
    count += nodes[code[at]][code[at] == code[at - 1]];
  return count;
}

static bfc_status parse_commands(Parser *parser) {
  Source *source = parser->source;
  Ir *ir = parser->ir;
  unsigned extensions = ir->config->extensions;
  bfc_status status = BFC_OK;
  for (uint32_t at = source->start, length; at < source->end && !status; at += length) {
    char byte = source->code[at];
    length = 1;
    if (!is_command(byte, extensions)) {
      if (byte == '!' && (extensions & EXTENSION_BANG) && !parser->blocks.count) source->end = at;
      continue;
    }

    switch (byte) {
      case '+':
      case '-':
        length = run_length(parser, at);
        parse_add(parser, at, length, byte == '+' ? (int32_t)length : -(int32_t)length);
        break;
      case '>':
      case '<':
        length = run_length(parser, at);
        parse_move(parser, at, length, byte == '>' ? (int32_t)length : -(int32_t)length);
        break;
      case '.': append(parser, IR_WRITE, at); break;
      case ',': append(parser, IR_READ, at); break;
      case '[': status = open_block(parser, IR_LOOP, at); break;
      case ']': status = close_block(parser, IR_LOOP, IR_REPEAT, at); break;
      case '{': status = open_block(parser, IR_IF, at); break;
      case '}': status = close_block(parser, IR_IF, IR_END, at); break;
      default: append(parser, IR_DUMP, at); break;
    }
    source->commands += length;
  }
  if (status || !parser->blocks.count) return status;
  return unmatched(parser, ir->items[LAST(parser->blocks).node].position);
}

// Text without a single command is likely in another syntax, and would pass for a silent program.
static bool warn_if_idle(Source *source) {
  if (source->commands) return true;
  uint32_t first = source->start + (uint32_t)strspn(source->text + source->start, " \t\r\n");
  return first >= source->size ||
         PUSH(source->warnings,
              (Warning){first, "the source has text but no commands; is --syntax right?"});
}

bfc_status parse(Source *source, bool fold, Ir *ir, bfc_error *error) {
  Parser parser = {.source = source, .ir = ir, .error = error, .fold = fold};
  // An array that moves must be paged in again, so the passes get room to grow too.
  size_t most = count_nodes(&parser);
  bfc_status status =
      RESERVE(*ir, most + most / 4 + 64) ? parse_commands(&parser) : fail_out_of_memory(error);
  free(parser.blocks.items);
  return status || warn_if_idle(source) ? status : fail_out_of_memory(error);
}
