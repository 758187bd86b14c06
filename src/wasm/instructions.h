// The instructions that the assembler knows, in rows of consecutive opcodes.
#pragma once

#include <stdint.h>

// What follows an opcode.
typedef enum {
  NOTHING,
  BLOCK_TYPE,
  LABEL,
  FUNCTION,
  TYPE,
  LOCAL,
  GLOBAL,
  ADDRESS,
  NUMBER,
  MEMORY,
  TWO_MEMORIES,
} Immediate;

enum { OPCODE_BLOCK = 0x02, OPCODE_IF = 0x04, OPCODE_ELSE, OPCODE_END = 0x0B, PREFIXED = 0xFC00 };

#define COMPARISONS(t)                                                                            \
  t ".eqz " t ".eq " t ".ne " t ".lt_s " t ".lt_u " t ".gt_s " t ".gt_u " t ".le_s " t ".le_u " t \
    ".ge_s " t ".ge_u "
#define ARITHMETIC(t)                                                                      \
  t ".clz " t ".ctz " t ".popcnt " t ".add " t ".sub " t ".mul " t ".div_s " t ".div_u " t \
    ".rem_s " t ".rem_u " t ".and " t ".or " t ".xor " t ".shl " t ".shr_s " t ".shr_u " t \
    ".rotl " t ".rotr "

static const struct {
  uint16_t first;
  Immediate immediate;
  const char *names;
} INSTRUCTIONS[] = {
    {0x00, NOTHING, "unreachable"},
    {OPCODE_BLOCK, BLOCK_TYPE, "block loop if"},
    {OPCODE_ELSE, NOTHING, "else"},
    {OPCODE_END, NOTHING, "end"},
    {0x0C, LABEL, "br br_if"},
    {0x0F, NOTHING, "return"},
    {0x10, FUNCTION, "call"},
    {0x11, TYPE, "call_indirect"},
    {0x1A, NOTHING, "drop select"},
    {0x20, LOCAL, "local.get local.set local.tee"},
    {0x23, GLOBAL, "global.get global.set"},
    {0x28, ADDRESS, "i32.load i64.load"},
    {0x2D, ADDRESS, "i32.load8_u i32.load16_s i32.load16_u i64.load8_s i64.load8_u"},
    {0x32, ADDRESS, "i64.load16_s i64.load16_u i64.load32_s i64.load32_u"},
    {0x36, ADDRESS, "i32.store i64.store"},
    {0x3A, ADDRESS, "i32.store8 i32.store16 i64.store8 i64.store16 i64.store32"},
    {0x3F, MEMORY, "memory.size memory.grow"},
    {0x41, NUMBER, "i32.const i64.const"},
    {0x45, NOTHING, COMPARISONS("i32") COMPARISONS("i64")},
    {0x67, NOTHING, ARITHMETIC("i32") ARITHMETIC("i64")},
    {0xA7, NOTHING, "i32.wrap_i64"},
    {0xAC, NOTHING, "i64.extend_i32_s i64.extend_i32_u"},
    {PREFIXED | 10, TWO_MEMORIES, "memory.copy"},
    {PREFIXED | 11, MEMORY, "memory.fill"},
};
