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
    [FIRST_CACHED] = 8, 9, 10, 11, 12, 13, 14, 15,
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

static void put(Fragment *fragment, uint32_t instruction) { put_bytes(fragment, instruction, 4); }

// `last` is a register or an immediate, already in its place.
static void encode(Fragment *fragment, uint32_t opcode, unsigned width, unsigned to, unsigned from,
                   uint32_t last) {
  put(fragment, opcode | (uint32_t)(width == QWORD) << 31 | last | from << 5 | to);
}

static uint32_t low_bits(unsigned width) { return ((8U << width) - 1) << 10; }

static void extend(Fragment *fragment, unsigned width, unsigned to, unsigned from) {
  if (width < DWORD) {
    encode(fragment, AND_IMMEDIATE, width, to, from, low_bits(width));
  } else {
    encode(fragment, OR_REGISTER, width, to, ZERO, from << 16);
  }
}

// Starts from all zeros or all ones, whichever leaves fewer pieces of 16 bits to fill in.
static void set(Fragment *fragment, unsigned width, unsigned to, uint64_t value) {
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
      encode(fragment, blank ? MOVE_NOT : MOVE_ZERO, width, to, 0, i << 21 | (piece ^ blank) << 5);
    } else if (piece != blank) {
      encode(fragment, MOVE_KEEP, width, to, 0, i << 21 | piece << 5);
    }
  }
}

static void transfer(Fragment *fragment, uint32_t opcode, unsigned width, unsigned number,
                     Operand place) {
  enum { SCALED = 1 << 24, INDEXED = 0x00206800 };
  int32_t offset = place.offset;
  opcode |= width << 30 | NUMBERS[place.base] << 5 | number;
  if (offset >= 0 && offset >> width < 4096 && offset % (1 << width) == 0) {
    put(fragment, opcode | SCALED | offset >> width << 10);
  } else if (offset >= -256 && offset < 256) {
    put(fragment, opcode | (offset & 0x1FF) << 12);
  } else {
    set(fragment, QWORD, HELPER, (uint64_t)offset);
    put(fragment, opcode | INDEXED | HELPER << 16);
  }
}

// Returns the register that holds an operand. If `is_exact`, its upper bits are 0.
static unsigned fetch(Fragment *fragment, unsigned width, Operand operand, unsigned room,
                      bool is_exact) {
  if (operand.is_memory) {
    transfer(fragment, LOAD, width, room, operand);
  } else if (is_exact && width < DWORD) {
    extend(fragment, width, room, NUMBERS[operand.base]);
  } else {
    return NUMBERS[operand.base];
  }
  return room;
}

// `right` is a register, or if that is ZERO the constant.
static void combine(Fragment *fragment, Arithmetic op, unsigned width, unsigned to, unsigned left,
                    unsigned right, int64_t constant) {
  uint32_t kind = op == ADD ? 0 : SUBTRACTS | SETS_FLAGS;
  if (right == ZERO && op != OR && ABS(constant) < 4096) {
    encode(fragment, ADD_IMMEDIATE | (constant < 0 ? kind ^ SUBTRACTS : kind), width, to, left,
           (uint32_t)ABS(constant) << 10);
    return;
  }
  if (right == ZERO) set(fragment, width, right = HELPER, (uint64_t)constant);
  encode(fragment, op == OR ? OR_REGISTER : ADD_REGISTER | kind, width, to, left, right << 16);
}

static void update(Fragment *fragment, Arithmetic op, unsigned width, Operand to, unsigned number,
                   unsigned right, int64_t constant) {
  combine(fragment, op, width, op == COMPARE ? ZERO : number, number, right, constant);
  if (op == COMPARE) return;
  if (to.is_memory) {
    transfer(fragment, STORE, width, number, to);
  } else if (width < DWORD) {
    extend(fragment, width, number, number);
  }
}

static void compute(Fragment *fragment, Arithmetic op, unsigned width, Operand to, Register from) {
  unsigned left = fetch(fragment, width, to, VALUE, op == COMPARE);
  update(fragment, op, width, to, left, fetch(fragment, width, direct(from), HELPER, op == COMPARE),
         0);
}

static void compute_from(Fragment *fragment, Arithmetic op, unsigned width, Register to,
                         Operand from) {
  unsigned right = fetch(fragment, width, from, VALUE, op == COMPARE);
  update(fragment, op, width, direct(to), fetch(fragment, width, direct(to), HELPER, op == COMPARE),
         right, 0);
}

static void compute_constant(Fragment *fragment, Arithmetic op, unsigned width, Operand to,
                             int32_t value) {
  int64_t constant = op == COMPARE && width < DWORD ? value & (int32_t)cell_mask(width) : value;
  update(fragment, op, width, to, fetch(fragment, width, to, VALUE, op == COMPARE), ZERO, constant);
}

static void test(Fragment *fragment, unsigned width, Register operand) {
  bool is_narrow = width < DWORD;
  encode(fragment, is_narrow ? TEST_IMMEDIATE : TEST_REGISTER, width, ZERO, NUMBERS[operand],
         is_narrow ? low_bits(width) : (uint32_t)NUMBERS[operand] << 16);
}

static void negate(Fragment *fragment, unsigned width, Register operand) {
  encode(fragment, ADD_REGISTER | SUBTRACTS, width, NUMBERS[operand], ZERO, NUMBERS[operand] << 16);
}

