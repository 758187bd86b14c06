// Instantiates a dispatch technique for each cell width.
//
// The technique's file defines DISPATCH(), OPCODE_BYTES, and INTERPRETER, which must expand to a
// function named WIDE(run). It includes this file, and gets EACH_WIDTH to put in its table.
//
// Superinstructions are most of the time that bfc takes to build. So for cells wider than a byte
// a technique has them only if it defines FUSES_WIDE_CELLS, as the default one does.
#include "vm/handlers.h"

#define EACH_HANDLER EACH_OPCODE
#define WIDTH 0
INTERPRETER
#undef WIDTH

#ifndef FUSES_WIDE_CELLS
#define FUSES_WIDE_CELLS 0
#endif
#if !FUSES_WIDE_CELLS
#undef EACH_HANDLER
#define EACH_HANDLER(Y) PRIMITIVES(PRIMITIVE_OPCODE, Y)
#endif

#define WIDTH 1
INTERPRETER
#undef WIDTH
#define WIDTH 2
INTERPRETER
#undef WIDTH
#define WIDTH 3
INTERPRETER
#undef WIDTH

#define EACH_WIDTH .run = {run_0, run_1, run_2, run_3}, .fuses_wide_cells = FUSES_WIDE_CELLS
