// What the code generator asks of a CPU: a few two-address instructions, each of which a target
// encodes as one or more of its own. A target knows nothing of Brainfuck.
//
// A `width` is the log2 of an operand's size in bytes, and the destination comes first. Only SUB,
// COMPARE and `test` set the flags. Loads, stores and jumps keep them, and the rest need not.
#pragma once

#include "native/fragment.h"
#include "opt/register_cache.h"

// Registers go by their roles. The first five outlast a call. Those from ARGUMENT_0 on are used
// only to make a call or to leave, and may be other names for RESULT, SPARE or a copy.
typedef enum {
  POINTER,
  MACHINE,
  FUEL,
  COUNT,
  PIECES,
  RESULT,
  SPARE,
  FIRST_CACHED,
  ARGUMENT_0 = FIRST_CACHED + CACHE_SLOTS,
  ARGUMENT_1,
  ARGUMENT_2,
  ARGUMENT_3,  // which is neither RESULT nor SPARE
  ARGUMENT_4,
  CALLEE,
  REGISTER_COUNT,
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

typedef enum { ADD, OR, SUB, COMPARE } Arithmetic;

typedef enum {
  IF_EQUAL,
  IF_NOT_EQUAL,
  IF_NOT_ABOVE,
  IF_ABOVE,
  IF_NEGATIVE,
  IF_NOT_NEGATIVE,
  IF_LESS,
  IF_NOT_LESS,
  IF_GREATER,
  ALWAYS,
} Condition;

// A place in the fragment's code. For a forward reference, the end of the instruction that makes
// it.
typedef uint32_t Label;
static inline Label here(const Fragment *fragment) { return (Label)fragment->code.count; }

typedef struct {
  // Below DWORD, these ignore a register's upper bits, and leave them 0 if they were. The flags are
  // then good only for a COMPARE or a test, and for conditions without a sign.
  void (*compute)(Fragment *fragment, Arithmetic op, unsigned width, Operand to, Register from);
  void (*compute_from)(Fragment *fragment, Arithmetic op, unsigned width, Register to,
                       Operand from);
  void (*compute_constant)(Fragment *fragment, Arithmetic op, unsigned width, Operand to,
                           int32_t value);
  void (*test)(Fragment *fragment, unsigned width, Register operand);

  // These need at least DWORD. A shift by a negative count goes right.
  void (*negate)(Fragment *fragment, unsigned width, Register operand);
  void (*shift)(Fragment *fragment, unsigned width, Register operand, int bits);
  void (*multiply)(Fragment *fragment, unsigned width, Register to, Register by);
  void (*multiply_constant)(Fragment *fragment, unsigned width, Register to, Register from,
                            int32_t factor);
  void (*divide)(Fragment *fragment, unsigned width,
                 Register by);  // RESULT, unsigned; SPARE is lost
  void (*move_if)(Fragment *fragment, Condition condition, Register to, Register from);

  // A load fills the rest of the register with zeros.
  void (*load)(Fragment *fragment, unsigned width, Register to, Operand from);
  void (*load_constant)(Fragment *fragment, Register to, uint64_t value);
  void (*load_address)(Fragment *fragment, Register to, Operand from);
  void (*store)(Fragment *fragment, unsigned width, Operand to, Register from);
  void (*store_constant)(Fragment *fragment, unsigned width, Operand to, int32_t value);

  // The start and the end of a C function that may use every register, and returns RESULT.
  void (*enter)(Fragment *fragment);
  void (*leave)(Fragment *fragment);
  void (*call)(Fragment *fragment, Operand target);
  void (*jump_through)(Fragment *fragment, Operand target);
  void (*jump_back)(Fragment *fragment, Condition condition, Label target);

  // Both refer to a place that `link` supplies later.
  Label (*jump)(Fragment *fragment, Condition condition);
  Label (*load_label)(Fragment *fragment, Register to);
  void (*link)(Fragment *fragment, Label reference, Label target);
} Target;

// Every build has both, so that any machine can check them against a disassembler.
extern const Target X86_64, AARCH64;

// Appends the first bytes of a number. Once memory has run out, they are dropped and the fragment
// is marked.
static inline void put_bytes(Fragment *fragment, uint64_t bytes, size_t size) {
  if (UNLIKELY(!RESERVE(fragment->code, fragment->code.count + sizeof bytes))) {
    fragment->failed = true;
    return;
  }
  __builtin_memcpy(fragment->code.items + fragment->code.count, &bytes, sizeof bytes);
  fragment->code.count += size;
}
