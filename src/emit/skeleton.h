// What a translation carries of its source, to run stretches of it command by command.
#pragma once

#include "ir/ir.h"

// Both are empty if no stretch may have to run so.
typedef struct {
  // The commands at their positions. A count is `*` and its digits. Comments become blanks that
  // keep lines and columns: `_` stands for a byte that has no column of its own.
  Text commands;
  // Where macros have been expanded, the lines and columns are here instead: for each change of
  // place a position, a line and a column, each as eight hexadecimal digits and a space.
  Text places;
} Skeleton;

// A failure is noted in `out`.
Skeleton skeleton_make(const Ir *ir, const Source *source, Text *out);
void skeleton_free(Skeleton *skeleton);

// The part of a program that is translated. With checks for overflow all of it runs exactly.
static inline Ir translated_part(const Ir *ir) {
  Ir part = *ir;
  if (ir->config->checks_overflow) part.count = 0;
  return part;
}
