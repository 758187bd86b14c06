// Each form of the x86-64 encoder, with every register, read back by Capstone.
#include "disassemble.h"

#define CPU X86_64

// In the order of their roles.
static const char *const NAMES[4][REGISTER_COUNT] = {
    {"bl",  "bpl",  "r12b", "r13b", "r14b", "al",  "dl", "cl", "sil", "dil", "r8b",
     "r9b", "r10b", "r11b", "r15b", "dil",  "sil", "dl", "cl", "r8b", "al"},
    {"bx",  "bp",   "r12w", "r13w", "r14w", "ax", "dx", "cx", "si",  "di", "r8w",
     "r9w", "r10w", "r11w", "r15w", "di",   "si", "dx", "cx", "r8w", "ax"},
    {"ebx", "ebp",  "r12d", "r13d", "r14d", "eax", "edx", "ecx", "esi", "edi", "r8d",
     "r9d", "r10d", "r11d", "r15d", "edi",  "esi", "edx", "ecx", "r8d", "eax"},
    {"rbx", "rbp", "r12", "r13", "r14", "rax", "rdx", "rcx", "rsi", "rdi", "r8",
     "r9",  "r10", "r11", "r15", "rdi", "rsi", "rdx", "rcx", "r8",  "rax"}};
static const char *const SIZES[] = {"byte", "word", "dword", "qword"};

static void open_disassembler(void) { cs_open(CS_ARCH_X86, CS_MODE_64, &disassembler); }

TestSuite(x86_64, .init = open_disassembler);

static const char *spell(Operand operand, unsigned width) {
  static char text[48];
  if (!operand.is_memory) return NAMES[width][operand.base];
  int size = sprintf(text, "%s ptr [%s", SIZES[width], NAMES[QWORD][operand.base]);
  sprintf(text + size, operand.offset ? " %c 0x%x]" : "]", operand.offset < 0 ? '-' : '+',
          ABS(operand.offset));
  return text;
}

static void check_with_register(Operand operand, unsigned width, Register name) {
  const char *place = spell(operand, width), *own = NAMES[width][name];
  CPU.compute(&fragment, SUB, width, operand, name);
  reads_as("sub %s, %s", place, own);
  CPU.compute_from(&fragment, COMPARE, width, name, operand);
  reads_as("cmp %s, %s", own, place);
  CPU.store(&fragment, width, operand, name);
  reads_as("mov %s, %s", place, own);
  CPU.load(&fragment, width, name, operand);
  reads_as("%s %s, %s", width < DWORD ? "movzx" : "mov", NAMES[MAX(width, DWORD)][name], place);
  if (width != QWORD || !operand.is_memory) return;
  CPU.load_address(&fragment, name, operand);
  reads_as("lea %s, %s", own, strchr(place, '['));
}

static void check_operand(Operand operand, unsigned width) {
  for (Register name = 0; name < REGISTER_COUNT; name++) check_with_register(operand, width, name);
  const char *place = spell(operand, width);
  int32_t value = width == BYTE ? 0x55 : 0x1234;
  CPU.compute_constant(&fragment, ADD, width, operand, value);
  reads_as("add %s, 0x%x", place, value);
  CPU.compute_constant(&fragment, OR, width, operand, 7);
  reads_as("or %s, 7", place);
  CPU.store_constant(&fragment, width, operand, value);
  reads_as("mov %s, 0x%x", place, value);
  if (width != QWORD) return;
  CPU.call(&fragment, operand);
  reads_as("call %s", place);
  CPU.jump_through(&fragment, operand);
  reads_as("jmp %s", place);
}

Test(x86_64, operands) {
  static const int32_t OFFSETS[] = {0, 127, 128, -128, -129, 0x12345678};
  for (unsigned width = BYTE; width <= QWORD; width++) {
    for (Register base = 0; base < REGISTER_COUNT; base++) {
      check_operand(direct(base), width);
      for (size_t i = 0; i < COUNT_OF(OFFSETS); i++) check_operand(memory(base, OFFSETS[i]), width);
    }
  }
}

static void check_pair(Register to, Register from) {
  for (unsigned width = DWORD; width <= QWORD; width++) {
    CPU.multiply(&fragment, width, to, from);
    reads_as("imul %s, %s", NAMES[width][to], NAMES[width][from]);
    for (int32_t factor = 127; factor <= 128; factor++) {
      CPU.multiply_constant(&fragment, width, to, from, factor);
      reads_as("imul %s, %s, 0x%x", NAMES[width][to], NAMES[width][from], factor);
    }
  }
  CPU.move_if(&fragment, IF_ABOVE, to, from);
  reads_as("cmova %s, %s", NAMES[QWORD][to], NAMES[QWORD][from]);
}

Test(x86_64, registers) {
  for (Register name = 0; name < REGISTER_COUNT; name++) {
    for (unsigned width = BYTE; width <= QWORD; width++) {
      const char *own = NAMES[width][name];
      CPU.test(&fragment, width, name);
      reads_as("test %s, %s", own, own);
      if (width < DWORD) continue;
      CPU.negate(&fragment, width, name);
      reads_as("neg %s", own);
      CPU.divide(&fragment, width, name);
      reads_as("mov edx, 0; div %s", own);
      CPU.shift(&fragment, width, name, 3);
      CPU.shift(&fragment, width, name, -2);
      reads_as("shl %s, 3; shr %s, 2", own, own);
    }
    for (Register other = 0; other < REGISTER_COUNT; other++) check_pair(name, other);
    CPU.load_constant(&fragment, name, UINT32_MAX);
    reads_as("mov %s, 0xffffffff", NAMES[DWORD][name]);
    CPU.load_constant(&fragment, name, 0x123456789);
    reads_as("movabs %s, 0x123456789", NAMES[QWORD][name]);
    CPU.link(&fragment, CPU.load_label(&fragment, name), 0x107);
    reads_as("lea %s, [rip + 0x100]", NAMES[QWORD][name]);
  }
}

Test(x86_64, jumps) {
  static const struct {
    Condition condition;
    const char *name;
  } JUMPS[] = {{IF_EQUAL, "je"}, {IF_NOT_EQUAL, "jne"}, {IF_NOT_ABOVE, "jbe"},
               {IF_ABOVE, "ja"}, {IF_NEGATIVE, "js"},   {IF_NOT_NEGATIVE, "jns"},
               {IF_LESS, "jl"},  {IF_NOT_LESS, "jge"},  {IF_GREATER, "jg"},
               {ALWAYS, "jmp"}};
  for (size_t i = 0; i < COUNT_OF(JUMPS); i++) {
    CPU.link(&fragment, CPU.jump(&fragment, JUMPS[i].condition), 0x500);
    reads_as("%s 0x1500", JUMPS[i].name);
    for (Label target = 129; target <= 130; target++) {
      CPU.jump_back(&fragment, JUMPS[i].condition, target);
      reads_as("%s 0x%x", JUMPS[i].name, 0x1000 + target);
    }
  }
  CPU.enter(&fragment);
  reads_as("push rbx; push rbp; push r12; push r13; push r14; push r15; push rcx");
  CPU.leave(&fragment);
  reads_as("pop rcx; pop r15; pop r14; pop r13; pop r12; pop rbp; pop rbx; ret");
}
