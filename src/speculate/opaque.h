// The statements that a trace cannot improve, which a rule runs as they stand.
#pragma once

#include "symbolic/sites.h"

// Returns the end of the statement at `node` if it is such a one, else NULL.
const Node *end_of_opaque(const Survey *survey, const Node *node);

// What the steps of a scan are worth, in nodes.
double scan_work(const Node *scan, double steps, unsigned width);

// About how many nodes the opaque statements from `node` up to `end` run.
double opaque_work(const Survey *survey, const Node *node, const Node *end);

bool needs_shuttle(const Survey *survey, const Node *shuttle);

// Whether a loop is worth trying as a march.
bool may_march(const Survey *survey, const Node *loop);
