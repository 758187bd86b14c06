// AArch64, with its standard calling convention. It has no operands in memory and few immediates,
// so those go through x16 and x17. It leaves x18 alone, which some systems keep for themselves.
#include <string.h>

#include "base/config.h"
#include "native/targets/target.h"

enum { VALUE = 16, HELPER = 17, ZERO = 31 };

// clang-format off
static const uint8_t NUMBERS[REGISTER_COUNT] = {
    [POINTER] = 19, 20, 21, 22, 23,
    [RESULT] = 0, 7,
    [FIRST_COPY] = 8, 9, 10, 11, 12, 13, 14, 15,
    [ARGUMENT_0] = 0, 1, 2, 3, 4,
    [CALLEE] = 6};
// clang-format on

// The lowest bit of a condition negates it.
static const uint8_t CONDITIONS[ALWAYS] = {0, 1, 9, 8, 4, 5, 11, 10, 12};

// Opcodes, for 32 bits.
enum {
  ADD_IMMEDIATE = 0x11000000,
  ADD_REGISTER = 0x0B000000,
  SUBTRACTS = 1 << 30,
  SETS_FLAGS = 1 << 29,
  AND_IMMEDIATE = 0x12000000,
  OR_REGISTER = 0x2A000000,
  TEST_IMMEDIATE = 0x72000000,
  TEST_REGISTER = 0x6A000000,
  MOVE_NOT = 0x12800000,
  MOVE_ZERO = 0x52800000,
  MOVE_KEEP = 0x72800000,
  BITFIELD_MOVE = 0x53000000,
  MULTIPLY = 0x1B007C00,
  DIVIDE = 0x1AC00800,
  SELECT = 0x1A800000,
  STORE = 0x38000000,
  LOAD = 0x38400000,
  BRANCH = 0x14000000,
  BRANCH_IF = 0x54000000,
  ADDRESS = 0x10000000,
};

// A conditional branch reaches 1 MiB. Checked builds make that tiny, so that tests meet the limit.
#ifdef BFC_CHECKED
enum { REACH = 1 << 11 };
#else
enum { REACH = 1 << 20 };
#endif

static void put(Unit *unit, uint32_t instruction) { put_bytes(unit, instruction, 4); }

// `last` is a register or an immediate, already in its place.
static void encode(Unit *unit, uint32_t opcode, unsigned width, unsigned to, unsigned from,
                   uint32_t last) {
  put(unit, opcode | (uint32_t)(width == QWORD) << 31 | last | from << 5 | to);
}

static uint32_t low_bits(unsigned width) { return ((8U << width) - 1) << 10; }

static void extend(Unit *unit, unsigned width, unsigned to, unsigned from) {
  if (width < DWORD) {
    encode(unit, AND_IMMEDIATE, width, to, from, low_bits(width));
  } else {
    encode(unit, OR_REGISTER, width, to, ZERO, from << 16);
  }
}

// Starts from all zeros or all ones, whichever leaves fewer pieces of 16 bits to fill in.
static void set(Unit *unit, unsigned width, unsigned to, uint64_t value) {
  unsigned pieces = width == QWORD ? 4 : 2, first = 0;
  int ones = 0;
  for (unsigned i = 0; i < pieces; i++) {
    uint16_t piece = (uint16_t)(value >> 16 * i);
    ones += (piece == UINT16_MAX) - !piece;
  }
  uint16_t blank = ones > 0 ? UINT16_MAX : 0;
  while (first + 1 < pieces && (uint16_t)(value >> 16 * first) == blank) first++;
  for (unsigned i = first; i < pieces; i++) {
    uint16_t piece = (uint16_t)(value >> 16 * i);
    if (i == first) {
      encode(unit, blank ? MOVE_NOT : MOVE_ZERO, width, to, 0, i << 21 | (piece ^ blank) << 5);
    } else if (piece != blank) {
      encode(unit, MOVE_KEEP, width, to, 0, i << 21 | piece << 5);
    }
  }
}

static void transfer(Unit *unit, uint32_t opcode, unsigned width, unsigned number, Operand place) {
  enum { SCALED = 1 << 24, INDEXED = 0x00206800 };
  int32_t offset = place.offset;
  opcode |= width << 30 | NUMBERS[place.base] << 5 | number;
  if (offset >= 0 && offset >> width < 4096 && offset % (1 << width) == 0) {
    put(unit, opcode | SCALED | offset >> width << 10);
  } else if (offset >= -256 && offset < 256) {
    put(unit, opcode | (offset & 0x1FF) << 12);
  } else {
    set(unit, QWORD, HELPER, (uint64_t)offset);
    put(unit, opcode | INDEXED | HELPER << 16);
  }
}

