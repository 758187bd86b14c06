// What a run has learned. A trace is a path as code: guards, stores, and a jump to the next head.
// Its guards all come first, so one that fails has changed nothing, and its exit leads to another
// trace for the same head. A head's traces thus form a tree of decisions on the tape.
#pragma once

#include "speculate/zeros.h"

enum { SWITCH_EXITS = 256 };

// A place in the program where traces start. Jumps there vouch for its zeros, which saves guards.
typedef struct {
  uint32_t node;
  uint32_t older;  // another at the same site, or 0
  uint32_t exit;   // that leads to its first trace
  Zeros zeros;
} Head;

typedef struct {
  uint32_t head;
  uint32_t parent;  // the trace that it was reached from, or 0
  uint32_t node;    // where that one failed, among the speculated nodes
  Reason reason;
  uint8_t doubt;   // on the way here
  uint16_t hits;   // while it leads nowhere
  uint32_t trace;  // that it leads to, or 0
} SideExit;

typedef struct {
  uint32_t exit;        // that it was recorded for
  uint32_t first, end;  // its nodes
  uint32_t depth;
  size_t code_size;
  const uint8_t *code;
} Trace;

// Head 0 and trace 0 stand for none.
typedef struct {
  Ir ir;  // the nodes of all traces
  ARRAY(Head) heads;
  ARRAY(Trace) traces;
  ARRAY(SideExit) exits;
  ARRAY(const uint8_t *) targets;  // the machine's table of exits
} Traces;

// Those that add return the index of the new entry. If memory runs out they set `ir.failed`.
uint32_t traces_add_exit(Traces *traces, SideExit exit);

// Returns a head at the node that asks for no zeros but these. `*newest` is that of its site.
uint32_t traces_find_head(Traces *traces, uint32_t *newest, uint32_t node, const Zeros *zeros);

// Tells a path all that is known on the way to an exit.
void traces_inherit(const Traces *traces, uint32_t exit, Path *path);

// Makes the exit lead to a trace, or with 0 to none. If it is one of a switch's, so do all the
// others that the trace serves.
void traces_connect(Traces *traces, uint32_t exit, uint32_t trace);

// The trace that a node belongs to.
const Trace *traces_find(const Traces *traces, uint32_t node);

size_t traces_size(const Traces *traces);
void traces_free(Traces *traces);

static inline Range range_in(const Node *check, uint64_t mask) {
  return (Range){(uint64_t)check->low & mask, (uint64_t)((int64_t)check->high - check->low) & mask};
}
