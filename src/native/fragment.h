// The machine code for part of a program, as generate/ makes it.
#pragma once

#include "runtime/machine.h"

#if (defined(__x86_64__) || defined(__AARCH64EL__)) && defined(__LP64__) && !defined(__CYGWIN__)
#define HAS_NATIVE_CODE 1
#else
#define HAS_NATIVE_CODE 0
#endif

// A row of whole statements that is compiled when it is first reached. Code gets there and back by
// jumping through these addresses, so no code is ever patched.
typedef struct {
  const uint8_t *start;  // at first, code that stops with STOP_UNCOMPILED
  const uint8_t *after;
  uint32_t first, end;  // nodes
  bool is_compiled;
} Piece;

typedef ARRAY(Piece) Pieces;

// With this stop, the machine's `node` is the index of a piece.
enum { STOP_UNCOMPILED = STOP_NO_MEMORY + 1 };

// A piece that a fragment leaves for later, with its addresses as offsets in that fragment.
typedef struct {
  uint32_t start, after;
  uint32_t first, end;
} Postponed;

// From `offset` on, the code belongs to the loop at this source position.
typedef struct {
  uint32_t offset;
  uint32_t position;
} Landmark;
static const uint32_t NO_LOOP = UINT32_MAX;

// An Entry, as an offset in its fragment.
typedef struct {
  uint32_t node, offset;
} EntryOffset;

// The code for one piece. It may be copied to any address that is a multiple of 64, and begins with
// an Enter.
typedef struct {
  ARRAY(uint8_t) code;
  uint32_t start;
  ARRAY(Postponed) postponed;  // these will be added to the pieces, in order
  ARRAY(Landmark) landmarks;   // only for a perf map
  ARRAY(EntryOffset) entries;
  bool is_out_of_reach;  // a short jump was too short, so the fragment must be made again as vast
  bool is_vast;
  bool failed;
} Fragment;

// Loads the machine's registers and jumps to its `next`.
// `table` is the pieces, or for trace code the machine's exits.
typedef int Enter(Machine *machine, const void *table);

// Piece 0 is the whole program.
void generate_fragment(Fragment *fragment, const Ir *ir, const Pieces *pieces, uint32_t piece);

// For the nodes of a trace, which leave only by their exits and so postpone nothing.
void generate_trace(Fragment *fragment, const Ir *ir, size_t first, size_t end);
