// The ways to get from one instruction to the next. Each is a short file in dispatch/.
#pragma once

#include "runtime/machine.h"

#if defined(__GNUC__) && !defined(BFC_NO_COMPUTED_GOTO) && !defined(__wasm__)
#define HAS_COMPUTED_GOTO 1
#else
#define HAS_COMPUTED_GOTO 0
#endif

typedef struct {
  Interpreter *run[4];    // by cell width
  bool fuses_wide_cells;  // else only cells of one byte have superinstructions
  // The code holds handlers' addresses in place of opcodes. Run on a machine whose `next` is NULL,
  // such an interpreter only points the machine's `code` at its table of them.
  bool uses_addresses;
  bool has_tolls;  // one follows each opcode
} Technique;

extern const Technique SWITCH_DISPATCH, CALL_DISPATCH, TOKEN_DISPATCH, DIRECT_DISPATCH,
    TAIL_DISPATCH, PROFILING_DISPATCH, COUNTING_DISPATCH;

// The steps that an instruction pays before it runs: `steps`, and `each` for each of
// [cell] * factor turns. Only a move has a factor, and only it or a store has turns. An ENTER
// pays `each` if it jumps.
typedef struct __attribute__((packed, may_alias)) {
  uint64_t factor;
  int64_t steps, each;
  int32_t cell;   // where the source's pointer is
  uint32_t node;  // at which the baseline interpreter can take over, counted from 1; or 0
} Toll;

// The profiling engine's counters, for each byte of the code.
enum { HIT_DISPATCHES, HIT_STEPS, HIT_JUMPS, HIT_TURNS, HIT_KINDS };
