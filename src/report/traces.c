#include "report/traces.h"

#include <inttypes.h>
#include <stdlib.h>

enum { TEXT_TRACES = 5, TEXT_NODES = 24 };

static const char *name_guess(Reason reason) {
  return reason.refutes == TRIPS_VARY ? "the same number of turns"
         : reason.refutes             ? "a scratch cell is 0"
                                      : NULL;
}

static void list_refuted(const Tiers *tiers, const Source *source, bool as_json, Text *out) {
  PlaceIndex places = {0};
  for (size_t unit = 0, listed = 0; unit < tiers->units.count; unit++) {
    const Monitor *monitor = &tiers->units.items[unit]->speculator.monitor;
    out->failed |= monitor->refuted_count && !places.marks && !places_build(&places, source);
    for (size_t i = 0; i < monitor->refuted_count && listed < MAX_REFUTED && !out->failed; i++) {
      Reason reason = monitor->refuted[i];
      Place place = places_find(&places, monitor->feedback.ir->items[reason.node].position);
      if (as_json) {
        text_printf(out, "%s{\"line\":%u,\"column\":%u,\"guess\":\"%s\"}", listed ? "," : "",
                    place.line, place.column, name_guess(reason));
      } else {
        text_printf(out, "failed guess      %u:%u, %s\n", place.line, place.column,
                    name_guess(reason));
      }
      listed++;
    }
  }
  free(places.marks);
}

typedef struct {
  size_t traces, guards, guesses, bytes;
  uint64_t exits, steps, refuted;
} Totals;

static void add_up(Totals *totals, const Speculator *speculator) {
  const Monitor *monitor = &speculator->monitor;
  const Traces *traces = &monitor->traces;
  for (size_t i = 0; i < traces->ir.count; i++) {
    const Node *node = &traces->ir.items[i];
    if (node->op != IR_CHECK && node->op != IR_ENSURE) continue;
    totals->guards++;
    totals->guesses += traces->exits.items[node->other].reason.refutes != 0;
  }
  totals->traces += MAX(traces->traces.count, 1) - 1;
  totals->bytes += monitor->bytes;
  totals->exits += monitor->exits_served;
  totals->steps += speculator->profiler.steps;
  totals->refuted += monitor->refuted_count;
}

void summarize_speculation(const Tiers *tiers, const Source *source, bool as_json, Text *out) {
  Totals totals = {0};
  for (size_t i = 0; i < tiers->units.count; i++)
    add_up(&totals, &tiers->units.items[i]->speculator);
  if (as_json) {
    text_printf(out,
                ",\"speculation\":{\"rules\":%zu,\"guards\":%zu,\"guesses\":%zu,\"bytes\":%zu,"
                "\"side_exits\":%" PRIu64 ",\"stepped\":%" PRIu64 ",\"guesses_dropped\":%" PRIu64
                ",\"failed_guesses\":[",
                totals.traces, totals.guards, totals.guesses, totals.bytes, totals.exits,
                totals.steps, totals.refuted);
  } else {
    text_printf(out,
                "speculation       %zu rules in %zu bytes; %zu guards, of which %zu are guesses\n",
                totals.traces, totals.bytes, totals.guards, totals.guesses);
    text_printf(out,
                "side exits        %" PRIu64 " to the stepper, which ran %" PRIu64
                " nodes; %" PRIu64 " guesses dropped\n",
                totals.exits, totals.steps, totals.refuted);
  }
  list_refuted(tiers, source, as_json, out);
  if (as_json) text_puts(out, "]}");
}

static const uint8_t *next_instruction(const Backend *backend, const uint8_t *at) {
  return at + backend->bytecode.sizes[opcode_first_part(*at)];
}

uint64_t trace_work(const Backend *backend, const Trace *trace) {
  uint64_t work = 0;
  for (const uint8_t *at = trace->code; at && at < trace->code + trace->code_size;
       at = next_instruction(backend, at)) {
    work += trace_hits(backend, at)[HIT_STEPS] + trace_hits(backend, at)[HIT_TURNS];
  }
  return work;
}

// Returns how often the next check from `*at` on has failed, and steps over it.
static uint64_t next_failures(const Backend *backend, const uint8_t **at) {
  while (opcode_first_part(**at) != OP_CHECK && opcode_first_part(**at) != OP_ENSURE)
    *at = next_instruction(backend, *at);
  uint64_t failures = trace_hits(backend, *at)[HIT_JUMPS];
  *at = next_instruction(backend, *at);
  return failures;
}

