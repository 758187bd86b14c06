// What a run has learned. A rule is a trace as code: guards, stores, and a jump to the next anchor.
// Its guards all come first, so one that fails has changed nothing, and its exit leads to another
// rule for the same anchor. An anchor's rules thus form a tree of decisions on the tape.
#pragma once

#include "speculate/zeros.h"

enum { SWITCH_EXITS = 256 };

// A place in the program where rules start. Jumps there vouch for its zeros, which saves guards.
typedef struct {
  uint32_t node;
  uint32_t older;  // another at the same site, or 0
  uint32_t exit;   // that leads to its first rule
  Zeros zeros;
} Anchor;

typedef struct {
  uint32_t anchor;
  uint32_t parent;  // the rule that it was reached from, or 0
  uint32_t node;    // where that one failed, among the speculated nodes
  Reason reason;
  uint8_t doubt;  // on the way here
  uint8_t hits;   // while it leads nowhere
  uint32_t rule;  // that it leads to, or 0
} SideExit;

typedef struct {
  uint32_t exit;        // that it was recorded for
  uint32_t first, end;  // its nodes
  uint32_t depth;
  uint32_t cost;  // of reaching it and running it, in nodes
  size_t code_size;
  const uint8_t *code;
} Rule;

// Anchor 0 and rule 0 stand for none.
typedef struct {
  Ir ir;  // the nodes of all rules
  ARRAY(Anchor) anchors;
  ARRAY(Rule) rules;
  ARRAY(SideExit) exits;
  ARRAY(const uint8_t *) targets;  // the machine's table of exits
} Rules;

// Those that add return the index of the new entry. If memory runs out they set `ir.failed`.
uint32_t rules_add_exit(Rules *rules, SideExit exit);

// Returns an anchor at the node that asks for no zeros but these. `*newest` is that of its site.
uint32_t rules_find_anchor(Rules *rules, uint32_t *newest, uint32_t node, const Zeros *zeros);

// Tells a trace all that is known on the way to an exit.
void rules_inherit(const Rules *rules, uint32_t exit, Trace *trace);

// Makes the exit lead to a rule, or with 0 to none. If it is one of a switch's, so do all the
// others that the rule serves.
void rules_connect(Rules *rules, uint32_t exit, uint32_t rule);

// The rule that a node belongs to.
const Rule *rules_find(const Rules *rules, uint32_t node);

size_t rules_size(const Rules *rules);
void rules_free(Rules *rules);

static inline Range range_in(const Node *check, uint64_t mask) {
  return (Range){(uint64_t)check->low & mask, (uint64_t)((int64_t)check->high - check->low) & mask};
}
