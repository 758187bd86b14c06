// From the guards of a path to the checks that open a trace, each with an exit of its own.
#pragma once

#include "speculate/traces.h"

// The trace is the next to be added, for this head. `nodes` are the program's.
void put_checks(const Path *path, const Node *nodes, Traces *traces, uint32_t head);
