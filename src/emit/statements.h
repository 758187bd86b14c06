#pragma once

#include "emit/language.h"
#include "ir/ir.h"

// Writes the functions part_0, part_1 and so on; the first is the whole program.
void write_parts(const Language *language, const Ir *ir, const Source *source, Text *out);
