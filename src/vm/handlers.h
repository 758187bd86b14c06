// What each instruction does. This text is the same for every dispatch technique and cell width.
//
// It works on `ip`, `p`, `n`, `fuel` and the Machine `m`. A technique says where those live, and
// defines DISPATCH() to go to the instruction at `ip`, and OPCODE_BYTES.
#pragma once

#include "runtime/machine.h"
#include "vm/opcodes.h"

// The hook for the profiling engine: adds to a counter of the instruction at `at`.
#ifndef TALLY
#define TALLY(at, kind, amount) (void)0
#endif

// Names that each cell width has its own copy of: see each_width.h.
#define PASTE_(a, b) a##_##b
#define PASTE(a, b) PASTE_(a, b)
#define WIDE(name) PASTE(name, WIDTH)
#define Cell WIDE(Cell)

// Copies an instruction's operands to `o` and steps over it. The copy tells the C compiler that no
// store to a cell can change them.
#define HOLD(op, o)                                                                  \
  __attribute__((unused)) const uint8_t *const o##_at = ip;                          \
  __attribute__((unused)) const WIDE(op) o = *(const WIDE(op) *)(ip + OPCODE_BYTES); \
  ip += OPCODE_BYTES + sizeof(o);
#define TURN(op, o)            \
  TALLY(o##_at, HIT_STEPS, 1); \
  DO_##op(o);
#define STEP(op) \
  { HOLD(op, o) TURN(op, o) }

#define SAVE_REGISTERS() (m->pointer = (uint8_t *)p, m->next = ip, m->count = n, m->fuel = fuel)
#define LEAVE(stop)   \
  do {                \
    SAVE_REGISTERS(); \
    return stop;      \
  } while (0)
#define LEAVE_IF(condition, o, stop) \
  if (UNLIKELY(condition)) {         \
    m->node = (uint32_t)(o).node;    \
    LEAVE(stop);                     \
  }

// Out of fuel part-way through a long instruction: it will be run again, from where it has got to.
#define RETRY_IF_SPENT(o)   \
  if (UNLIKELY(fuel < 0)) { \
    p -= (o).move;          \
    ip = o##_at;            \
    LEAVE(STOP_FUEL);       \
  }

// Cell arithmetic is done in a type that C will not promote to a signed one.
#define TIMES(a, b) (Cell)(1U * (a) * (b))
#define TERM(o) (Cell)(TIMES(p[(o).cell], (o).factor) + (o).value)
#define SOURCE_TERM(o) (Cell)(TIMES(p[(o).source], (o).factor) + (o).value)
#define IS_CLAIMED(first, last)                                          \
  ((intptr_t)p + (first) * (intptr_t)sizeof(Cell) >= (intptr_t)m->low && \
   (intptr_t)p + (last) * (intptr_t)sizeof(Cell) < (intptr_t)m->high)

#define DO_ADD(o) p[(o).cell] += (o).value
#define DO_SET(o) p[(o).cell] = (o).value
#define DO_MUL(o) p[(o).cell] += SOURCE_TERM(o)
#define DO_COPY(o) p[(o).cell] = SOURCE_TERM(o)
#define DO_DRAIN(o) \
  DO_MUL(o);        \
  p[(o).source] = (o).fill
#define DO_MOVE(o) p += (o).move

#define JUMP(o) TALLY(o##_at, HIT_JUMPS, 1), ip = (o).target

// Each side of a branch has its own DISPATCH, so the CPU predicts each from its own history.
#define DO_ENTER(o)   \
  p += (o).move;      \
  if (!p[(o).cell]) { \
    JUMP(o);          \
    DISPATCH();       \
  }
#define DO_AGAIN(o)                           \
  p += (o).move;                              \
  if (p[(o).cell]) {                          \
    JUMP(o);                                  \
    fuel -= (o).cost;                         \
    if (UNLIKELY(fuel < 0)) LEAVE(STOP_FUEL); \
    DISPATCH();                               \
  }
#define DO_WHEN(o) \
  if (!n) {        \
    JUMP(o);       \
    DISPATCH();    \
  }
#define DO_TICK(o)  \
  fuel -= (o).cost; \
  if (UNLIKELY(fuel < 0)) LEAVE(STOP_FUEL)
#define DO_GUARD(o)                               \
  if (UNLIKELY(!IS_CLAIMED((o).low, (o).high))) { \
    m->rejoin = (o).target;                       \
    LEAVE_IF(true, o, STOP_GUARD)                 \
  }
#define DO_HALT(o) LEAVE(STOP_END)

// A whole loop: its ENTER, a body whose operands stay in registers, and its AGAIN.
#define WALK(hold_body, run_body)                               \
  {                                                             \
    HOLD(ENTER, enter)                                          \
    hold_body HOLD(AGAIN, again) TALLY(enter_at, HIT_STEPS, 1); \
    p += enter.move;                                            \
    TALLY(enter_at, HIT_JUMPS, !p[enter.cell]);                 \
    while (p[enter.cell]) {                                     \
      run_body TALLY(again_at, HIT_STEPS, 1);                   \
      p += again.move;                                          \
      TALLY(again_at, HIT_JUMPS, !!p[enter.cell]);              \
      fuel -= again.cost;                                       \
      RETRY_IF_SPENT(enter)                                     \
    }                                                           \
  }

#define VECTOR_SCAN(o, sought)                                                      \
  {                                                                                 \
    Cell *from = p;                                                                 \
    p = (Cell *)m->scan((uint8_t *)p, (o).stride * (ptrdiff_t)sizeof(Cell), sought, \
                        (ptrdiff_t)fuel * (ptrdiff_t)sizeof(Cell));                 \
    fuel -= ABS(p - from);                                                          \
    TALLY(o##_at, HIT_TURNS, (p - from) / (o).stride);                              \
  }

// Many scans end at once, and a wide load just after a narrow store stalls, so the first steps are
// taken one at a time.
#ifndef SCALAR_STEPS
#define SCALAR_STEPS 3
#endif
#define DO_SCAN(o)                                                         \
  p += (o).move;                                                           \
  _Pragma("GCC unroll 16") for (int steps = 0; *p != (o).value; steps++) { \
    p += (o).stride;                                                       \
    TALLY(o##_at, HIT_TURNS, 1);                                           \
    if (steps == SCALAR_STEPS - 1) {                                       \
      VECTOR_SCAN(o, (o).value)                                            \
      RETRY_IF_SPENT(o)                                                    \
      break;                                                               \
    }                                                                      \
  }

// Cells off the tape are 0, so the search ends at most one step past the edge.
#define DO_SKIM(o)                          \
  if (*p) {                                 \
    VECTOR_SCAN(o, 0)                       \
    if (!IS_CLAIMED(0, 0)) p -= (o).stride; \
  }

#define DO_SHUTTLE(o)                                                       \
  p += (o).move;                                                            \
  if (*p > 1) {                                                             \
    fuel -= run_shuttle(m, m->nodes + (o).node, (uint8_t *)p, fuel, WIDTH); \
    if (UNLIKELY(fuel < 0)) LEAVE(STOP_FUEL);                               \
  }

#define DO_READ(o)                           \
  LEAVE_IF(m->in == m->in_end, o, STOP_READ) \
  p[(o).cell] = *m->in++
#define PUT(o, byte)                            \
  LEAVE_IF(m->out == m->out_end, o, STOP_WRITE) \
  *m->out++ = (uint8_t)(byte)
#define DO_WRITE(o) PUT(o, p[(o).cell])
#define DO_PRINT(o) PUT(o, (o).byte)
#define DO_DUMP(o) LEAVE_IF(true, o, STOP_DUMP)

#define DO_COUNT(o) n = TERM(o)
#define DO_LIMIT(o) n = MIN(n, TERM(o))
#define DO_DIVIDE(o) n = TERM(o) ? n / TERM(o) : 0
#define DO_EXPECT(o) n = p[(o).cell] == (o).value ? n : 0
#define DO_EXCLUDE(o) n = p[(o).cell] == (o).value ? 0 : n
#define DO_WITHIN(o) n = IS_CLAIMED((o).low, (o).high) ? n : 0
// One of n and n - 1 is even, and halving it first loses no bit.
#define DO_PAIRS(o) n = TIMES(n >> 1, (n - 1U) | 1)
#define DO_ACCRUE(o) p[(o).cell] += TIMES(n, (o).factor)
#define DO_PRODUCT(o) p[(o).cell] += TIMES(n, TIMES(p[(o).source], (o).factor))

// The registers of an interpreter that is one function.
#define LOAD_REGISTERS()        \
  const uint8_t *ip = m->next;  \
  Cell *p = (Cell *)m->pointer; \
  Cell n = (Cell)m->count;      \
  int64_t fuel = m->fuel

typedef uint8_t Cell_0;
typedef uint16_t Cell_1;
typedef uint32_t Cell_2;
typedef uint64_t Cell_3;

// The operands of each primitive at each width, as ADD_0 and so on.
#define INT(name) int32_t name;
#define CELL(name) Cell name;
#define LINK(name) const uint8_t *name;
#define DECLARE_OPERANDS(unused, op, operands)        \
  typedef struct __attribute__((packed, may_alias)) { \
    operands                                          \
  } WIDE(op);
#define WIDTH 0
PRIMITIVES(DECLARE_OPERANDS, )
#undef WIDTH
#define WIDTH 1
PRIMITIVES(DECLARE_OPERANDS, )
#undef WIDTH
#define WIDTH 2
PRIMITIVES(DECLARE_OPERANDS, )
#undef WIDTH
#define WIDTH 3
PRIMITIVES(DECLARE_OPERANDS, )
#undef WIDTH
