#include "opt/passes.h"

#define X(id, name, level, run, summary) {name, level, run, summary},
const Pass PASSES[PASS_COUNT] = {PASS_LIST(X)};
#undef X

// These keep each bracket one of the source's, as tolls need.
static const PassId EARLY_PASSES[] = {PASS_OFFSETS, PASS_DEAD_LOOPS, PASS_CLEAR, PASS_MULTIPLY,
                                      PASS_SCAN};

// `blocks` leaves stores that `values` can drop, and closed forms leave work for both.
static const PassId LATE_PASSES[] = {PASS_VALUES,  PASS_BLOCKS, PASS_SHUTTLES, PASS_CLOSED_FORMS,
                                     PASS_SELECTS, PASS_VALUES, PASS_BLOCKS,   PASS_ROUND_TRIPS};

#ifdef BFC_CHECKED
enum { VERIFY = true };
#else
enum { VERIFY = false };
#endif

static bfc_status finish_step(const Ir *ir, const char *name, PassLog *log, bfc_error *error) {
  if (ir->failed) return fail_out_of_memory(error);
  log->steps[log->count].pass = name;
  log->steps[log->count++].nodes = ir->count;
  const char *fault = VERIFY ? ir_verify(ir) : NULL;
  return fault ? fail(error, BFC_BAD_USAGE, "internal error: %s left %s", name, fault) : BFC_OK;
}

static bfc_status run_pass(Ir *ir, PassId pass, PassSet passes, PassLog *log, bfc_error *error) {
  if (!has_pass(passes, pass)) return BFC_OK;
  PASSES[pass].run(ir);
  return finish_step(ir, PASSES[pass].name, log, error);
}

bfc_status optimize(Ir *ir, Span span, PassSet passes, PassLog *log, bfc_error *error) {
  bfc_status status = finish_step(ir, has_pass(passes, PASS_FOLD) ? "fold" : "parse", log, error);
  if (status) return status;
  if (ir->counted) passes &= ~(PassSet)UNCOUNTABLE_PASSES;
  (ir->is_translation ? insert_regions : insert_bounds_checks)(ir, span);
  status = finish_step(ir, "guards", log, error);
  for (size_t i = 0; i < COUNT_OF(EARLY_PASSES) && !status; i++)
    status = run_pass(ir, EARLY_PASSES[i], passes, log, error);
  if (!status && ir->counted) insert_tolls(ir, span);
  for (size_t i = 0; i < COUNT_OF(LATE_PASSES) && !status; i++)
    status = run_pass(ir, LATE_PASSES[i], passes, log, error);
  if (status) return status;
  if (ir->config->tape != TAPE_GROW) sink_bounds_checks(ir);
  if (has_pass(passes, PASS_CLOSED_FORMS) && !ir->is_translation) insert_bulk_walks(ir);
  insert_fuel(ir);
  status = finish_step(ir, "fuel", log, error);
  if (status) return status;
  ir_link(ir);
  return ir->is_translation ? BFC_OK : run_pass(ir, PASS_SWITCHES, passes, log, error);
}
