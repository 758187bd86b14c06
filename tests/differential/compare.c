// Runs a case on the reference engine and on a variant, and compares all that can be observed.
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "differential.h"
#include "tiers/tiers.h"

enum {
  REFERENCE_FUEL = 60000,
  // Optimized code pays ahead for scans and walks, so it may need far more than the reference.
  VARIANT_FUEL = 1 << 26,
  MAX_VARIANTS = 64,
  CELLS_COMPARED = 300,  // on each side of the start and of the pointer
};

typedef struct {
  bfc_status status;
  uint32_t offset;
  uint64_t steps, bytes_read, output_hash, dump_hash, tape_hash;
} Outcome;

static void mix(uint64_t *hash, uint64_t value) { *hash = (*hash ^ value) * 0x100000001B3 + 1; }

static int hash_bytes(void *hash, const void *data, size_t size) {
  for (size_t i = 0; i < size; i++) mix(hash, ((const uint8_t *)data)[i]);
  return 0;
}

static void set(bfc_options *options, const char *name, const char *value) {
  if (value && bfc_options_set(options, name, value, NULL)) abort();
}

bfc_program *compile_case(const Case *test, const Variant *variant, bool profile) {
  char size[16], pass[32], most[24];
  snprintf(most, sizeof most, "%llu", (unsigned long long)test->max_output);
  snprintf(size, sizeof size, "%u", test->tape_size);
  snprintf(pass, sizeof pass, "no-%s", variant->pass_off ? variant->pass_off : "");
  bfc_options *options = bfc_options_new(NULL);
  set(options, "ext", "if,dump");
  set(options, "cell", test->cell);
  set(options, "tape", test->tape);
  set(options, "tape-size", size);
  set(options, "eof", test->eof);
  set(options, "engine", variant->engine);
  set(options, "level", variant->level);
  set(options, "vector", variant->vector);
  set(options, "pass", variant->pass_off ? pass : NULL);
  set(options, "speculation", variant->speculation);
  set(options, "tiering", variant->tiering);
  set(options, "pass", variant->is_whole ? "no-lazy" : NULL);
  set(options, "max-output", test->max_output ? most : NULL);
  set(options, "max-steps", *test->max_steps ? test->max_steps : NULL);
  set(options, "profile", profile ? "yes" : NULL);
  bfc_program *program = bfc_compile(test->code.items, test->code.count, options, NULL);
  bfc_options_free(options);
  return program;
}

static bfc_status drive(bfc_run *run, const Text *input, uint64_t slice, uint64_t fuel) {
  size_t fed = slice ? 0 : input->count;
  bfc_feed(run, input->items, fed);
  for (uint64_t slices = slice ? 4 * REFERENCE_FUEL : 1;;) {
    if (fed == input->count) bfc_close_input(run);
    bfc_status status = bfc_resume(run, slice ? slice : fuel);
    if (status == BFC_NEEDS_INPUT) {
      bfc_feed(run, input->items + fed++, 1);
    } else if (status != BFC_PAUSED || !--slices) {
      return status;
    }
  }
}

// Traces that were learned on other input meet tapes that they did not expect, and take their
// exits.
void rehearse(bfc_run *run, const bfc_program *program, const Case *test) {
  uint64_t unused = 0;
  bfc_set_writer(run, hash_bytes, &unused, false);
  bfc_set_dump_writer(run, NULL, NULL);
  for (size_t skipped = test->code.count % 3; skipped; skipped--) {
    for (size_t i = 0; i < test->input.count; i++) {
      char byte = test->input.items[(i + 1) % test->input.count];
      bfc_feed(run, (i + skipped) % 4 ? &test->input.items[i] : &byte, 1);
    }
    bfc_close_input(run);
    bfc_resume(run, REFERENCE_FUEL);
    if (bfc_reset(run, program)) abort();
  }
  bfc_set_writer(run, NULL, NULL, false);
}

static Outcome observe(bfc_run **reused, const Case *test, const Variant *variant, uint64_t fuel) {
  Outcome outcome = {.status = BFC_BAD_SOURCE};
  bfc_program *program = compile_case(test, variant, false);
  if (!program) return outcome;
  if (*reused ? bfc_reset(*reused, program) != BFC_OK : !(*reused = bfc_run_new(program))) abort();
  bfc_run *run = *reused;
  if (!test->max_output && (variant->speculation || variant->tiering)) rehearse(run, program, test);
  bfc_set_writer(run, hash_bytes, &outcome.output_hash, false);
  bfc_set_dump_writer(run, hash_bytes, &outcome.dump_hash);
  outcome.status = drive(run, &test->input, variant->slice, fuel);
  outcome.offset = bfc_run_error(run)->offset;
  outcome.bytes_read = bfc_count(run, BFC_BYTES_READ);
  outcome.steps = bfc_count(run, BFC_STEPS);
  int64_t pointer = bfc_pointer(run);
  bool is_exact = outcome.status == BFC_OK || strstr(bfc_run_error(run)->message, "--max-steps");
  for (int64_t i = -CELLS_COMPARED; is_exact && i <= CELLS_COMPARED; i++) {
    mix(&outcome.tape_hash, bfc_cell(run, i));
    if (ABS(pointer + i) > CELLS_COMPARED) mix(&outcome.tape_hash, bfc_cell(run, pointer + i));
  }
  if (is_exact) mix(&outcome.tape_hash, (uint64_t)pointer);
  bfc_program_free(program);
  return outcome;
}

