#include "speculate/rules.h"

#include <stdlib.h>

// Each version of an anchor learns its rules afresh, so there are few.
enum { MAX_VERSIONS = 3 };

uint32_t rules_add_exit(Rules *rules, SideExit exit) {
  if (!RESERVE(rules->targets, rules->exits.count + 1) || !PUSH(rules->exits, exit)) {
    rules->ir.failed = true;
    return 0;
  }
  rules->targets.items[rules->targets.count++] = NULL;
  return (uint32_t)rules->exits.count - 1;
}

// Each version has fewer zeros than the one before it. Asking for fewer is always sound, but rules
// that count on the others must go.
uint32_t rules_find_anchor(Rules *rules, uint32_t *newest, uint32_t node, const Zeros *zeros) {
  uint32_t best = 0, last = 0, versions = 0;
  for (uint32_t i = *newest; i; i = rules->anchors.items[i].older) {
    const Anchor *anchor = &rules->anchors.items[i];
    if (anchor->node != node) continue;
    if (!versions++) last = i;
    if (common_zeros(&anchor->zeros, zeros).count == anchor->zeros.count) best = i;
  }
  if (best) return best;
  Anchor *weakest = &rules->anchors.items[last];
  Zeros common = last ? common_zeros(&weakest->zeros, zeros) : *zeros;
  if (last && (versions == MAX_VERSIONS || !rules->exits.items[weakest->exit].rule)) {
    weakest->zeros = common;
    rules_connect(rules, weakest->exit, 0);
    return last;
  }
  uint32_t index = (uint32_t)rules->anchors.count;
  Anchor anchor = {node, *newest, rules_add_exit(rules, (SideExit){.anchor = index}), common};
  if (rules->ir.failed || !PUSH(rules->anchors, anchor)) {
    rules->ir.failed = true;
    return 0;
  }
  return *newest = index;
}

void rules_inherit(const Rules *rules, uint32_t exit, Trace *trace) {
  const SideExit *way = &rules->exits.items[exit];
  const Zeros *zeros = &rules->anchors.items[way->anchor].zeros;
  for (int i = 0; i < zeros->count; i++) trace_inherit(trace, zeros->offsets[i], exactly(0));
  trace->doubt = way->doubt;
  while (way->parent) {
    const Rule *parent = &rules->rules.items[way->parent];
    const Node *failed = &rules->ir.items[way->node];
    for (const Node *node = &rules->ir.items[parent->first]; node <= failed; node++) {
      if (node->op == IR_SWITCH) trace_inherit(trace, node->cell, (Range){0, trace->mask});
      if (node->op != IR_CHECK) continue;
      Range range = range_in(node, trace->mask);
      trace_inherit(trace, node->cell, node == failed ? outside(range, trace->mask) : range);
    }
    way = &rules->exits.items[parent->exit];
  }
}

static void set_target(Rules *rules, uint32_t exit, uint32_t rule) {
  rules->exits.items[exit].rule = rule;
  rules->targets.items[exit] = rules->rules.items[rule].code;
}

// A rule checks the cell of the switch before it again, so it is right at any of its exits.
void rules_connect(Rules *rules, uint32_t exit, uint32_t rule) {
  const SideExit *way = &rules->exits.items[exit];
  const Node *fork = way->parent ? &rules->ir.items[way->node] : NULL;
  if (fork && fork->op == IR_SWITCH) {
    const Rule *added = &rules->rules.items[rule];
    Range served = {0, UINT8_MAX};
    for (const Node *node = &rules->ir.items[added->first]; node < &rules->ir.items[added->end];
         node++) {
      if (node->op == IR_CHECK && node->cell == fork->cell) served = range_in(node, rules->ir.mask);
    }
    uint32_t old = way->rule;
    for (uint32_t byte = 0; byte < SWITCH_EXITS; byte++) {
      uint32_t other = (uint32_t)fork->other + byte;
      bool is_served = !rule || is_in(served, byte, UINT8_MAX);
      if (is_served && rules->exits.items[other].rule == old) set_target(rules, other, rule);
    }
  } else {
    set_target(rules, exit, rule);
  }
}

const Rule *rules_find(const Rules *rules, uint32_t node) {
  const Rule *first = rules->rules.items;
  for (size_t count = rules->rules.count; count > 1; count -= count / 2) {
    if (first[count / 2].first <= node) first += count / 2;
  }
  return first;
}

size_t rules_size(const Rules *rules) {
  return rules->ir.capacity * sizeof(Node) + rules->anchors.capacity * sizeof(Anchor) +
         rules->rules.capacity * sizeof(Rule) +
         rules->exits.capacity * (sizeof(SideExit) + sizeof(void *));
}

void rules_free(Rules *rules) {
  ir_free(&rules->ir);
  free(rules->anchors.items);
  free(rules->rules.items);
  free(rules->exits.items);
  free(rules->targets.items);
  *rules = (Rules){0};
}