// The text lists the first nodes, and JSON all the guards.
static void list_nodes(const Monitor *monitor, const Trace *trace, bool as_json, Text *out) {
  const Traces *traces = &monitor->traces;
  const uint8_t *at = trace->code;
  for (uint32_t i = trace->first, guards = 0;
       i < trace->end && (as_json || i < trace->first + TEXT_NODES); i++) {
    const Node *node = &traces->ir.items[i];
    bool is_guard = node->op == IR_CHECK || node->op == IR_ENSURE;
    if (as_json && !is_guard) continue;
    text_puts(out, !as_json ? "    " : guards++ ? ",{\"test\":\"" : "{\"test\":\"");
    ir_print_node(out, node, traces->ir.config->width);
    const char *guess = is_guard ? name_guess(traces->exits.items[node->other].reason) : NULL;
    uint64_t failures = is_guard ? next_failures(monitor->backend, &at) : 0;
    if (as_json) {
      text_printf(out, "\",\"is_guess\":%s,\"failures\":%" PRIu64 "}", guess ? "true" : "false",
                  failures);
      continue;
    }
    if (guess) text_printf(out, "  (guess: %s)", guess);
    if (failures) text_printf(out, "  guard failed %" PRIu64 " times", failures);
    text_puts(out, "\n");
  }
  if (!as_json && trace->end - trace->first > TEXT_NODES) text_puts(out, "    ...\n");
}

// For bench/superinstructions.py: each primitive, with its runs and its jumps.
static void list_instructions(const Backend *backend, const Trace *trace, Text *out) {
  for (const uint8_t *at = trace->code; *at != OP_HALT; at = next_instruction(backend, at)) {
    text_printf(out, "%s[\"%s\",%" PRIu64 ",%" PRIu64 "]", at == trace->code ? "" : ",",
                OPCODE_NAMES[opcode_first_part(*at)], trace_hits(backend, at)[HIT_STEPS],
                trace_hits(backend, at)[HIT_JUMPS]);
  }
}

static void describe_trace(const Monitor *monitor, const Trace *trace, const PlaceIndex *places,
                           bool as_json, Text *out) {
  const Traces *traces = &monitor->traces;
  uint32_t head = traces->heads.items[traces->exits.items[trace->exit].head].node;
  Place place = places_find(places, monitor->feedback.ir->items[head].position);
  uint64_t entries = trace_hits(monitor->backend, trace->code)[HIT_STEPS];
  if (as_json) {
    text_printf(out, "{\"line\":%u,\"column\":%u,\"entries\":%" PRIu64 ",\"guards\":[", place.line,
                place.column, entries);
  } else {
    text_printf(out, "\nrule at %u:%u, entered %" PRIu64 " times\n", place.line, place.column,
                entries);
  }
  list_nodes(monitor, trace, as_json, out);
  if (!as_json) return;
  text_puts(out, "],\"instructions\":[");
  list_instructions(monitor->backend, trace, out);
  text_puts(out, "]}");
}

typedef struct {
  const Monitor *monitor;
  const Trace *trace;
  uint64_t work;
} Ranked;

static int by_work(const void *a, const void *b) {
  uint64_t left = ((const Ranked *)a)->work, right = ((const Ranked *)b)->work;
  return (left < right) - (left > right);
}

void profile_traces(const Tiers *tiers, const PlaceIndex *places, bool as_json, Text *out) {
  ARRAY(Ranked) ranking = {0};
  for (size_t unit = 0; unit < tiers->units.count; unit++) {
    const Monitor *monitor = &tiers->units.items[unit]->speculator.monitor;
    for (size_t i = 1; i < monitor->traces.traces.count; i++) {
      const Trace *trace = &monitor->traces.traces.items[i];
      uint64_t work = trace_work(monitor->backend, trace);
      if (work) out->failed |= !PUSH(ranking, (Ranked){monitor, trace, work});
    }
  }
  if (ranking.count) qsort(ranking.items, ranking.count, sizeof(Ranked), by_work);
  if (as_json) text_puts(out, ",\"rules\":[");
  for (size_t i = 0; i < ranking.count && (as_json || i < TEXT_TRACES); i++) {
    if (as_json && i) text_puts(out, ",");
    describe_trace(ranking.items[i].monitor, ranking.items[i].trace, places, as_json, out);
  }
  if (as_json) text_puts(out, "]");
  free(ranking.items);
}