void limit_case(Case *test, bfc_run **run, uint64_t seed) {
  const Variant reference = {.engine = "reference"};
  snprintf(test->max_steps, sizeof test->max_steps, "%" PRIu64, UINT64_MAX);
  uint64_t steps =
      observe(run, test, &reference, test->max_output ? BFC_UNLIMITED : REFERENCE_FUEL).steps;
  mix(&seed, steps);
  uint64_t limit = (seed >> 16) % (steps + 2), kind = (seed >> 8) % 5;
  if (kind > 1 && !test->max_output) limit += STEPS_OF_A_SCAN;
  if (kind) snprintf(test->max_steps, sizeof test->max_steps, "%" PRIu64, limit);
}

static Verdict compare(bfc_run **run, const Case *test, const Variant *variants, size_t count,
                       Variant *culprit) {
  uint64_t scale = test->max_output ? 1 << 14 : 1;
  Outcome expected = observe(run, test, &(Variant){.engine = "reference"}, scale * REFERENCE_FUEL);
  if (expected.status == BFC_PAUSED) return TOO_LONG;
  for (size_t i = 0; i < count; i++) {
    *culprit = variants[i];
    Outcome actual = observe(run, test, culprit, scale * VARIANT_FUEL);
    if (memcmp(&actual, &expected, sizeof actual) != 0) return DIFFERED;
  }
  return AGREED;
}

Verdict compare_one(bfc_run **run, const Case *test, const Variant *variant) {
  return compare(run, test, variant, 1, &(Variant){0});
}

static const char *const BACK_ENDS[] = {VM_ENGINE, "jit"};

// Each tiering on each back end, alone and under each kind of speculation. Without a static pass,
// the loops that it would have taken are left to the traces. Small slices stop the run everywhere.
static Variant *add_tier_changes(Variant *end, size_t turn) {
  static const char *const PASSES_OFF[] = {NULL, "leaps", NULL, "multiply", "scan"};
  const char *tiering, *speculation;
  for (size_t i = 0; (tiering = bfc_choice("tiering", i, NULL)); i++) {
    for (size_t j = 0; (speculation = bfc_choice("speculation", j, NULL)); j++) {
      for (size_t k = 0; k < COUNT_OF(BACK_ENDS); k++, turn++) {
        *end++ = (Variant){BACK_ENDS[k], .tiering = tiering, .speculation = speculation,
                           .pass_off = PASSES_OFF[turn % COUNT_OF(PASSES_OFF)],
                           .slice = turn % 3 ? 0 : 1 + turn % 61};
      }
    }
  }
  return end;
}

// Cases take turns with those variants, two at a time, so that millions can be run.
Verdict compare_tier_changes(bfc_run **run, const Case *test, Variant *culprit) {
  Variant variants[MAX_VARIANTS], *end = add_tier_changes(variants, test->code.count);
  size_t turn = test->code.count + test->input.count + strlen(test->cell) + strlen(test->tape);
  return compare(run, test, variants + turn % ((size_t)(end - variants) / 2) * 2, 2, culprit);
}

// With the thresholds that users have.
Verdict compare_long(bfc_run **run, const Case *test, Variant *culprit) {
  const Variant variants[] = {
      {.engine = VM_ENGINE}, {.engine = "jit"}, {VM_ENGINE, .pass_off = "leaps"}};
  return compare(run, test, variants, COUNT_OF(variants), culprit);
}

// The variants come from bfc's own tables, so a new engine, pass or vector level joins by itself.
// Those that change the IR take turns between the VM and native code.
Verdict compare_all(bfc_run **run, const Case *test, Variant *culprit) {
  Variant variants[MAX_VARIANTS], *end = variants;
  const char *name;
  size_t turn = test->code.count;
  for (size_t i = 1; (name = bfc_choice("engine", i, NULL)); i++)
    *end++ = (Variant){name, .is_whole = true};
  for (size_t i = 0; i < COUNT_OF(BACK_ENDS); i++) {
    *end++ = (Variant){BACK_ENDS[i], .is_whole = true, .slice = 1 + turn % 97};
    *end++ = (Variant){BACK_ENDS[(turn + i) % 2], .level = i ? "1" : "0", .tiering = "eager",
                       .is_whole = turn % 3};
  }
  end = add_tier_changes(end, turn);
  for (PassId pass = 0; pass < PASS_COUNT; pass++) {
    if (PASSES[pass].level == NEVER || pass == PASS_LAZY) continue;
    *end++ = (Variant){BACK_ENDS[turn++ % 2], .pass_off = PASSES[pass].name, .is_whole = true};
  }
  for (size_t i = 0; (name = bfc_choice("vector", i, NULL)); i++) {
    *end++ = (Variant){BACK_ENDS[turn++ % 2], .vector = name, .is_whole = true};
  }
  return compare(run, test, variants, (size_t)(end - variants), culprit);
}
