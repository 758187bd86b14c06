// x86-64, with the System V calling convention. Nearly every operation is one instruction.
#include <string.h>

#include "native/targets/target.h"

enum { RAX, RCX, RDX, RBX, RSP, RBP, RSI, RDI, R8, R9, R10, R11, R12, R13, R14, R15 };

// clang-format off
static const uint8_t NUMBERS[REGISTER_COUNT] = {
    [POINTER] = RBX, RBP, R12, R13, R14,
    [RESULT] = RAX, RDX,
    [FIRST_COPY] = RCX, RSI, RDI, R8, R9, R10, R11, R15,
    [ARGUMENT_0] = RDI, RSI, RDX, RCX, R8,
    [CALLEE] = RAX};
// clang-format on

// Six must be kept. A seventh keeps the stack aligned for calls.
static const uint8_t SAVED[] = {RBX, RBP, R12, R13, R14, R15, RCX};

static const uint8_t OPERATIONS[] = {[ADD] = 0, [OR] = 1, [SUB] = 5, [COMPARE] = 7};
static const uint8_t CONDITIONS[ALWAYS] = {4, 5, 6, 7, 8, 9, 12, 13, 15};

enum { TWO_BYTE_OPCODE = 0x0F00 };

static bool fits_in_byte(int64_t value) { return value == (int8_t)value; }

// What the `reg` field of an instruction holds. Without a prefix, byte registers 4 to 7 would mean
// AH to BH.
enum { BYTE_REGISTER = 16 };
static unsigned sized(Register name, unsigned width) {
  return NUMBERS[name] | (width == BYTE && NUMBERS[name] >= RSP ? BYTE_REGISTER : 0);
}

// Prefixes, opcode, ModRM, SIB and displacement. A width of BYTE describes `rm`.
static void encode(Unit *unit, unsigned width, unsigned opcode, unsigned reg, Operand rm) {
  unsigned number = NUMBERS[rm.base], base = number & 7;
  unsigned rex = (width == QWORD) << 3 | (reg & 8) >> 1 | number >> 3;
  bool has_byte_register =
      (reg & BYTE_REGISTER) || (width == BYTE && !rm.is_memory && number >= RSP);
  if (width == WORD) put_bytes(unit, 0x66, 1);
  if (rex || has_byte_register) put_bytes(unit, 0x40 | rex, 1);
  if (opcode >= TWO_BYTE_OPCODE) put_bytes(unit, 0x0F, 1);
  unsigned mode = !rm.is_memory               ? 3
                  : !rm.offset && base != RBP ? 0
                  : fits_in_byte(rm.offset)   ? 1
                                              : 2;
  put_bytes(unit, (opcode & 0xFF) | (mode << 6 | (reg & 7) << 3 | base) << 8, 2);
  if (rm.is_memory && base == RSP) put_bytes(unit, 0x24, 1);
  if (mode == 1 || mode == 2) put_bytes(unit, (uint32_t)rm.offset, mode == 1 ? 1 : 4);
}

// In most opcodes the lowest bit chooses between bytes and the wider sizes.
static void encode_sized(Unit *unit, unsigned width, unsigned opcode, unsigned reg, Operand rm) {
  encode(unit, width, opcode | (width != BYTE), reg, rm);
}

static void put_immediate(Unit *unit, unsigned width, int32_t value) {
  put_bytes(unit, (uint32_t)value, (size_t)1 << MIN(width, DWORD));
}

static void compute(Unit *unit, Arithmetic op, unsigned width, Operand to, Register from) {
  encode_sized(unit, width, OPERATIONS[op] << 3, sized(from, width), to);
}

static void compute_from(Unit *unit, Arithmetic op, unsigned width, Register to, Operand from) {
  encode_sized(unit, width, OPERATIONS[op] << 3 | 2, sized(to, width), from);
}

static void compute_constant(Unit *unit, Arithmetic op, unsigned width, Operand to, int32_t value) {
  bool is_short = width != BYTE && fits_in_byte(value);
  encode_sized(unit, width, is_short ? 0x82 : 0x80, OPERATIONS[op], to);
  put_immediate(unit, is_short ? BYTE : width, value);
}

static void test(Unit *unit, unsigned width, Register operand) {
  encode_sized(unit, width, 0x84, sized(operand, width), direct(operand));
}

static void negate(Unit *unit, unsigned width, Register operand) {
  encode(unit, width, 0xF7, 3, direct(operand));
}

static void shift(Unit *unit, unsigned width, Register operand, int bits) {
  encode(unit, width, 0xC1, bits < 0 ? 5 : 4, direct(operand));
  put_immediate(unit, BYTE, ABS(bits));
}

