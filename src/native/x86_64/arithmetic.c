// Code for the nodes that compute. A register's bits above the cell's width are junk, except in n.
#include "native/x86_64/generator.h"

#if HAS_NATIVE_CODE
static unsigned register_width(const Generator *self) { return MAX(self->width, DWORD); }
static bool fits_in_immediate(int64_t value) { return value == (int32_t)value; }

void compute_wide(Generator *self, Arithmetic op, unsigned width, Operand to, int64_t value) {
  if (fits_in_immediate(value)) {
    x86_compute_constant(self->unit, op, width, to, (int32_t)value);
  } else {
    x86_load_constant(self->unit, RDX, (uint64_t)value);
    x86_compute(self->unit, op, width, to, RDX);
  }
}

void compare_cell(Generator *self, const Node *node, int32_t cell, uint64_t value) {
  bool is_copied = has_copy(self, cell) || is_read_soon(self, node, cell);
  Operand operand = is_copied ? direct(load_copy(self, cell)) : cell_address(self, cell);
  if (is_copied && !value) {
    x86_test(self->unit, self->width, operand.base);
  } else {
    compute_wide(self, X86_CMP, self->width, operand, cell_signed(value, self->width));
  }
}

void move_pointer(Generator *self, int32_t cells) {
  if (cells)
    compute_wide(self, X86_ADD, QWORD, direct(POINTER), (int64_t)cells * (1 << self->width));
}

void set_lag(Generator *self, int32_t lag) {
  move_pointer(self, self->lag - lag);
  self->lag = lag;
}

void compare_address(Generator *self, int32_t cell, Operand bound) {
  int64_t distance = ((int64_t)cell + self->lag) * (1 << self->width);
  if (fits_in_immediate(distance)) {
    x86_load_address(self->unit, RDX, memory(POINTER, (int32_t)distance));
  } else {
    x86_load_constant(self->unit, RDX, (uint64_t)distance);
    x86_compute(self->unit, X86_ADD, QWORD, direct(RDX), POINTER);
  }
  x86_compute_from(self->unit, X86_CMP, QWORD, RDX, bound);
}

void load_node_address(Generator *self, Register to, const Node *node) {
  x86_load_constant(self->unit, to, (uint64_t)(node - self->ir->items) * sizeof(Node));
  x86_compute_from(self->unit, X86_ADD, QWORD, to, MACHINE_FIELD(nodes));
}

// Returns a register that holds the product: RAX, or `from` itself.
static Register scale(Generator *self, Register from, int64_t factor) {
  unsigned width = register_width(self);
  if (factor == 1) return from;
  if (factor == -1 || (factor > 0 && !(factor & (factor - 1)))) {
    if (from != RAX) x86_load(self->unit, width, RAX, direct(from));
    if (factor < 0) x86_unary(self->unit, X86_NEG, width, RAX);
    if (factor > 0)
      x86_shift_left(self->unit, width, RAX, (unsigned)__builtin_ctzll((uint64_t)factor));
  } else if (fits_in_immediate(factor)) {
    x86_multiply_constant(self->unit, width, RAX, from, (int32_t)factor);
  } else {
    x86_load_constant(self->unit, RDX, (uint64_t)factor);
    x86_load(self->unit, width, RAX, direct(from));
    x86_multiply(self->unit, width, RAX, RDX);
  }
  return RAX;
}

// The store is left to the next node if that adds to the same cell.
static void write_through(Generator *self, const Node *node, Register copy) {
  const Node *next = node + 1;
  if (next < self->limit && (next->op == IR_ADD || next->op == IR_MUL) && next->cell == node->cell)
    return;
  x86_store(self->unit, self->width, cell_address(self, node->cell), copy);
}

static bool wants_copy(const Generator *self, const Node *node) {
  return has_copy(self, node->cell) || is_read_soon(self, node, node->cell);
}

static void add_constant(Generator *self, const Node *node, int64_t value) {
  if (!wants_copy(self, node)) {
    compute_wide(self, X86_ADD, self->width, cell_address(self, node->cell), value);
    return;
  }
  Register copy = load_copy(self, node->cell);
  compute_wide(self, X86_ADD, register_width(self), direct(copy), value);
  write_through(self, node, copy);
}

static void add_multiple(Generator *self, const Node *node, Register from, int64_t factor) {
  Arithmetic op = factor < 0 && factor != INT64_MIN ? X86_SUB : X86_ADD;
  from = scale(self, from, op == X86_SUB ? -factor : factor);
  if (!wants_copy(self, node)) {
    x86_compute(self->unit, op, self->width, cell_address(self, node->cell), from);
    return;
  }
  Register copy = load_copy(self, node->cell);
  x86_compute(self->unit, op, register_width(self), direct(copy), from);
  write_through(self, node, copy);
}

