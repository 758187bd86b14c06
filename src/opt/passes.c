#include "opt/passes.h"

#define X(id, name, level, run, summary) {name, level, run, summary},
const Pass PASSES[PASS_COUNT] = {PASS_LIST(X)};
#undef X

// `blocks` leaves stores that `values` can drop, and closed forms leave work for both.
static const PassId SCHEDULE[] = {
    PASS_OFFSETS, PASS_DEAD_LOOPS, PASS_CLEAR,       PASS_MULTIPLY,     PASS_SCAN,
    PASS_VALUES,  PASS_BLOCKS,     PASS_SHUTTLES,    PASS_CLOSED_FORMS, PASS_SELECTS,
    PASS_VALUES,  PASS_BLOCKS,     PASS_ROUND_TRIPS,
};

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

bfc_status optimize(Ir *ir, Span span, PassSet passes, PassLog *log, bfc_error *error) {
  bfc_status status = finish_step(ir, has_pass(passes, PASS_FOLD) ? "fold" : "parse", log, error);
  if (status) return status;
  if (ir->counted) passes &= ~(PassSet)UNCOUNTABLE_PASSES;
  (ir->is_translation ? insert_regions : insert_bounds_checks)(ir, span);
  status = finish_step(ir, "guards", log, error);
  for (size_t i = 0; i < COUNT_OF(SCHEDULE) && !status; i++) {
    // Up to here each bracket is one of the source's.
    if (ir->counted && i && SCHEDULE[i - 1] == PASS_SCAN) insert_tolls(ir, span);
    if (!has_pass(passes, SCHEDULE[i])) continue;
    PASSES[SCHEDULE[i]].run(ir);
    status = finish_step(ir, PASSES[SCHEDULE[i]].name, log, error);
  }
  if (status) return status;
  if (ir->config->tape != TAPE_GROW) sink_bounds_checks(ir);
  insert_fuel(ir);
  status = finish_step(ir, "fuel", log, error);
  if (!status) ir_link(ir);
  return status;
}
