// Each form of the x86-64 encoder, with every register, read back by Capstone.
#include "native/x86_64/encode.h"

#include <capstone/capstone.h>
#include <stdarg.h>
#include <stdlib.h>

#include "../support/support.h"

#if HAS_NATIVE_CODE
static const char *const NAMES[4][16] = {
    {"al", "cl", "dl", "bl", "spl", "bpl", "sil", "dil", "r8b", "r9b", "r10b", "r11b", "r12b",
     "r13b", "r14b", "r15b"},
    {"ax", "cx", "dx", "bx", "sp", "bp", "si", "di", "r8w", "r9w", "r10w", "r11w", "r12w", "r13w",
     "r14w", "r15w"},
    {"eax", "ecx", "edx", "ebx", "esp", "ebp", "esi", "edi", "r8d", "r9d", "r10d", "r11d", "r12d",
     "r13d", "r14d", "r15d"},
    {"rax", "rcx", "rdx", "rbx", "rsp", "rbp", "rsi", "rdi", "r8", "r9", "r10", "r11", "r12", "r13",
     "r14", "r15"}};
static const char *const SIZES[] = {"byte", "word", "dword", "qword"};

static Unit unit;
static csh disassembler;

static void open_disassembler(void) { cs_open(CS_ARCH_X86, CS_MODE_64, &disassembler); }

TestSuite(encode, .init = open_disassembler);

// What has been encoded since the last check must be this one instruction, and no byte more.
PRINTF_LIKE(1) static void reads_as(const char *format, ...) {
  char expected[96], actual[256] = "";
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(expected, sizeof expected, format, arguments);
  va_end(arguments);
  cs_insn *found;
  size_t count = cs_disasm(disassembler, unit.code.items, unit.code.count, 0x1000, 1, &found);
  if (count && found->size == unit.code.count) {
    snprintf(actual, sizeof actual, "%s %s", found->mnemonic, found->op_str);
  }
  cs_free(found, count);
  unit.code.count = 0;
  if (strcmp(actual, expected) != 0) cr_assert_fail("'%s' came out as '%s'", expected, actual);
}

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
  x86_compute(&unit, X86_SUB, width, operand, name);
  reads_as("sub %s, %s", place, own);
  x86_compute_from(&unit, X86_CMP, width, name, operand);
  reads_as("cmp %s, %s", own, place);
  x86_store(&unit, width, operand, name);
  reads_as("mov %s, %s", place, own);
  x86_load(&unit, width, name, operand);
  reads_as("%s %s, %s", width < DWORD ? "movzx" : "mov", NAMES[MAX(width, DWORD)][name], place);
  if (width != QWORD || !operand.is_memory) return;
  x86_load_address(&unit, name, operand);
  reads_as("lea %s, %s", own, strchr(place, '['));
}

static void check_operand(Operand operand, unsigned width) {
  for (Register name = RAX; name <= R15; name++) check_with_register(operand, width, name);
  const char *place = spell(operand, width);
  int32_t value = width == BYTE ? 0x55 : 0x1234;
  x86_compute_constant(&unit, X86_ADD, width, operand, value);
  reads_as("add %s, 0x%x", place, value);
  x86_compute_constant(&unit, X86_OR, width, operand, 7);
  reads_as("or %s, 7", place);
  x86_store_constant(&unit, width, operand, value);
  reads_as("mov %s, 0x%x", place, value);
  if (width != QWORD) return;
  x86_call(&unit, operand);
  reads_as("call %s", place);
  x86_jump_through(&unit, operand);
  reads_as("jmp %s", place);
}

Test(encode, operands) {
  static const int32_t OFFSETS[] = {0, 127, 128, -128, -129, 0x12345678};
  for (unsigned width = BYTE; width <= QWORD; width++) {
    for (Register base = RAX; base <= R15; base++) {
      check_operand(direct(base), width);
      for (size_t i = 0; i < COUNT_OF(OFFSETS); i++) check_operand(memory(base, OFFSETS[i]), width);
    }
  }
}

static void check_pair(Register to, Register from) {
  for (unsigned width = DWORD; width <= QWORD; width++) {
    x86_multiply(&unit, width, to, from);
    reads_as("imul %s, %s", NAMES[width][to], NAMES[width][from]);
    for (int32_t factor = 127; factor <= 128; factor++) {
      x86_multiply_constant(&unit, width, to, from, factor);
      reads_as("imul %s, %s, 0x%x", NAMES[width][to], NAMES[width][from], factor);
    }
  }
  x86_move_if(&unit, IF_ABOVE, to, from);
  reads_as("cmova %s, %s", NAMES[QWORD][to], NAMES[QWORD][from]);
}

Test(encode, registers) {
  for (Register name = RAX; name <= R15; name++) {
    for (unsigned width = BYTE; width <= QWORD; width++) {
      const char *own = NAMES[width][name];
      x86_unary(&unit, X86_NEG, width, name);
      reads_as("neg %s", own);
      x86_unary(&unit, X86_DIV, width, name);
      reads_as("div %s", own);
      x86_test(&unit, width, name);
      reads_as("test %s, %s", own, own);
      x86_shift_left(&unit, width, name, 3);
      reads_as("shl %s, 3", own);
      x86_shift_right(&unit, width, name, 2);
      reads_as("shr %s, 2", own);
    }
    for (Register other = RAX; other <= R15; other++) check_pair(name, other);
    x86_load_constant(&unit, name, UINT32_MAX);
    reads_as("mov %s, 0xffffffff", NAMES[DWORD][name]);
    x86_load_constant(&unit, name, 0x123456789);
    reads_as("movabs %s, 0x123456789", NAMES[QWORD][name]);
    x86_push(&unit, name);
    reads_as("push %s", NAMES[QWORD][name]);
    x86_pop(&unit, name);
    reads_as("pop %s", NAMES[QWORD][name]);
    x86_link(&unit, x86_load_label(&unit, name), 0x107);
    reads_as("lea %s, [rip + 0x100]", NAMES[QWORD][name]);
  }
}

Test(encode, jumps) {
  static const struct {
    Condition condition;
    const char *name;
  } JUMPS[] = {{IF_EQUAL, "je"}, {IF_NOT_EQUAL, "jne"}, {IF_NOT_ABOVE, "jbe"},
               {IF_ABOVE, "ja"}, {IF_NEGATIVE, "js"},   {IF_NOT_NEGATIVE, "jns"},
               {IF_LESS, "jl"},  {IF_NOT_LESS, "jge"},  {IF_GREATER, "jg"},
               {ALWAYS, "jmp"}};
  for (size_t i = 0; i < COUNT_OF(JUMPS); i++) {
    x86_link(&unit, x86_jump(&unit, JUMPS[i].condition), 0x500);
    reads_as("%s 0x1500", JUMPS[i].name);
    for (Label target = 129; target <= 130; target++) {
      x86_jump_back(&unit, JUMPS[i].condition, target);
      reads_as("%s 0x%x", JUMPS[i].name, 0x1000 + target);
    }
  }
  x86_return(&unit);
  reads_as("ret ");
}
#endif
