// Instantiates a dispatch technique for each cell width.
//
// The technique's file defines DISPATCH(), OPCODE_BYTES, and INTERPRETER, which must expand to a
// function named WIDE(run). It includes this file, and gets EACH_WIDTH to put in its table.
#include "vm/handlers.h"

#define WIDTH 0
INTERPRETER
#undef WIDTH
#define WIDTH 1
INTERPRETER
#undef WIDTH
#define WIDTH 2
INTERPRETER
#undef WIDTH
#define WIDTH 3
INTERPRETER
#undef WIDTH

#define EACH_WIDTH \
  { run_0, run_1, run_2, run_3 }
