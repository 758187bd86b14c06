// The statements that a path cannot improve, which a trace runs as they stand.
#pragma once

#include "symbolic/feedback.h"

// Returns the end of the statement at `node` if it is such a one, else NULL.
const Node *end_of_opaque(const Feedback *feedback, const Node *node);

// What the steps of a scan are worth, in nodes.
double scan_work(const Node *scan, double steps, unsigned width);

// About how many nodes the opaque statements from `node` up to `end` run.
double opaque_work(const Feedback *feedback, const Node *node, const Node *end);

bool needs_shuttle(const Feedback *feedback, const Node *shuttle);

// Whether a loop is worth trying as a bulk walk.
bool may_walk_in_bulk(const Feedback *feedback, const Node *loop);
