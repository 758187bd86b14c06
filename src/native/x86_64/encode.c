#include "native/x86_64/encode.h"

#include <string.h>

#if HAS_NATIVE_CODE
enum { LONGEST_INSTRUCTION = 16, TWO_BYTE_OPCODE = 0x0F00 };

// Once memory has run out, instructions are dropped and the unit is marked.
static inline void put(Unit *unit, uint64_t bytes, size_t size) {
  if (UNLIKELY(!RESERVE(unit->code, unit->code.count + LONGEST_INSTRUCTION))) {
    unit->failed = true;
    return;
  }
  memcpy(unit->code.items + unit->code.count, &bytes, sizeof bytes);
  unit->code.count += size;
}

static bool fits_in_byte(int64_t value) { return value == (int8_t)value; }

// What the `reg` field of an instruction holds. Without a prefix, byte registers 4 to 7 would mean
// AH to BH.
enum { BYTE_REGISTER = 16 };
static unsigned sized(Register name, unsigned width) {
  return name | (width == BYTE && name >= RSP ? BYTE_REGISTER : 0);
}

// Prefixes, opcode, ModRM, SIB and displacement. A width of BYTE describes `rm`.
static void encode(Unit *unit, unsigned width, unsigned opcode, unsigned reg, Operand rm) {
  unsigned rex = (width == QWORD) << 3 | (reg & 8) >> 1 | rm.base >> 3, base = rm.base & 7;
  bool has_byte_register =
      (reg & BYTE_REGISTER) || (width == BYTE && !rm.is_memory && rm.base >= RSP);
  if (width == WORD) put(unit, 0x66, 1);
  if (rex || has_byte_register) put(unit, 0x40 | rex, 1);
  if (opcode >= TWO_BYTE_OPCODE) put(unit, 0x0F, 1);
  unsigned mode = !rm.is_memory               ? 3
                  : !rm.offset && base != RBP ? 0
                  : fits_in_byte(rm.offset)   ? 1
                                              : 2;
  put(unit, (opcode & 0xFF) | (mode << 6 | (reg & 7) << 3 | base) << 8, 2);
  if (rm.is_memory && base == RSP) put(unit, 0x24, 1);
  if (mode == 1 || mode == 2) put(unit, (uint32_t)rm.offset, mode == 1 ? 1 : 4);
}

// In most opcodes the lowest bit chooses between bytes and the wider sizes.
static void encode_sized(Unit *unit, unsigned width, unsigned opcode, unsigned reg, Operand rm) {
  encode(unit, width, opcode | (width != BYTE), reg, rm);
}

static void put_immediate(Unit *unit, unsigned width, int32_t value) {
  put(unit, (uint32_t)value, (size_t)1 << MIN(width, DWORD));
}

void x86_compute(Unit *unit, Arithmetic op, unsigned width, Operand to, Register from) {
  encode_sized(unit, width, op << 3, sized(from, width), to);
}

void x86_compute_from(Unit *unit, Arithmetic op, unsigned width, Register to, Operand from) {
  encode_sized(unit, width, op << 3 | 2, sized(to, width), from);
}

void x86_compute_constant(Unit *unit, Arithmetic op, unsigned width, Operand to, int32_t value) {
  bool is_short = width != BYTE && fits_in_byte(value);
  encode_sized(unit, width, is_short ? 0x82 : 0x80, op, to);
  put_immediate(unit, is_short ? BYTE : width, value);
}

void x86_unary(Unit *unit, Unary op, unsigned width, Register operand) {
  encode_sized(unit, width, op >> 4, op & 7, direct(operand));
}

void x86_test(Unit *unit, unsigned width, Register operand) {
  encode_sized(unit, width, 0x84, sized(operand, width), direct(operand));
}

void x86_shift_left(Unit *unit, unsigned width, Register operand, unsigned bits) {
  encode_sized(unit, width, 0xC0, 4, direct(operand));
  put(unit, bits, 1);
}