static void set_constant(Generator *self, const Node *node, int64_t value) {
  forget_copy(self, node->cell);
  if (fits_in_immediate(value) && !is_read_soon(self, node, node->cell)) {
    x86_store_constant(self->unit, self->width, cell_address(self, node->cell), (int32_t)value);
    return;
  }
  Register copy = claim_copy(self, node->cell);
  x86_load_constant(self->unit, copy, node->value);
  write_through(self, node, copy);
}

static void set_from(Generator *self, const Node *node, Register from) {
  if (!is_read_soon(self, node, node->cell)) {
    forget_copy(self, node->cell);
    x86_store(self->unit, self->width, cell_address(self, node->cell), from);
    return;
  }
  Register copy = claim_copy(self, node->cell);
  x86_load(self->unit, register_width(self), copy, direct(from));
  write_through(self, node, copy);
}

static void load_term(Generator *self, const Node *node, Register to) {
  if (!node->value) {
    x86_load_constant(self->unit, to, (uint64_t)node->other & self->ir->mask);
    return;
  }
  Register term = scale(self, load_copy(self, node->cell), cell_signed(node->value, self->width));
  if (node->other) {
    x86_load_address(self->unit, RAX, memory(term, node->other));
    term = RAX;
  }
  x86_load(self->unit, self->width, to, direct(term));
}

static void divide(Generator *self, const Node *node) {
  Unit *unit = self->unit;
  load_term(self, node, RDX);
  x86_load(unit, QWORD, RAX, direct(COUNT));
  x86_load(unit, QWORD, COUNT, direct(RDX));
  x86_test(unit, QWORD, COUNT);
  Label by_zero = x86_jump(unit, IF_EQUAL);
  x86_compute(unit, X86_XOR, DWORD, direct(RDX), RDX);
  x86_unary(unit, X86_DIV, register_width(self), COUNT);
  x86_load(unit, QWORD, COUNT, direct(RAX));
  x86_land(unit, by_zero);
}

// One of n and n - 1 is even, and halving it first loses no bit.
static void count_pairs(Generator *self) {
  x86_load_address(self->unit, RAX, memory(COUNT, -1));
  x86_compute_constant(self->unit, X86_OR, QWORD, direct(RAX), 1);
  x86_shift_right(self->unit, QWORD, COUNT, 1);
  x86_multiply(self->unit, QWORD, RAX, COUNT);
  x86_load(self->unit, self->width, COUNT, direct(RAX));
}

static void guard_count(Generator *self, const Node *node) {
  x86_compute(self->unit, X86_XOR, DWORD, direct(RAX), RAX);
  if (node->op == IR_WITHIN) {
    compare_address(self, node->low, MACHINE_FIELD(low));
    x86_move_if(self->unit, IF_LESS, COUNT, RAX);
    compare_address(self, node->high, MACHINE_FIELD(high));
    x86_move_if(self->unit, IF_NOT_LESS, COUNT, RAX);
  } else {
    compare_cell(self, node, node->cell, node->value);
    x86_move_if(self->unit, node->op == IR_EXPECT ? IF_NOT_EQUAL : IF_EQUAL, COUNT, RAX);
  }
}

void generate_arithmetic(Generator *self, const Node *node) {
  int64_t value = cell_signed(node->value, self->width);
  switch (node->op) {
    case IR_ADD: add_constant(self, node, value); break;
    case IR_SET: set_constant(self, node, value); break;
    case IR_MUL: add_multiple(self, node, load_copy(self, node->other), value); break;
    case IR_COPY: set_from(self, node, scale(self, load_copy(self, node->other), value)); break;
    case IR_COUNT: load_term(self, node, COUNT); break;
    case IR_PLUS:
      load_term(self, node, RDX);
      x86_compute(self->unit, X86_ADD, self->width, direct(COUNT), RDX);
      break;
    case IR_EXCEEDS:
      load_term(self, node, RDX);
      x86_compute(self->unit, X86_CMP, QWORD, direct(COUNT), RDX);
      x86_load_constant(self->unit, COUNT, 0);
      x86_load_constant(self->unit, RAX, 1);
      x86_move_if(self->unit, IF_ABOVE, COUNT, RAX);
      break;
    case IR_LIMIT:
      load_term(self, node, RDX);
      x86_compute(self->unit, X86_CMP, QWORD, direct(COUNT), RDX);
      x86_move_if(self->unit, IF_ABOVE, COUNT, RDX);
      break;
    case IR_DIVIDE: divide(self, node); break;
    case IR_PAIRS: count_pairs(self); break;
    case IR_ACCRUE: add_multiple(self, node, COUNT, value); break;
    case IR_PRODUCT:
      x86_load(self->unit, QWORD, RAX, direct(load_copy(self, node->other)));
      x86_multiply(self->unit, register_width(self), RAX, COUNT);
      add_multiple(self, node, RAX, value);
      break;
    default: guard_count(self, node); break;
  }
}
#endif
