// Each form of the AArch64 encoder, with every register, read back by Capstone.
#include "disassemble.h"

#define CPU AARCH64
#define EACH_REGISTER(name) for (Register name = 0; (name) < REGISTER_COUNT; (name)++)

// In the order of their roles.
static const int NUMBERS[REGISTER_COUNT] = {19, 20, 21, 22, 23, 0, 7, 8, 9, 10, 11,
                                            12, 13, 14, 15, 0,  1, 2, 3, 4, 6};
static const char *const SUFFIXES[] = {"b", "h", "", ""};

// A register as the two arguments of "%c%d".
#define AS(width, name) (width) == QWORD ? 'x' : 'w', NUMBERS[name]

static void open_disassembler(void) { cs_open(CS_ARCH_ARM64, CS_MODE_ARM, &disassembler); }

TestSuite(aarch64, .init = open_disassembler);

static void check_transfers(unsigned width, Register name, Register base) {
  const char *suffix = SUFFIXES[width];
  CPU.load(&fragment, width, name, memory(base, 4095 << width));
  reads_as("ldr%s %c%d, [x%d, #0x%x]", suffix, AS(width, name), NUMBERS[base], 4095 << width);
  CPU.store(&fragment, width, memory(base, -256), name);
  reads_as("stur%s %c%d, [x%d, #-0x100]", suffix, AS(width, name), NUMBERS[base]);
  CPU.load(&fragment, width, name, memory(base, 4096 << width));
  reads_as("movz x17, #0x%x; ldr%s %c%d, [x%d, x17]", 4096 << width, suffix, AS(width, name),
           NUMBERS[base]);
  CPU.store(&fragment, width, memory(base, -257), name);
  reads_as("movn x17, #0x100; str%s %c%d, [x%d, x17]", suffix, AS(width, name), NUMBERS[base]);
}

static void check_pair(unsigned width, Register to, Register from) {
  CPU.compute(&fragment, SUB, width, direct(to), from);
  reads_as("subs %c%d, %c%d, %c%d", AS(width, to), AS(width, to), AS(width, from));
  CPU.compute_from(&fragment, COMPARE, width, to, direct(from));
  reads_as("cmp %c%d, %c%d", AS(width, to), AS(width, from));
  CPU.multiply(&fragment, width, to, from);
  reads_as("mul %c%d, %c%d, %c%d", AS(width, to), AS(width, to), AS(width, from));
  CPU.load(&fragment, width, to, direct(from));
  reads_as("mov %c%d, %c%d", AS(width, to), AS(width, from));
  CPU.move_if(&fragment, IF_ABOVE, to, from);
  reads_as("csel x%d, x%d, x%d, hi", NUMBERS[to], NUMBERS[from], NUMBERS[to]);
}

Test(aarch64, registers) {
  for (unsigned width = BYTE; width <= QWORD; width++) {
    EACH_REGISTER(name) {
      EACH_REGISTER(other) {
        check_transfers(width, name, other);
        if (width >= DWORD) check_pair(width, name, other);
      }
      if (width < DWORD) continue;
      CPU.negate(&fragment, width, name);
      reads_as("neg %c%d, %c%d", AS(width, name), AS(width, name));
      CPU.test(&fragment, width, name);
      reads_as("tst %c%d, %c%d", AS(width, name), AS(width, name));
      CPU.shift(&fragment, width, name, 3);
      reads_as("lsl %c%d, %c%d, #3", AS(width, name), AS(width, name));
      CPU.shift(&fragment, width, name, -2);
      reads_as("lsr %c%d, %c%d, #2", AS(width, name), AS(width, name));
      CPU.divide(&fragment, width, name);
      reads_as("udiv %c%d, %c%d, %c%d", AS(width, RESULT), AS(width, RESULT), AS(width, name));
    }
  }
}

