// The reference engine: one source command at a time. It defines what every other engine must do.
#pragma once

#include "runtime/tape.h"

typedef struct {
  uint32_t count;
  char *commands;       // followed by a 0
  uint32_t *operands;   // for a bracket, the index of its partner; else how often it is done
  uint32_t *positions;  // in the source, followed by its end
  bool has_counts;
} Commands;

bool commands_build(Commands *commands, const Source *source, unsigned extensions);
void commands_free(Commands *commands);

// The index of the first command at or after a source position.
uint32_t commands_find(const Commands *commands, uint32_t position);

// Runs from the command `*next` on. On any stop but STOP_END, that is then one which has not run.
Stop run_reference(const Commands *commands, uint32_t *next, const Config *config, Tape *tape,
                   int64_t *pointer, Machine *machine);
