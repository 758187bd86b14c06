#include "speculate/traces.h"

#include <stdlib.h>

// Each version of a head learns its traces afresh, so there are few.
enum { MAX_VERSIONS = 3 };

uint32_t traces_add_exit(Traces *traces, SideExit exit) {
  if (!RESERVE(traces->targets, traces->exits.count + 1) || !PUSH(traces->exits, exit)) {
    traces->ir.failed = true;
    return 0;
  }
  traces->targets.items[traces->targets.count++] = NULL;
  return (uint32_t)traces->exits.count - 1;
}

// Each version has fewer zeros than the one before it. Asking for fewer is always sound, but traces
// that count on the others must go.
uint32_t traces_find_head(Traces *traces, uint32_t *newest, uint32_t node, const Zeros *zeros) {
  uint32_t best = 0, last = 0, versions = 0;
  for (uint32_t i = *newest; i; i = traces->heads.items[i].older) {
    const Head *head = &traces->heads.items[i];
    if (head->node != node) continue;
    if (!versions++) last = i;
    if (common_zeros(&head->zeros, zeros).count == head->zeros.count) best = i;
  }
  if (best) return best;
  Head *weakest = &traces->heads.items[last];
  Zeros common = last ? common_zeros(&weakest->zeros, zeros) : *zeros;
  if (last && (versions == MAX_VERSIONS || !traces->exits.items[weakest->exit].trace)) {
    weakest->zeros = common;
    traces_connect(traces, weakest->exit, 0);
    return last;
  }
  uint32_t index = (uint32_t)traces->heads.count;
  Head head = {node, *newest, traces_add_exit(traces, (SideExit){.head = index}), common};
  if (traces->ir.failed || !PUSH(traces->heads, head)) {
    traces->ir.failed = true;
    return 0;
  }
  return *newest = index;
}

void traces_inherit(const Traces *traces, uint32_t exit, Path *path) {
  const SideExit *way = &traces->exits.items[exit];
  const Zeros *zeros = &traces->heads.items[way->head].zeros;
  for (int i = 0; i < zeros->count; i++) path_inherit(path, zeros->offsets[i], exactly(0));
  path->doubt = way->doubt;
  while (way->parent) {
    const Trace *parent = &traces->traces.items[way->parent];
    const Node *failed = &traces->ir.items[way->node];
    for (const Node *node = &traces->ir.items[parent->first]; node <= failed; node++) {
      if (node->op == IR_SWITCH) path_inherit(path, node->cell, (Range){0, path->mask});
      if (node->op != IR_CHECK) continue;
      Range range = range_in(node, path->mask);
      path_inherit(path, node->cell, node == failed ? outside(range, path->mask) : range);
    }
    way = &traces->exits.items[parent->exit];
  }
}

static void set_target(Traces *traces, uint32_t exit, uint32_t trace) {
  traces->exits.items[exit].trace = trace;
  traces->targets.items[exit] = traces->traces.items[trace].code;
}

// A trace checks the cell of the switch before it again, so it is right at any of its exits.
void traces_connect(Traces *traces, uint32_t exit, uint32_t trace) {
  const SideExit *way = &traces->exits.items[exit];
  const Node *fork = way->parent ? &traces->ir.items[way->node] : NULL;
  if (fork && fork->op == IR_SWITCH) {
    const Trace *added = &traces->traces.items[trace];
    Range served = {0, UINT8_MAX};
    for (const Node *node = &traces->ir.items[added->first]; node < &traces->ir.items[added->end];
         node++) {
      if (node->op == IR_CHECK && node->cell == fork->cell)
        served = range_in(node, traces->ir.mask);
    }
    uint32_t old = way->trace;
    for (uint32_t byte = 0; byte < SWITCH_EXITS; byte++) {
      uint32_t other = (uint32_t)fork->other + byte;
      bool is_served = !trace || is_in(served, byte, UINT8_MAX);
      if (is_served && traces->exits.items[other].trace == old) set_target(traces, other, trace);
    }
  } else {
    set_target(traces, exit, trace);
  }
}

const Trace *traces_find(const Traces *traces, uint32_t node) {
  const Trace *first = traces->traces.items;
  for (size_t count = traces->traces.count; count > 1; count -= count / 2) {
    if (first[count / 2].first <= node) first += count / 2;
  }
  return first;
}

size_t traces_size(const Traces *traces) {
  return traces->ir.capacity * sizeof(Node) + traces->ir.walk_bytes +
         traces->heads.capacity * sizeof(Head) + traces->traces.capacity * sizeof(Trace) +
         traces->exits.capacity * (sizeof(SideExit) + sizeof(void *));
}

void traces_free(Traces *traces) {
  ir_free(&traces->ir);
  free(traces->heads.items);
  free(traces->traces.items);
  free(traces->exits.items);
  free(traces->targets.items);
  *traces = (Traces){0};
}