// Returns the register that holds an operand. If `is_exact`, its upper bits are 0.
static unsigned fetch(Unit *unit, unsigned width, Operand operand, unsigned room, bool is_exact) {
  if (operand.is_memory) {
    transfer(unit, LOAD, width, room, operand);
  } else if (is_exact && width < DWORD) {
    extend(unit, width, room, NUMBERS[operand.base]);
  } else {
    return NUMBERS[operand.base];
  }
  return room;
}

// `right` is a register, or if that is ZERO the constant.
static void combine(Unit *unit, Arithmetic op, unsigned width, unsigned to, unsigned left,
                    unsigned right, int64_t constant) {
  uint32_t kind = op == ADD ? 0 : SUBTRACTS | SETS_FLAGS;
  if (right == ZERO && op != OR && ABS(constant) < 4096) {
    encode(unit, ADD_IMMEDIATE | (constant < 0 ? kind ^ SUBTRACTS : kind), width, to, left,
           (uint32_t)ABS(constant) << 10);
    return;
  }
  if (right == ZERO) set(unit, width, right = HELPER, (uint64_t)constant);
  encode(unit, op == OR ? OR_REGISTER : ADD_REGISTER | kind, width, to, left, right << 16);
}

static void update(Unit *unit, Arithmetic op, unsigned width, Operand to, unsigned number,
                   unsigned right, int64_t constant) {
  combine(unit, op, width, op == COMPARE ? ZERO : number, number, right, constant);
  if (op == COMPARE) return;
  if (to.is_memory) {
    transfer(unit, STORE, width, number, to);
  } else if (width < DWORD) {
    extend(unit, width, number, number);
  }
}

static void compute(Unit *unit, Arithmetic op, unsigned width, Operand to, Register from) {
  unsigned left = fetch(unit, width, to, VALUE, op == COMPARE);
  update(unit, op, width, to, left, fetch(unit, width, direct(from), HELPER, op == COMPARE), 0);
}

static void compute_from(Unit *unit, Arithmetic op, unsigned width, Register to, Operand from) {
  unsigned right = fetch(unit, width, from, VALUE, op == COMPARE);
  update(unit, op, width, direct(to), fetch(unit, width, direct(to), HELPER, op == COMPARE), right,
         0);
}

static void compute_constant(Unit *unit, Arithmetic op, unsigned width, Operand to, int32_t value) {
  int64_t constant = op == COMPARE && width < DWORD ? value & (int32_t)cell_mask(width) : value;
  update(unit, op, width, to, fetch(unit, width, to, VALUE, op == COMPARE), ZERO, constant);
}

static void test(Unit *unit, unsigned width, Register operand) {
  bool is_narrow = width < DWORD;
  encode(unit, is_narrow ? TEST_IMMEDIATE : TEST_REGISTER, width, ZERO, NUMBERS[operand],
         is_narrow ? low_bits(width) : (uint32_t)NUMBERS[operand] << 16);
}

static void negate(Unit *unit, unsigned width, Register operand) {
  encode(unit, ADD_REGISTER | SUBTRACTS, width, NUMBERS[operand], ZERO, NUMBERS[operand] << 16);
}

static void shift(Unit *unit, unsigned width, Register operand, int bits) {
  uint32_t top = (8U << width) - 1, rotation = (uint32_t)-bits & top;
  encode(unit, BITFIELD_MOVE | (width == QWORD) << 22, width, NUMBERS[operand], NUMBERS[operand],
         rotation << 16 | (top - (uint32_t)MAX(bits, 0)) << 10);
}

static void multiply(Unit *unit, unsigned width, Register to, Register by) {
  encode(unit, MULTIPLY, width, NUMBERS[to], NUMBERS[to], NUMBERS[by] << 16);
}

static void multiply_constant(Unit *unit, unsigned width, Register to, Register from,
                              int32_t factor) {
  set(unit, width, HELPER, (uint64_t)factor);
  encode(unit, MULTIPLY, width, NUMBERS[to], NUMBERS[from], HELPER << 16);
}