static void shift(Fragment *fragment, unsigned width, Register operand, int bits) {
  uint32_t top = (8U << width) - 1, rotation = (uint32_t)-bits & top;
  encode(fragment, BITFIELD_MOVE | (width == QWORD) << 22, width, NUMBERS[operand],
         NUMBERS[operand], rotation << 16 | (top - (uint32_t)MAX(bits, 0)) << 10);
}

static void multiply(Fragment *fragment, unsigned width, Register to, Register by) {
  encode(fragment, MULTIPLY, width, NUMBERS[to], NUMBERS[to], NUMBERS[by] << 16);
}

static void multiply_constant(Fragment *fragment, unsigned width, Register to, Register from,
                              int32_t factor) {
  set(fragment, width, HELPER, (uint64_t)factor);
  encode(fragment, MULTIPLY, width, NUMBERS[to], NUMBERS[from], HELPER << 16);
}

static void divide(Fragment *fragment, unsigned width, Register by) {
  encode(fragment, DIVIDE, width, NUMBERS[RESULT], NUMBERS[RESULT], NUMBERS[by] << 16);
}

static void move_if(Fragment *fragment, Condition condition, Register to, Register from) {
  encode(fragment, SELECT, QWORD, NUMBERS[to], NUMBERS[from],
         NUMBERS[to] << 16 | CONDITIONS[condition] << 12);
}

static void load(Fragment *fragment, unsigned width, Register to, Operand from) {
  if (from.is_memory) {
    transfer(fragment, LOAD, width, NUMBERS[to], from);
  } else {
    extend(fragment, width, NUMBERS[to], NUMBERS[from.base]);
  }
}

static void load_constant(Fragment *fragment, Register to, uint64_t value) {
  set(fragment, value > UINT32_MAX ? QWORD : DWORD, NUMBERS[to], value);
}

static void load_address(Fragment *fragment, Register to, Operand from) {
  combine(fragment, ADD, QWORD, NUMBERS[to], NUMBERS[from.base], ZERO, from.offset);
}

static void store(Fragment *fragment, unsigned width, Operand to, Register from) {
  if (to.is_memory) {
    transfer(fragment, STORE, width, NUMBERS[from], to);
  } else {
    extend(fragment, width, NUMBERS[to.base], NUMBERS[from]);
  }
}

static void store_constant(Fragment *fragment, unsigned width, Operand to, int32_t value) {
  unsigned number = !to.is_memory ? NUMBERS[to.base] : value ? VALUE : ZERO;
  if (number != ZERO) set(fragment, width, number, (uint64_t)value & cell_mask(width));
  if (to.is_memory) transfer(fragment, STORE, width, number, to);
}

static void enter(Fragment *fragment) {
  put(fragment, 0xA9BC7BFD);  // stp x29, x30, [sp, #-64]!
  put(fragment, 0x910003FD);  // mov x29, sp
  put(fragment, 0xA90153F3);  // stp x19, x20, [sp, #16]
  put(fragment, 0xA9025BF5);  // stp x21, x22, [sp, #32]
  put(fragment, 0xF9001BF7);  // str x23, [sp, #48]
}

static void leave(Fragment *fragment) {
  put(fragment, 0xF9401BF7);  // ldr x23, [sp, #48]
  put(fragment, 0xA9425BF5);  // ldp x21, x22, [sp, #32]
  put(fragment, 0xA94153F3);  // ldp x19, x20, [sp, #16]
  put(fragment, 0xA8C47BFD);  // ldp x29, x30, [sp], #64
  put(fragment, 0xD65F03C0);  // ret
}

static void call(Fragment *fragment, Operand target) {
  put(fragment, 0xD63F0000 | fetch(fragment, QWORD, target, VALUE, false) << 5);
}

static void jump_through(Fragment *fragment, Operand target) {
  put(fragment, 0xD61F0000 | fetch(fragment, QWORD, target, VALUE, false) << 5);
}

// In a vast fragment, the opposite condition hops over a plain branch.
static Label jump(Fragment *fragment, Condition condition) {
  if (condition != ALWAYS && fragment->is_vast)
    put(fragment, BRANCH_IF | 2 << 5 | (CONDITIONS[condition] ^ 1));
  put(fragment,
      condition == ALWAYS || fragment->is_vast ? BRANCH : BRANCH_IF | CONDITIONS[condition]);
  return here(fragment);
}

// In a vast fragment, the address is that of a plain branch to the label.
static Label load_label(Fragment *fragment, Register to) {
  put(fragment, ADDRESS | (fragment->is_vast ? 2 << 5 : 0) | NUMBERS[to]);
  if (!fragment->is_vast) return here(fragment);
  put(fragment, BRANCH | 2);
  return jump(fragment, ALWAYS);
}

static void link_label(Fragment *fragment, Label reference, Label target) {
  if (fragment->failed) return;
  uint32_t instruction;
  uint8_t *at = fragment->code.items + reference - sizeof instruction;
  memcpy(&instruction, at, sizeof instruction);
  int32_t distance = (int32_t)(target - reference + sizeof instruction);
  if (instruction == BRANCH) {
    instruction |= distance / 4 & 0x3FFFFFF;
  } else {
    instruction |= (distance / 4 & 0x7FFFF) << 5;
    fragment->is_out_of_reach |= ABS(distance) >= REACH;
  }
  memcpy(at, &instruction, sizeof instruction);
}

static void jump_back(Fragment *fragment, Condition condition, Label target) {
  link_label(fragment, jump(fragment, condition), target);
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
