// Writes the IR as statements. Compilers take time out of all proportion over a long function, so
// the program is cut into parts of a few hundred nodes.
#include "emit/statements.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

enum { PART_NODES = 300, PART_DEPTH = 24, MAX_INDENT = 24 };

typedef struct {
  const Node *first, *end;
} Part;

typedef struct {
  const Language *language;
  const Ir *ir;
  PlaceIndex places;
  ARRAY(Part) parts;
  Text text;
  int depth;
} Writer;

// An expression, passed by value so that several fit in one call.
typedef struct {
  char text[128];
} Phrase;

#define PHRASE(...)                                                                        \
  ({                                                                                       \
    Phrase phrase_;                                                                        \
    if (snprintf(phrase_.text, sizeof phrase_.text, __VA_ARGS__) < 0) phrase_.text[0] = 0; \
    phrase_;                                                                               \
  })
#define LINE(self, ...) \
  (indent(self), text_printf(&(self)->text, __VA_ARGS__), text_puts(&(self)->text, "\n"))

static void indent(Writer *self) {
  text_printf(&self->text, "%*s", 2 + 2 * MIN(self->depth, MAX_INDENT), "");
}

static Phrase cell(const Writer *self, int32_t offset) {
  if (self->language->has_pointers) return PHRASE("p[%d]", offset);
  return offset ? PHRASE("t[p %c %d]", offset < 0 ? '-' : '+', ABS(offset)) : PHRASE("t[p]");
}

static Phrase number(const Writer *self, uint64_t value) {
  return PHRASE("%" PRIu64 "%s", value, self->language->suffix);
}

static Phrase product(const Writer *self, Phrase a, Phrase b) {
  const char *multiply = self->language->multiply;
  return multiply ? PHRASE("%s(%s, %s)", multiply, a.text, b.text)
                  : PHRASE("%s * %s", a.text, b.text);
}

static Phrase scaled(const Writer *self, Phrase value, uint64_t factor) {
  return factor == 1 ? value : product(self, value, number(self, factor));
}

static Phrase term(const Writer *self, const Node *node) {
  Phrase addend = number(self, (uint64_t)node->other & self->ir->mask);
  if (!node->value) return addend;
  Phrase multiple = scaled(self, cell(self, node->cell), node->value);
  return node->other ? PHRASE("wrap(%s + %s)", multiple.text, addend.text)
                     : PHRASE("wrap(%s)", multiple.text);
}

// [c] += `what` * v, or just v if `what` is NULL; as a subtraction where that reads better.
static void write_addition(Writer *self, const Node *node, const Phrase *what) {
  bool subtracts = cell_signed(node->value, self->ir->config->width) < 0;
  uint64_t size = subtracts ? -node->value & self->ir->mask : node->value;
  LINE(self, "%s %c= %s;", cell(self, node->cell).text, subtracts ? '-' : '+',
       (what ? scaled(self, *what, size) : number(self, size)).text);
}

static void write_payment(Writer *self, uint64_t fuel) {
  LINE(self, "%s%" PRIu64 "%s", self->language->pay[0], fuel, self->language->pay[1]);
}

static void write_move(Writer *self, int32_t move) {
  LINE(self, "p %c= %d;", move < 0 ? '-' : '+', ABS(move));
}

static void write_bracket(Writer *self, const Node *node) {
  if (node->op == IR_REPEAT) write_payment(self, node->value);
  self->depth -= closes_block(node);
  switch (node->op) {
    case IR_LOOP: LINE(self, "while (%s) {", cell(self, node->cell).text); break;
    case IR_IF: LINE(self, "if (%s) {", cell(self, node->cell).text); break;
    case IR_WHEN: LINE(self, "if (n) {"); break;
    case IR_REGION:
      LINE(self, "if (is_committed(p, %d, %d) || is_committed(p = commit(p, %d, %d), %d, %d)) {",
           node->low, node->high, node->low, node->high, node->low, node->high);
      break;
    case IR_REJOIN:
      LINE(self, "} else { p = run_exactly(p, %u, %u); }", self->ir->items[node->other].position,
           node->position);
      break;
    default: LINE(self, "}");
  }
  self->depth += opens_block(node);
}

static void write_scan(Writer *self, const Node *node) {
  LINE(self, "while (%s != %s) {", cell(self, 0).text, number(self, node->value).text);
  self->depth++;
  write_move(self, node->other);
  write_payment(self, (uint64_t)ABS(node->other));
  self->depth--;
  LINE(self, "}");
}

static void write_read(Writer *self, const Node *node) {
  Place place = places_find(&self->places, node->position);
  Phrase target = cell(self, node->cell);
  LINE(self, "%s = input(%s, %u, %u);", target.text, target.text, place.line, place.column);
}

