// Encodes the few x86-64 instructions that the generator uses. It knows nothing of Brainfuck, and
// tests/unit/encode.c checks every form against a disassembler.
//
// A `width` is the log2 of an operand's size in bytes, and the destination comes first.
#pragma once

#include "native/unit.h"

typedef enum {
  RAX,
  RCX,
  RDX,
  RBX,
  RSP,
  RBP,
  RSI,
  RDI,
  R8,
  R9,
  R10,
  R11,
  R12,
  R13,
  R14,
  R15
} Register;
enum { BYTE, WORD, DWORD, QWORD };

typedef struct {
  uint8_t base;
  bool is_memory;
  int32_t offset;
} Operand;

static inline Operand direct(Register name) { return (Operand){(uint8_t)name, false, 0}; }
static inline Operand memory(Register base, int32_t offset) {
  return (Operand){(uint8_t)base, true, offset};
}

typedef enum { X86_ADD = 0, X86_OR = 1, X86_SUB = 5, X86_XOR = 6, X86_CMP = 7 } Arithmetic;

// Operations on one operand, as their opcode and its extension.
typedef enum { X86_NEG = 0xF63, X86_DIV = 0xF66 } Unary;

typedef enum {
  IF_EQUAL = 4,
  IF_NOT_EQUAL = 5,
  IF_NOT_ABOVE = 6,
  IF_ABOVE = 7,
  IF_NEGATIVE = 8,
  IF_NOT_NEGATIVE = 9,
  IF_LESS = 12,
  IF_NOT_LESS = 13,
  IF_GREATER = 15,
  ALWAYS = 16,
} Condition;

// A place in the unit's code. For a forward reference, the end of the instruction that makes it.
typedef uint32_t Label;
static inline Label here(const Unit *unit) { return (Label)unit->code.count; }

void x86_compute(Unit *unit, Arithmetic op, unsigned width, Operand to, Register from);
void x86_compute_from(Unit *unit, Arithmetic op, unsigned width, Register to, Operand from);
void x86_compute_constant(Unit *unit, Arithmetic op, unsigned width, Operand to, int32_t value);
void x86_unary(Unit *unit, Unary op, unsigned width, Register operand);
void x86_test(Unit *unit, unsigned width, Register operand);
void x86_shift_left(Unit *unit, unsigned width, Register operand, unsigned bits);
void x86_shift_right(Unit *unit, unsigned width, Register operand, unsigned bits);

// These need at least DWORD.
void x86_multiply(Unit *unit, unsigned width, Register to, Register by);
void x86_multiply_constant(Unit *unit, unsigned width, Register to, Register from, int32_t factor);
void x86_move_if(Unit *unit, Condition condition, Register to, Register from);

// A load fills the rest of the register with zeros.
void x86_load(Unit *unit, unsigned width, Register to, Operand from);
void x86_load_constant(Unit *unit, Register to, uint64_t value);
void x86_load_address(Unit *unit, Register to, Operand from);
void x86_store(Unit *unit, unsigned width, Operand to, Register from);
void x86_store_constant(Unit *unit, unsigned width, Operand to, int32_t value);

void x86_push(Unit *unit, Register operand);
void x86_pop(Unit *unit, Register operand);
void x86_return(Unit *unit);
void x86_call(Unit *unit, Operand target);
void x86_jump_through(Unit *unit, Operand target);
void x86_jump_back(Unit *unit, Condition condition, Label target);

// Both refer to a place that x86_link supplies later.
Label x86_jump(Unit *unit, Condition condition);
Label x86_load_label(Unit *unit, Register to);
void x86_link(Unit *unit, Label reference, Label target);
static inline void x86_land(Unit *unit, Label reference) { x86_link(unit, reference, here(unit)); }
