// The listing of --emit=ir. Each line starts with the source span, as line:column+bytes.
#include <inttypes.h>
#include <stdlib.h>

#include "ir/ir.h"

// Deeper blocks are not indented further, or the listing would grow with the square of the depth.
enum { MAX_INDENT = 32 };

static void print_factor(Text *out, int64_t factor) {
  if (factor != 1) text_printf(out, " * %" PRId64, factor);
}

static void print_term(Text *out, const Node *node, int64_t factor) {
  if (!factor) {
    text_printf(out, "%d", node->other);
    return;
  }
  text_printf(out, "[%d]", node->cell);
  print_factor(out, factor);
  if (node->other) text_printf(out, " %+d", node->other);
}

static void print_node(Text *out, const Node *node, unsigned width) {
  int64_t value = cell_signed(node->value, width);
  text_puts(out, IR_OP_NAMES[node->op]);
  switch ((IrOp)node->op) {
    case IR_ADD:
    case IR_SET:
    case IR_EXPECT:
    case IR_EXCLUDE: text_printf(out, " [%d], %" PRId64, node->cell, value); break;
    case IR_MUL:
    case IR_COPY:
    case IR_PRODUCT:
      text_printf(out, " [%d], %s[%d]", node->cell, node->op == IR_PRODUCT ? "n * " : "",
                  node->other);
      print_factor(out, value);
      break;
    case IR_ACCRUE:
      text_printf(out, " [%d], n", node->cell);
      print_factor(out, value);
      break;
    case IR_MOVE: text_printf(out, " %d", node->cell); break;
    case IR_READ:
    case IR_WRITE:
    case IR_DUMP:
    case IR_LOOP:
    case IR_IF: text_printf(out, " [%d]", node->cell); break;
    case IR_PRINT:
    case IR_TICK: text_printf(out, " %" PRIu64, node->value); break;
    case IR_GUARD:
    case IR_WITHIN: text_printf(out, " [%d] to [%d]", node->low, node->high); break;
    case IR_SCAN:
    case IR_SKIM: text_printf(out, " by %d for %" PRId64, node->other, value); break;
    case IR_COUNT:
    case IR_LIMIT:
    case IR_DIVIDE:
      text_puts(out, " ");
      print_term(out, node, value);
      break;
    default: break;
  }
  text_puts(out, node->op == IR_LOOP && (node->flags & SWEEPS) ? ", sweeps\n" : "\n");
}

void ir_print(const Ir *ir, const Source *source, Text *out) {
  PlaceIndex places;
  if (!places_build(&places, source)) {
    out->failed = true;
    return;
  }
  int depth = 0;
  for (const Node *node = ir->items; node < ir->items + ir->count; node++) {
    depth -= closes_block(node);
    places_print_span(&places, node->position, node->length, out);
    text_printf(out, "%*s", 2 * MIN(depth, MAX_INDENT), "");
    print_node(out, node, ir->config->width);
    depth += opens_block(node);
  }
  free(places.marks);
}