Test(aarch64, constants) {
  CPU.load_constant(&fragment, SPARE, 0x1234000000005678);
  reads_as("movz x7, #0x5678; movk x7, #0x1234, lsl #48");
  CPU.load_constant(&fragment, SPARE, 0xFFFF1234FFFFFFFF);
  reads_as("movn x7, #0xedcb, lsl #32");
  CPU.load_constant(&fragment, SPARE, UINT32_MAX - 1);
  reads_as("movn w7, #0x1");
  CPU.compute_constant(&fragment, ADD, QWORD, direct(POINTER), -4095);
  reads_as("sub x19, x19, #0xfff");
  CPU.compute_constant(&fragment, SUB, QWORD, direct(FUEL), 4096);
  reads_as("movz x17, #0x1000; subs x21, x21, x17");
  CPU.compute_constant(&fragment, COMPARE, DWORD, direct(COUNT), -20);
  reads_as("cmn w22, #0x14");
  CPU.compute_constant(&fragment, OR, QWORD, direct(SPARE), 1);
  reads_as("movz x17, #0x1; orr x7, x7, x17");
  CPU.multiply_constant(&fragment, DWORD, RESULT, SPARE, 100);
  reads_as("movz w17, #0x64; mul w0, w7, w17");
  CPU.load_address(&fragment, SPARE, memory(POINTER, 100));
  reads_as("add x7, x19, #0x64");
  CPU.store_constant(&fragment, WORD, memory(POINTER, 0), 0);
  CPU.store_constant(&fragment, BYTE, memory(POINTER, 0), -1);
  reads_as("strh wzr, [x19]; movz w16, #0xff; strb w16, [x19]");
}

Test(aarch64, narrow_cells) {
  CPU.test(&fragment, BYTE, SPARE);
  CPU.test(&fragment, WORD, SPARE);
  reads_as("tst w7, #0xff; tst w7, #0xffff");
  CPU.compute_constant(&fragment, COMPARE, BYTE, direct(SPARE), -1);
  reads_as("and w16, w7, #0xff; cmp w16, #0xff");
  CPU.compute(&fragment, ADD, WORD, direct(COUNT), SPARE);
  reads_as("add w22, w22, w7; and w22, w22, #0xffff");
  CPU.compute_constant(&fragment, ADD, BYTE, memory(POINTER, 1), 3);
  reads_as("ldrb w16, [x19, #1]; add w16, w16, #3; strb w16, [x19, #1]");
}

Test(aarch64, jumps) {
  static const char *const NAMES[][2] = {{"eq", "ne"}, {"ne", "eq"}, {"ls", "hi"},
                                         {"hi", "ls"}, {"mi", "pl"}, {"pl", "mi"},
                                         {"lt", "ge"}, {"ge", "lt"}, {"gt", "le"}};
  for (Condition condition = 0; condition < ALWAYS; condition++) {
    fragment.is_vast = false;
    CPU.link(&fragment, CPU.jump(&fragment, condition), 0x500);
    CPU.jump_back(&fragment, condition, 0);
    reads_as("b.%s #0x1500; b.%s #0x1000", NAMES[condition][0], NAMES[condition][0]);
    fragment.is_vast = true;
    CPU.link(&fragment, CPU.jump(&fragment, condition), 0x500000);
    reads_as("b.%s #0x1008; b #0x501000", NAMES[condition][1]);
  }
  CPU.link(&fragment, CPU.load_label(&fragment, SPARE), 0x500000);
  reads_as("adr x7, #0x1008; b #0x100c; b #0x501000");
  cr_expect(!fragment.is_out_of_reach);
  fragment.is_vast = false;
  CPU.link(&fragment, CPU.load_label(&fragment, SPARE), 0x500);
  CPU.call(&fragment, memory(MACHINE, 16));
  CPU.jump_through(&fragment, direct(RESULT));
  reads_as("adr x7, #0x1500; ldr x16, [x20, #0x10]; blr x16; br x0");
  CPU.enter(&fragment);
  reads_as(
      "stp x29, x30, [sp, #-0x40]!; mov x29, sp; stp x19, x20, [sp, #0x10]; "
      "stp x21, x22, [sp, #0x20]; str x23, [sp, #0x30]");
  CPU.leave(&fragment);
  reads_as(
      "ldr x23, [sp, #0x30]; ldp x21, x22, [sp, #0x20]; ldp x19, x20, [sp, #0x10]; "
      "ldp x29, x30, [sp], #0x40; ret");
  CPU.link(&fragment, CPU.jump(&fragment, IF_EQUAL), 1 << 20);
  cr_expect(fragment.is_out_of_reach);
}
