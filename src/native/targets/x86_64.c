// x86-64, with the System V calling convention. Nearly every operation is one instruction.
#include <string.h>

#include "native/targets/target.h"

enum { RAX, RCX, RDX, RBX, RSP, RBP, RSI, RDI, R8, R9, R10, R11, R12, R13, R14, R15 };

// clang-format off
static const uint8_t NUMBERS[REGISTER_COUNT] = {
    [POINTER] = RBX, RBP, R12, R13, R14,
    [RESULT] = RAX, RDX,
    [FIRST_CACHED] = RCX, RSI, RDI, R8, R9, R10, R11, R15,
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
static void encode(Fragment *fragment, unsigned width, unsigned opcode, unsigned reg, Operand rm) {
  unsigned number = NUMBERS[rm.base], base = number & 7;
  unsigned rex = (width == QWORD) << 3 | (reg & 8) >> 1 | number >> 3;
  bool has_byte_register =
      (reg & BYTE_REGISTER) || (width == BYTE && !rm.is_memory && number >= RSP);
  if (width == WORD) put_bytes(fragment, 0x66, 1);
  if (rex || has_byte_register) put_bytes(fragment, 0x40 | rex, 1);
  if (opcode >= TWO_BYTE_OPCODE) put_bytes(fragment, 0x0F, 1);
  unsigned mode = !rm.is_memory               ? 3
                  : !rm.offset && base != RBP ? 0
                  : fits_in_byte(rm.offset)   ? 1
                                              : 2;
  put_bytes(fragment, (opcode & 0xFF) | (mode << 6 | (reg & 7) << 3 | base) << 8, 2);
  if (rm.is_memory && base == RSP) put_bytes(fragment, 0x24, 1);
  if (mode == 1 || mode == 2) put_bytes(fragment, (uint32_t)rm.offset, mode == 1 ? 1 : 4);
}

// In most opcodes the lowest bit chooses between bytes and the wider sizes.
static void encode_sized(Fragment *fragment, unsigned width, unsigned opcode, unsigned reg,
                         Operand rm) {
  encode(fragment, width, opcode | (width != BYTE), reg, rm);
}

static void put_immediate(Fragment *fragment, unsigned width, int32_t value) {
  put_bytes(fragment, (uint32_t)value, (size_t)1 << MIN(width, DWORD));
}

static void compute(Fragment *fragment, Arithmetic op, unsigned width, Operand to, Register from) {
  encode_sized(fragment, width, OPERATIONS[op] << 3, sized(from, width), to);
}

static void compute_from(Fragment *fragment, Arithmetic op, unsigned width, Register to,
                         Operand from) {
  encode_sized(fragment, width, OPERATIONS[op] << 3 | 2, sized(to, width), from);
}

static void compute_constant(Fragment *fragment, Arithmetic op, unsigned width, Operand to,
                             int32_t value) {
  bool is_short = width != BYTE && fits_in_byte(value);
  encode_sized(fragment, width, is_short ? 0x82 : 0x80, OPERATIONS[op], to);
  put_immediate(fragment, is_short ? BYTE : width, value);
}

static void test(Fragment *fragment, unsigned width, Register operand) {
  encode_sized(fragment, width, 0x84, sized(operand, width), direct(operand));
}

static void negate(Fragment *fragment, unsigned width, Register operand) {
  encode(fragment, width, 0xF7, 3, direct(operand));
}

static void shift(Fragment *fragment, unsigned width, Register operand, int bits) {
  encode(fragment, width, 0xC1, bits < 0 ? 5 : 4, direct(operand));
  put_immediate(fragment, BYTE, ABS(bits));
}

static void multiply(Fragment *fragment, unsigned width, Register to, Register by) {
  encode(fragment, width, TWO_BYTE_OPCODE | 0xAF, NUMBERS[to], direct(by));
}

static void multiply_constant(Fragment *fragment, unsigned width, Register to, Register from,
                              int32_t factor) {
  encode(fragment, width, fits_in_byte(factor) ? 0x6B : 0x69, NUMBERS[to], direct(from));
  put_immediate(fragment, fits_in_byte(factor) ? BYTE : DWORD, factor);
}

static void move_if(Fragment *fragment, Condition condition, Register to, Register from) {
  encode(fragment, QWORD, TWO_BYTE_OPCODE | 0x40 | CONDITIONS[condition], NUMBERS[to],
         direct(from));
}

static void load(Fragment *fragment, unsigned width, Register to, Operand from) {
  static const unsigned OPCODES[] = {TWO_BYTE_OPCODE | 0xB6, TWO_BYTE_OPCODE | 0xB7, 0x8B, 0x8B};
  encode(fragment, width == WORD ? DWORD : width, OPCODES[width], NUMBERS[to], from);
}

static void load_constant(Fragment *fragment, Register to, uint64_t value) {
  bool is_wide = value > UINT32_MAX;
  if (is_wide || NUMBERS[to] >= R8) put_bytes(fragment, 0x40 | is_wide << 3 | NUMBERS[to] >> 3, 1);
  put_bytes(fragment, 0xB8 | (NUMBERS[to] & 7), 1);
  put_bytes(fragment, value, is_wide ? 8 : 4);
}

static void divide(Fragment *fragment, unsigned width, Register by) {
  load_constant(fragment, SPARE, 0);
  encode(fragment, width, 0xF7, 6, direct(by));
}

static void load_address(Fragment *fragment, Register to, Operand from) {
  encode(fragment, QWORD, 0x8D, NUMBERS[to], from);
}

static void store(Fragment *fragment, unsigned width, Operand to, Register from) {
  encode_sized(fragment, width, 0x88, sized(from, width), to);
}

static void store_constant(Fragment *fragment, unsigned width, Operand to, int32_t value) {
  encode_sized(fragment, width, 0xC6, 0, to);
  put_immediate(fragment, width, value);
}

static void encode_stack(Fragment *fragment, unsigned opcode, unsigned number) {
  if (number >= R8) put_bytes(fragment, 0x41, 1);
  put_bytes(fragment, opcode | (number & 7), 1);
}

static void enter(Fragment *fragment) {
  for (size_t i = 0; i < COUNT_OF(SAVED); i++) encode_stack(fragment, 0x50, SAVED[i]);
}

static void leave(Fragment *fragment) {
  for (size_t i = COUNT_OF(SAVED); i--;) encode_stack(fragment, 0x58, SAVED[i]);
  put_bytes(fragment, 0xC3, 1);
}

static void call(Fragment *fragment, Operand target) { encode(fragment, DWORD, 0xFF, 2, target); }
static void jump_through(Fragment *fragment, Operand target) {
  encode(fragment, DWORD, 0xFF, 4, target);
}

static Label jump(Fragment *fragment, Condition condition) {
  if (condition == ALWAYS) {
    put_bytes(fragment, 0xE9, 5);
  } else {
    put_bytes(fragment, 0x800F | CONDITIONS[condition] << 8, 6);
  }
  return here(fragment);
}

static void link_label(Fragment *fragment, Label reference, Label target) {
  uint32_t distance = target - reference;
  if (!fragment->failed)
    memcpy(fragment->code.items + reference - sizeof distance, &distance, sizeof distance);
}

static void jump_back(Fragment *fragment, Condition condition, Label target) {
  int64_t distance = (int64_t)target - (here(fragment) + 2);
  if (fits_in_byte(distance)) {
    put_bytes(fragment,
              (condition == ALWAYS ? 0xEB : 0x70 | CONDITIONS[condition]) | (uint64_t)distance << 8,
              2);
  } else {
    link_label(fragment, jump(fragment, condition), target);
  }
}

static Label load_label(Fragment *fragment, Register to) {
  put_bytes(fragment,
            (0x48 | (NUMBERS[to] & 8) >> 1) | 0x8D << 8 | ((NUMBERS[to] & 7) << 3 | 5) << 16, 7);
  return here(fragment);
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
