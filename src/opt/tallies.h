// A *tally* is a loop that goes to the end of a row, adds one cell to it, and comes back.
#pragma once

#include "opt/count_turns.h"

// Returns the number of nodes in such a loop, or 0 for any other.
size_t measure_tally(const Node *loop);

// Fills in the rest of a closed form for one, or returns false. Its columns go to `owner`.
bool close_tally(ClosedForm *form, const Node *loop, Ir *owner);
