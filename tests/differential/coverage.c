// Counts the cases in which each pass changed the code, and in which each opcode ran.
#include <stdlib.h>
#include <string.h>

#include "differential.h"
#include "report/profile.h"

struct Coverage {
  unsigned cases, deoptimized;
  unsigned passes[PASS_COUNT];
  unsigned opcodes[OPCODE_COUNT];
};

Coverage *coverage_new(void) { return calloc(1, sizeof(Coverage)); }

static char *list_bytecode(const Case *test, const char *pass_off) {
  bfc_program *program = compile_case(test, &(Variant){.pass_off = pass_off}, false);
  char *listing = bfc_emit(program, "bytecode", NULL);
  bfc_program_free(program);
  return listing;
}

static void find_opcodes(const uint8_t *code, size_t size, const uint64_t *counters, bool *ran) {
  for (size_t at = 0; at < size; at++) {
    const uint64_t *hits = &counters[at * HIT_KINDS];
    if (hits[HIT_DISPATCHES]) ran[code[at]] = true;
    if (hits[HIT_STEPS]) ran[opcode_first_part(code[at])] = true;
  }
}

static void run_variant(Coverage *coverage, const Case *test, const Variant *variant, bool *ran) {
  bfc_program *program = compile_case(test, variant, ran);
  bfc_run *run = bfc_run_new(program);
  bfc_feed(run, test->input.items, test->input.count);
  bfc_close_input(run);
  bfc_resume(run, BFC_UNLIMITED);
  if (ran) {
    const Backend *backend = &run->tiers.units.items[0]->backend;
    find_opcodes(backend->bytecode.code, backend->bytecode.size, backend->unit_hits, ran);
    if (backend->chunks.count)
      find_opcodes(backend->chunks.items[0], backend->chunk_used, backend->hits, ran);
    coverage->passes[PASS_SPECULATE] += backend->chunks.count > 0;
  } else {
    coverage->passes[PASS_LAZY] += run->tiers.counts.entries > 0;
    coverage->deoptimized += run->tiers.counts.deopts > 0;
  }
  bfc_run_free(run);
  bfc_program_free(program);
}

void coverage_add(Coverage *coverage, const Case *test) {
  char *with_all = list_bytecode(test, NULL);
  coverage->cases++;
  for (PassId pass = 0; pass < PASS_COUNT; pass++) {
    if (PASSES[pass].level == NEVER || pass == PASS_SPECULATE || pass == PASS_LAZY) continue;
    char *without = list_bytecode(test, PASSES[pass].name);
    coverage->passes[pass] += strcmp(with_all, without) != 0;
    free(without);
  }
  free(with_all);
  bool ran[OPCODE_COUNT] = {false};
  run_variant(coverage, test, &(Variant){.tiering = "restless"}, NULL);
  run_variant(coverage, test, &(Variant){0}, ran);
  run_variant(coverage, test, &(Variant){.speculation = "eager"}, ran);
  for (size_t opcode = 0; opcode < OPCODE_COUNT; opcode++) coverage->opcodes[opcode] += ran[opcode];
}

int coverage_report(const Coverage *coverage, FILE *stream) {
  int missing = !coverage->deoptimized;
  if (stream) fprintf(stream, "Of %u cases, the number in which each fired:\n", coverage->cases);
  if (stream) fprintf(stream, "%8u  deoptimization\n", coverage->deoptimized);
  for (PassId pass = 0; pass < PASS_COUNT; pass++) {
    if (PASSES[pass].level == NEVER) continue;
    missing += !coverage->passes[pass];
    if (stream) fprintf(stream, "%8u  pass %s\n", coverage->passes[pass], PASSES[pass].name);
  }
  for (size_t opcode = 0; opcode < OPCODE_COUNT; opcode++) {
    missing += opcode < PRIMITIVE_COUNT && !coverage->opcodes[opcode];
    if (stream) fprintf(stream, "%8u  %s\n", coverage->opcodes[opcode], OPCODE_NAMES[opcode]);
  }
  return missing;
}
