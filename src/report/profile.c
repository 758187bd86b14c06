// Turns the profiling engine's counters, which are by instruction, into figures by source loop.
#include "report/profile.h"

#include <stdlib.h>

#include "report/traces.h"

// A loop's nodes may suggest several forms; the last of these that applies is reported.
typedef enum { MERGED, CLEAR, MULTIPLY, IF, LOOP, WALK, SCAN, CLOSED, SHUTTLE, TRACES } Form;
static const char *const FORM_NAMES[] = {"merged", "clear", "multiply",    "if",      "loop",
                                         "walk",   "scan",  "closed form", "shuttle", "rules"};

static uint64_t hits(const Unit *unit, size_t offset, int kind) {
  return unit->backend.unit_hits[offset * HIT_KINDS + (size_t)kind];
}

static Form form_of(const Unit *unit, size_t index) {
  const Node *node = &unit->ir.items[index];
  switch ((IrOp)node->op) {
    case IR_SET: return CLEAR;
    case IR_MUL:
    case IR_COPY: return MULTIPLY;
    case IR_IF: return IF;
    case IR_LOOP: return node->flags & WALKS ? WALK : LOOP;
    case IR_SCAN: return SCAN;
    case IR_COUNT: return CLOSED;
    case IR_SHUTTLE: return SHUTTLE;
    default: return MERGED;
  }
}

// How often control passed from the node that opens a block into its body.
static uint64_t body_entries(const Unit *unit, size_t index) {
  const Node *nodes = unit->ir.items;
  size_t *offsets = unit->backend.bytecode.offsets;
  if (nodes[index].op == IR_LOOP) return hits(unit, offsets[nodes[index].other], HIT_STEPS);
  return offsets[index + 1] < offsets[nodes[index].other]
             ? hits(unit, offsets[index + 1], HIT_STEPS)
             : 0;
}

typedef struct {
  Commands commands;
  uint32_t *loop_of;  // for each command, its innermost block, counted from 1
  Form *forms;
} LoopMap;

static bool map_loops(LoopMap *map, Profile *profile, const bfc_program *program) {
  if (!commands_build(&map->commands, &program->source, program->config.extensions)) return false;
  const Commands *commands = &map->commands;
  map->loop_of = calloc(commands->count + 1, sizeof *map->loop_of);
  if (!map->loop_of || !PUSH(profile->loops, (LoopProfile){0})) return false;
  // A closing bracket's entry holds the block round it until the sweep gets there.
  for (uint32_t i = 0, current = 0; i < commands->count; i++) {
    char command = commands->commands[i];
    uint32_t next = command == ']' || command == '}' ? map->loop_of[i] : current;
    if (command == '[' || command == '{') {
      map->loop_of[commands->operands[i]] = current;
      next = current = (uint32_t)profile->loops.count;
      LoopProfile loop = {.start = commands->positions[i],
                          .end = commands->positions[commands->operands[i]]};
      if (!PUSH(profile->loops, loop)) return false;
    }
    map->loop_of[i] = current;
    current = next;
  }
  map->forms = calloc(profile->loops.count, sizeof *map->forms);
  return map->forms;
}

static void attribute_node(Profile *profile, LoopMap *map, const Unit *unit, size_t index) {
  const Node *node = &unit->ir.items[index];
  size_t offset = unit->backend.bytecode.offsets[index];
  uint32_t number = map->loop_of[commands_find(&map->commands, node->position)];
  LoopProfile *loop = &profile->loops.items[number];
  uint64_t steps = hits(unit, offset, HIT_STEPS), turns = hits(unit, offset, HIT_TURNS);
  // Nodes that share an instruction count once.
  if (unit->backend.bytecode.offsets[index + 1] != offset) {
    loop->work += steps + turns;
    profile->work += steps + turns;
  }
  if (!number || node->position != loop->start) return;
  Form form = form_of(unit, index);
  map->forms[number] = MAX(map->forms[number], form);
  if (!loop->entries) loop->entries = steps;
  if (form == IF || form == LOOP || form == WALK) loop->trips += body_entries(unit, index);
  if (form == SCAN) loop->trips += turns;
}