static void divide(Unit *unit, unsigned width, Register by) {
  encode(unit, DIVIDE, width, NUMBERS[RESULT], NUMBERS[RESULT], NUMBERS[by] << 16);
}

static void move_if(Unit *unit, Condition condition, Register to, Register from) {
  encode(unit, SELECT, QWORD, NUMBERS[to], NUMBERS[from],
         NUMBERS[to] << 16 | CONDITIONS[condition] << 12);
}

static void load(Unit *unit, unsigned width, Register to, Operand from) {
  if (from.is_memory) {
    transfer(unit, LOAD, width, NUMBERS[to], from);
  } else {
    extend(unit, width, NUMBERS[to], NUMBERS[from.base]);
  }
}

static void load_constant(Unit *unit, Register to, uint64_t value) {
  set(unit, value > UINT32_MAX ? QWORD : DWORD, NUMBERS[to], value);
}

static void load_address(Unit *unit, Register to, Operand from) {
  combine(unit, ADD, QWORD, NUMBERS[to], NUMBERS[from.base], ZERO, from.offset);
}

static void store(Unit *unit, unsigned width, Operand to, Register from) {
  if (to.is_memory) {
    transfer(unit, STORE, width, NUMBERS[from], to);
  } else {
    extend(unit, width, NUMBERS[to.base], NUMBERS[from]);
  }
}

static void store_constant(Unit *unit, unsigned width, Operand to, int32_t value) {
  unsigned number = !to.is_memory ? NUMBERS[to.base] : value ? VALUE : ZERO;
  if (number != ZERO) set(unit, width, number, (uint64_t)value & cell_mask(width));
  if (to.is_memory) transfer(unit, STORE, width, number, to);
}

static void enter(Unit *unit) {
  put(unit, 0xA9BC7BFD);  // stp x29, x30, [sp, #-64]!
  put(unit, 0x910003FD);  // mov x29, sp
  put(unit, 0xA90153F3);  // stp x19, x20, [sp, #16]
  put(unit, 0xA9025BF5);  // stp x21, x22, [sp, #32]
  put(unit, 0xF9001BF7);  // str x23, [sp, #48]
}

static void leave(Unit *unit) {
  put(unit, 0xF9401BF7);  // ldr x23, [sp, #48]
  put(unit, 0xA9425BF5);  // ldp x21, x22, [sp, #32]
  put(unit, 0xA94153F3);  // ldp x19, x20, [sp, #16]
  put(unit, 0xA8C47BFD);  // ldp x29, x30, [sp], #64
  put(unit, 0xD65F03C0);  // ret
}

static void call(Unit *unit, Operand target) {
  put(unit, 0xD63F0000 | fetch(unit, QWORD, target, VALUE, false) << 5);
}

static void jump_through(Unit *unit, Operand target) {
  put(unit, 0xD61F0000 | fetch(unit, QWORD, target, VALUE, false) << 5);
}

// In a vast unit, the opposite condition hops over a plain branch.
static Label jump(Unit *unit, Condition condition) {
  if (condition != ALWAYS && unit->is_vast)
    put(unit, BRANCH_IF | 2 << 5 | (CONDITIONS[condition] ^ 1));
  put(unit, condition == ALWAYS || unit->is_vast ? BRANCH : BRANCH_IF | CONDITIONS[condition]);
  return here(unit);
}

// In a vast unit, the address is that of a plain branch to the label.
static Label load_label(Unit *unit, Register to) {
  put(unit, ADDRESS | (unit->is_vast ? 2 << 5 : 0) | NUMBERS[to]);
  if (!unit->is_vast) return here(unit);
  put(unit, BRANCH | 2);
  return jump(unit, ALWAYS);
}

static void link_label(Unit *unit, Label reference, Label target) {
  if (unit->failed) return;
  uint32_t instruction;
  uint8_t *at = unit->code.items + reference - sizeof instruction;
  memcpy(&instruction, at, sizeof instruction);
  int32_t distance = (int32_t)(target - reference + sizeof instruction);
  if (instruction == BRANCH) {
    instruction |= distance / 4 & 0x3FFFFFF;
  } else {
    instruction |= (distance / 4 & 0x7FFFF) << 5;
    unit->is_out_of_reach |= ABS(distance) >= REACH;
  }
  memcpy(at, &instruction, sizeof instruction);
}

static void jump_back(Unit *unit, Condition condition, Label target) {
  link_label(unit, jump(unit, condition), target);
}

const Target AARCH64 = {compute,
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
