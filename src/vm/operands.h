// The operands of each primitive at each cell width: PackedADD_0 as they lie in the code, ADD_0 as
// a handler holds them, and unpack_ADD_0 from one to the other.
//
// Holding a copy tells the C compiler that no store to a cell can change them. It is made field by
// field, because gcc keeps a copy of a packed struct on the stack. It does that with fields that no
// handler reads too, so the rare ones are left out.
#pragma once

#include "base/util.h"
#include "vm/opcodes.h"

// Names that each cell width has its own copy of: see each_width.h.
#define PASTE_(a, b) a##_##b
#define PASTE(a, b) PASTE_(a, b)
#define WIDE(name) PASTE(name, WIDTH)
#define Cell WIDE(Cell)

typedef uint8_t Cell_0;
typedef uint16_t Cell_1;
typedef uint32_t Cell_2;
typedef uint64_t Cell_3;

#define PACKED(unused, op, operands)                  \
  typedef struct __attribute__((packed, may_alias)) { \
    operands                                          \
  } WIDE(Packed##op);
#define HELD(unused, op, operands) \
  typedef struct {                 \
    operands                       \
  } WIDE(op);
#define UNPACK(unused, op, operands)                                          \
  ALWAYS_INLINE WIDE(op) WIDE(unpack_##op)(const WIDE(Packed##op) * packed) { \
    (void)packed;                                                             \
    return (WIDE(op)){operands};                                              \
  }

#define WIDTH 0
#include "vm/operand_types.h"
#undef WIDTH
#define WIDTH 1
#include "vm/operand_types.h"
#undef WIDTH
#define WIDTH 2
#include "vm/operand_types.h"
#undef WIDTH
#define WIDTH 3
#include "vm/operand_types.h"
#undef WIDTH