static void multiply(Unit *unit, unsigned width, Register to, Register by) {
  encode(unit, width, TWO_BYTE_OPCODE | 0xAF, NUMBERS[to], direct(by));
}

static void multiply_constant(Unit *unit, unsigned width, Register to, Register from,
                              int32_t factor) {
  encode(unit, width, fits_in_byte(factor) ? 0x6B : 0x69, NUMBERS[to], direct(from));
  put_immediate(unit, fits_in_byte(factor) ? BYTE : DWORD, factor);
}

static void move_if(Unit *unit, Condition condition, Register to, Register from) {
  encode(unit, QWORD, TWO_BYTE_OPCODE | 0x40 | CONDITIONS[condition], NUMBERS[to], direct(from));
}

static void load(Unit *unit, unsigned width, Register to, Operand from) {
  static const unsigned OPCODES[] = {TWO_BYTE_OPCODE | 0xB6, TWO_BYTE_OPCODE | 0xB7, 0x8B, 0x8B};
  encode(unit, width == WORD ? DWORD : width, OPCODES[width], NUMBERS[to], from);
}

static void load_constant(Unit *unit, Register to, uint64_t value) {
  bool is_wide = value > UINT32_MAX;
  if (is_wide || NUMBERS[to] >= R8) put_bytes(unit, 0x40 | is_wide << 3 | NUMBERS[to] >> 3, 1);
  put_bytes(unit, 0xB8 | (NUMBERS[to] & 7), 1);
  put_bytes(unit, value, is_wide ? 8 : 4);
}

static void divide(Unit *unit, unsigned width, Register by) {
  load_constant(unit, SPARE, 0);
  encode(unit, width, 0xF7, 6, direct(by));
}

static void load_address(Unit *unit, Register to, Operand from) {
  encode(unit, QWORD, 0x8D, NUMBERS[to], from);
}

static void store(Unit *unit, unsigned width, Operand to, Register from) {
  encode_sized(unit, width, 0x88, sized(from, width), to);
}

static void store_constant(Unit *unit, unsigned width, Operand to, int32_t value) {
  encode_sized(unit, width, 0xC6, 0, to);
  put_immediate(unit, width, value);
}

static void encode_stack(Unit *unit, unsigned opcode, unsigned number) {
  if (number >= R8) put_bytes(unit, 0x41, 1);
  put_bytes(unit, opcode | (number & 7), 1);
}

static void enter(Unit *unit) {
  for (size_t i = 0; i < COUNT_OF(SAVED); i++) encode_stack(unit, 0x50, SAVED[i]);
}

static void leave(Unit *unit) {
  for (size_t i = COUNT_OF(SAVED); i--;) encode_stack(unit, 0x58, SAVED[i]);
  put_bytes(unit, 0xC3, 1);
}

static void call(Unit *unit, Operand target) { encode(unit, DWORD, 0xFF, 2, target); }
static void jump_through(Unit *unit, Operand target) { encode(unit, DWORD, 0xFF, 4, target); }

static Label jump(Unit *unit, Condition condition) {
  if (condition == ALWAYS) {
    put_bytes(unit, 0xE9, 5);
  } else {
    put_bytes(unit, 0x800F | CONDITIONS[condition] << 8, 6);
  }
  return here(unit);
}

static void link_label(Unit *unit, Label reference, Label target) {
  uint32_t distance = target - reference;
  if (!unit->failed)
    memcpy(unit->code.items + reference - sizeof distance, &distance, sizeof distance);
}

static void jump_back(Unit *unit, Condition condition, Label target) {
  int64_t distance = (int64_t)target - (here(unit) + 2);
  if (fits_in_byte(distance)) {
    put_bytes(unit,
              (condition == ALWAYS ? 0xEB : 0x70 | CONDITIONS[condition]) | (uint64_t)distance << 8,
              2);
  } else {
    link_label(unit, jump(unit, condition), target);
  }
}

static Label load_label(Unit *unit, Register to) {
  put_bytes(unit, (0x48 | (NUMBERS[to] & 8) >> 1) | 0x8D << 8 | ((NUMBERS[to] & 7) << 3 | 5) << 16,
            7);
  return here(unit);
}

const Target X86_64 = {compute,
                       compute_from,
                       compute_constant,
                       test,
                       negate,
                       shift,
                       multiply,
                       multiply_constant,
                       divide,
                       move_if,
                       load,
                       load_constant,
                       load_address,
                       store,
                       store_constant,
                       enter,
                       leave,
                       call,
                       jump_through,
                       jump_back,
                       jump,
                       load_label,
                       link_label};