void x86_shift_right(Unit *unit, unsigned width, Register operand, unsigned bits) {
  encode_sized(unit, width, 0xC0, 5, direct(operand));
  put(unit, bits, 1);
}

void x86_multiply(Unit *unit, unsigned width, Register to, Register by) {
  encode(unit, width, TWO_BYTE_OPCODE | 0xAF, to, direct(by));
}

void x86_multiply_constant(Unit *unit, unsigned width, Register to, Register from, int32_t factor) {
  encode(unit, width, fits_in_byte(factor) ? 0x6B : 0x69, to, direct(from));
  put_immediate(unit, fits_in_byte(factor) ? BYTE : DWORD, factor);
}

void x86_move_if(Unit *unit, Condition condition, Register to, Register from) {
  encode(unit, QWORD, TWO_BYTE_OPCODE | 0x40 | condition, to, direct(from));
}

void x86_load(Unit *unit, unsigned width, Register to, Operand from) {
  static const unsigned OPCODES[] = {TWO_BYTE_OPCODE | 0xB6, TWO_BYTE_OPCODE | 0xB7, 0x8B, 0x8B};
  encode(unit, width == WORD ? DWORD : width, OPCODES[width], to, from);
}

void x86_load_constant(Unit *unit, Register to, uint64_t value) {
  bool is_wide = value > UINT32_MAX;
  if (is_wide || to >= R8) put(unit, 0x40 | is_wide << 3 | to >> 3, 1);
  put(unit, 0xB8 | (to & 7), 1);
  put(unit, value, is_wide ? 8 : 4);
}

void x86_load_address(Unit *unit, Register to, Operand from) {
  encode(unit, QWORD, 0x8D, to, from);
}

void x86_store(Unit *unit, unsigned width, Operand to, Register from) {
  encode_sized(unit, width, 0x88, sized(from, width), to);
}

void x86_store_constant(Unit *unit, unsigned width, Operand to, int32_t value) {
  encode_sized(unit, width, 0xC6, 0, to);
  put_immediate(unit, width, value);
}

static void encode_stack(Unit *unit, unsigned opcode, Register operand) {
  if (operand >= R8) put(unit, 0x41, 1);
  put(unit, opcode | (operand & 7), 1);
}

void x86_push(Unit *unit, Register operand) { encode_stack(unit, 0x50, operand); }
void x86_pop(Unit *unit, Register operand) { encode_stack(unit, 0x58, operand); }
void x86_return(Unit *unit) { put(unit, 0xC3, 1); }
void x86_call(Unit *unit, Operand target) { encode(unit, DWORD, 0xFF, 2, target); }
void x86_jump_through(Unit *unit, Operand target) { encode(unit, DWORD, 0xFF, 4, target); }

Label x86_jump(Unit *unit, Condition condition) {
  put(unit, condition == ALWAYS ? 0xE9 : 0x800F | condition << 8, condition == ALWAYS ? 5 : 6);
  return here(unit);
}

void x86_jump_back(Unit *unit, Condition condition, Label target) {
  int64_t distance = (int64_t)target - (here(unit) + 2);
  if (fits_in_byte(distance)) {
    put(unit, (condition == ALWAYS ? 0xEB : 0x70 | condition) | (uint64_t)distance << 8, 2);
  } else {
    x86_link(unit, x86_jump(unit, condition), target);
  }
}

Label x86_load_label(Unit *unit, Register to) {
  put(unit, (0x48 | (to & 8) >> 1) | 0x8D << 8 | ((to & 7) << 3 | 5) << 16, 7);
  return here(unit);
}

void x86_link(Unit *unit, Label reference, Label target) {
  uint32_t distance = target - reference;
  if (!unit->failed)
    memcpy(unit->code.items + reference - sizeof distance, &distance, sizeof distance);
}
#endif
