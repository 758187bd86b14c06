#pragma once

#include "ir/ir.h"

// Builds the IR of a source, and sets the source's `end` and `commands`. With `fold`, a run of
// + and - or of < and > becomes one node.
bfc_status parse(Source *source, bool fold, Ir *ir, bfc_error *error);

// Adds the warnings of -Wall for a freshly parsed program. Returns false if memory ran out.
bool lint(Source *source, const Ir *ir);