static void write_simple(Writer *self, const Node *node) {
  Phrase own = cell(self, node->cell), other = cell(self, node->other), n = {"n"};
  Phrase value = number(self, node->value), zero = number(self, 0);
  switch ((IrOp)node->op) {
    case IR_ADD: write_addition(self, node, NULL); break;
    case IR_SET: LINE(self, "%s = %s;", own.text, value.text); break;
    case IR_MUL: write_addition(self, node, &other); break;
    case IR_COPY: LINE(self, "%s = %s;", own.text, scaled(self, other, node->value).text); break;
    case IR_EQUALS:
      LINE(self, "%s = %s == %s ? %s : %s;", own.text, other.text, value.text, number(self, 1).text,
           zero.text);
      break;
    case IR_MOVE: write_move(self, node->cell); break;
    case IR_READ: write_read(self, node); break;
    case IR_WRITE: LINE(self, "output(%s);", own.text); break;
    case IR_DUMP: LINE(self, "dump(p, %d);", node->cell); break;
    case IR_SCAN: write_scan(self, node); break;
    case IR_COUNT: LINE(self, "n = %s;", term(self, node).text); break;
    case IR_LIMIT: LINE(self, "n = least(n, %s);", term(self, node).text); break;
    case IR_DIVIDE: LINE(self, "n = quotient(n, %s);", term(self, node).text); break;
    case IR_EXPECT:
      LINE(self, "if (%s %s %s) n = %s;", own.text, node->other ? "!=" : "==", value.text,
           zero.text);
      break;
    case IR_WITHIN:
      LINE(self, "if (!is_committed(p, %d, %d)) n = %s;", node->low, node->high, zero.text);
      break;
    case IR_PAIRS: LINE(self, "n = pairs(n);"); break;
    case IR_ACCRUE: write_addition(self, node, &n); break;
    case IR_PRODUCT:
      other = product(self, n, other);
      write_addition(self, node, &other);
      break;
    case IR_TICK: write_payment(self, node->value); break;
    default: break;  // marks are only for short cuts
  }
}

static void write_nodes(Writer *self, const Node *node, const Node *end) {
  for (; node < end; node++) {
    if (node->op == IR_SHUTTLE) {
      node = &self->ir->items[node->other];
    } else if (opens_block(node) || closes_block(node)) {
      write_bracket(self, node);
    } else {
      write_simple(self, node);
    }
  }
}

static const Node *statement_end(const Writer *self, const Node *node) {
  return (opens_block(node) ? &self->ir->items[node->other] : node) + 1;
}

// The end of as many statements from `first` as fit in `room` nodes.
static const Node *take_statements(const Writer *self, const Node *first, const Node *limit,
                                   ptrdiff_t room) {
  const Node *end = first;
  while (end < limit && !closes_block(end) && statement_end(self, end) - first <= room) {
    end = statement_end(self, end);
  }
  return end;
}

static void write_body(Writer *self, Part part) {
  ptrdiff_t room = PART_NODES;
  for (const Node *node = part.first, *end; node < part.end; node = end) {
    end = take_statements(self, node, part.end, room);
    room -= end - node;
    bool is_large = statement_end(self, node) - node > PART_NODES;
    if (end == node && (closes_block(node) || (is_large && self->depth < PART_DEPTH))) end++;
    if (end > node) {
      write_nodes(self, node, end);
      continue;
    }
    end = is_large ? statement_end(self, node) : take_statements(self, node, part.end, PART_NODES);
    LINE(self, "%spart_%zu%s", self->language->call[0], self->parts.count, self->language->call[1]);
    if (!PUSH(self->parts, (Part){node, end})) self->text.failed = true;
  }
}

void write_parts(const Language *language, const Ir *ir, const Source *source, Text *out) {
  Writer writer = {.language = language, .ir = ir}, *self = &writer;
  Part whole = {self->ir->items, self->ir->items + self->ir->count};
  self->text.failed = !places_build(&self->places, source) || !PUSH(self->parts, whole);
  for (size_t i = 0; i < self->parts.count && !self->text.failed; i++) {
    const char *const *declare = language->declare, *const *define = language->define;
    if (declare[0]) text_printf(out, "%spart_%zu%s", declare[0], i, declare[1]);
    text_printf(&self->text, "\n%spart_%zu%s", define[0], i, define[1]);
    write_body(self, self->parts.items[i]);
    text_puts(&self->text, "  saved_fuel = fuel, saved_n = n;\n  return p;\n}\n");
  }
  out->failed |= self->text.failed;
  text_append(out, self->text.items, self->text.count);
  free(self->text.items);
  free(self->parts.items);
  free(self->places.marks);
}
