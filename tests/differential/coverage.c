// Counts the cases in which each pass changed the code, and in which each opcode ran.
#include <stdlib.h>
#include <string.h>

#include "differential.h"
#include "report/profile.h"
#include "runtime/scan.h"

struct Coverage {
  unsigned cases;
  unsigned passes[PASS_COUNT];
  unsigned opcodes[OPCODE_COUNT];
};

Coverage *coverage_new(void) { return calloc(1, sizeof(Coverage)); }

static bool changes_code(const Case *test, const Bytecode *whole, const Ir *ir, PassId pass) {
  bfc_program *program = compile_case(test, &(Variant){.pass_off = PASSES[pass].name}, true);
  bool changes = program->ir.count != ir->count || program->bytecode.size != whole->size ||
                 memcmp(program->ir.items, ir->items, ir->count * sizeof(Node)) != 0;
  bfc_program_free(program);
  return changes;
}

static void find_opcodes(const uint8_t *code, size_t size, const uint64_t *counters, bool *ran) {
  for (size_t at = 0; at < size; at++) {
    const uint64_t *hits = &counters[at * HIT_KINDS];
    if (hits[HIT_DISPATCHES]) ran[code[at]] = true;
    if (hits[HIT_STEPS]) ran[opcode_first_part(code[at])] = true;
  }
}

// Returns whether any rule ran.
static bool run_profiled(const Case *test, const Variant *variant, bool *ran) {
  bfc_program *program = compile_case(test, variant, true);
  bfc_run *run = bfc_run_new(program);
  if (variant->speculation) rehearse(run, program, test);
  bfc_feed(run, test->input.items, test->input.count);
  bfc_close_input(run);
  bfc_resume(run, BFC_UNLIMITED);
  const Backend *rules = &run->speculator.learner.backend;
  bool has_rules = rules->chunks.count;
  find_opcodes(program->bytecode.code, program->bytecode.size, run->machine.hits, ran);
  if (has_rules) find_opcodes(rules->chunks.items[0], rules->chunk_used, rules->hits, ran);
  bfc_run_free(run);
  bfc_program_free(program);
  return has_rules;
}

void coverage_add(Coverage *coverage, const Case *test) {
  bfc_program *program = compile_case(test, &(Variant){0}, true);
  coverage->cases++;
  for (PassId pass = 0; pass < PASS_COUNT; pass++) {
    coverage->passes[pass] += changes_code(test, &program->bytecode, &program->ir, pass);
  }
  bfc_program_free(program);
  program = compile_case(test, &(Variant){.sections = "all"}, false);
  coverage->passes[PASS_LAZY] += program->has_sections;
  bfc_program_free(program);
  bool ran[OPCODE_COUNT] = {false};
  run_profiled(test, &(Variant){0}, ran);
  coverage->passes[PASS_SPECULATE] += run_profiled(test, &(Variant){.speculation = "eager"}, ran);
  for (size_t opcode = 0; opcode < OPCODE_COUNT; opcode++) coverage->opcodes[opcode] += ran[opcode];
}

int coverage_report(const Coverage *coverage, FILE *stream) {
  // Without a kernel for sweeps, their pass and their opcode are never used.
  bool has_sweeps = VECTOR_LEVELS[default_options().config.vector].sweeps;
  int missing = has_sweeps ? 0 : -2;
  if (stream) fprintf(stream, "Of %u cases, the number in which each fired:\n", coverage->cases);
  for (PassId pass = 0; pass < PASS_COUNT; pass++) {
    missing += !coverage->passes[pass];
    if (stream) fprintf(stream, "%8u  pass %s\n", coverage->passes[pass], PASSES[pass].name);
  }
  for (size_t opcode = 0; opcode < OPCODE_COUNT; opcode++) {
    missing += opcode < PRIMITIVE_COUNT && !coverage->opcodes[opcode];
    if (stream) fprintf(stream, "%8u  %s\n", coverage->opcodes[opcode], OPCODE_NAMES[opcode]);
  }
  return missing;
}