// A trace's work goes to the loop that holds its head.
static void attribute_traces(Profile *profile, LoopMap *map, const Unit *unit) {
  const Monitor *monitor = &unit->speculator.monitor;
  const Traces *traces = &monitor->traces;
  for (size_t i = 1; i < traces->traces.count; i++) {
    const Trace *trace = &traces->traces.items[i];
    const Node *head =
        &unit->ir.items[traces->heads.items[traces->exits.items[trace->exit].head].node];
    uint32_t number = map->loop_of[commands_find(&map->commands, head->position)];
    uint64_t work = trace_work(monitor->backend, trace);
    if (work > profile->loops.items[number].work) map->forms[number] = TRACES;
    profile->loops.items[number].work += work;
    profile->work += work;
  }
}

static int by_work(const void *a, const void *b) {
  const LoopProfile *left = a, *right = b;
  if (left->work != right->work) return left->work < right->work ? 1 : -1;
  return (left->start > right->start) - (left->start < right->start);
}

static bool profile_loops(Profile *profile, const bfc_run *run) {
  LoopMap map = {0};
  bool mapped = map_loops(&map, profile, run->program);
  if (mapped) {
    for (size_t number = 0; number < run->tiers.units.count; number++) {
      const Unit *unit = run->tiers.units.items[number];
      for (size_t i = 0; i < unit->ir.count; i++) attribute_node(profile, &map, unit, i);
      attribute_traces(profile, &map, unit);
    }
    size_t kept = 0;
    for (size_t i = 1; i < profile->loops.count; i++) {
      LoopProfile *loop = &profile->loops.items[i];
      loop->form = FORM_NAMES[map.forms[i]];
      if (loop->work || loop->entries) profile->loops.items[kept++] = *loop;
    }
    profile->loops.count = kept;
    qsort(profile->loops.items, kept, sizeof(LoopProfile), by_work);
  }
  commands_free(&map.commands);
  free(map.loop_of);
  free(map.forms);
  return mapped;
}

static int by_count(const void *a, const void *b) {
  uint64_t left = ((const OpcodeProfile *)a)->count, right = ((const OpcodeProfile *)b)->count;
  return (left < right) - (left > right);
}

typedef struct {
  uint64_t singles[OPCODE_COUNT], pairs[PRIMITIVE_COUNT][PRIMITIVE_COUNT];
} Tally;

static void tally_code(Tally *tally, const uint8_t *sizes, const uint8_t *code, size_t size,
                       const uint64_t *counters) {
  for (size_t at = 0, next; at < size; at = next) {
    const uint64_t *own = &counters[at * HIT_KINDS];
    Opcode first = opcode_first_part(code[at]);
    next = at + sizes[first];
    tally->singles[code[at]] += own[HIT_DISPATCHES];
    if (next < size)
      tally->pairs[first][opcode_first_part(code[next])] += own[HIT_STEPS] - own[HIT_JUMPS];
  }
}

static bool profile_opcodes(Profile *profile, const bfc_run *run) {
  Tally tally = {0};
  for (size_t i = 0; i < run->tiers.units.count; i++) {
    const Backend *backend = &run->tiers.units.items[i]->backend;
    const Bytecode *bytecode = &backend->bytecode;
    tally_code(&tally, bytecode->sizes, bytecode->code, bytecode->size, backend->unit_hits);
    if (backend->chunks.count)
      tally_code(&tally, bytecode->sizes, backend->chunks.items[0], backend->chunk_used,
                 backend->hits);
  }
  const uint64_t *singles = tally.singles;
  bool ok = RESERVE(profile->opcodes, 1) && RESERVE(profile->pairs, 1);
  for (size_t a = 0; a < OPCODE_COUNT && ok; a++) {
    profile->dispatches += singles[a];
    if (singles[a]) ok = PUSH(profile->opcodes, (OpcodeProfile){OPCODE_NAMES[a], NULL, singles[a]});
    for (size_t b = 0; a < PRIMITIVE_COUNT && b < PRIMITIVE_COUNT && ok; b++) {
      if (!tally.pairs[a][b]) continue;
      ok = PUSH(profile->pairs,
                (OpcodeProfile){OPCODE_NAMES[a], OPCODE_NAMES[b], tally.pairs[a][b]});
    }
  }
  if (!ok) return false;
  qsort(profile->opcodes.items, profile->opcodes.count, sizeof(OpcodeProfile), by_count);
  qsort(profile->pairs.items, profile->pairs.count, sizeof(OpcodeProfile), by_count);
  return true;
}

bool profile_build(Profile *profile, const bfc_run *run) {
  *profile = (Profile){0};
  return profile_loops(profile, run) && profile_opcodes(profile, run);
}

void profile_free(Profile *profile) {
  free(profile->loops.items);
  free(profile->opcodes.items);
  free(profile->pairs.items);
}
