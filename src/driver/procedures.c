// pbrain's procedures. The interpreters of source stop at `(`, `)` and `:`, so this is all there
// is.
#include <inttypes.h>
#include <string.h>

#include "driver/run.h"

enum { MAX_PROCEDURES = 1 << 16, MAX_CALLS = 1000000 };

// The index that the procedure of this value has, or would have.
static size_t place_of(const bfc_run *run, uint64_t value) {
  size_t low = 0, high = run->procedures.count;
  while (low < high) {
    size_t middle = low + (high - low) / 2;
    if (run->procedures.items[middle].value < value) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low;
}

static Procedure *find(const bfc_run *run, uint64_t value) {
  size_t place = place_of(run, value);
  bool is_there = place < run->procedures.count && run->procedures.items[place].value == value;
  return is_there ? &run->procedures.items[place] : NULL;
}

static bfc_status define(bfc_run *run, uint64_t value, uint32_t *position) {
  Procedure *procedure = find(run, value);
  if (!procedure) {
    size_t place = place_of(run, value), count = run->procedures.count;
    if (count == MAX_PROCEDURES)
      return fail(&run->error, BFC_LIMIT, "there are more than 65,536 procedures");
    if (!RESERVE(run->procedures, count + 1)) return fail_out_of_memory(&run->error);
    procedure = &run->procedures.items[place];
    memmove(procedure + 1, procedure, (run->procedures.count++ - place) * sizeof *procedure);
  }
  *procedure = (Procedure){value, *position + 1};
  const Outline *outline = &run->program->outline;
  *position = outline->items[outline_find(outline, *position)].close + 1;
  return BFC_OK;
}

static bfc_status call(bfc_run *run, uint64_t value, uint32_t *position) {
  const Procedure *procedure = find(run, value);
  if (!procedure || !procedure->body)
    return fail(&run->error, BFC_RUN_ERROR, "there is no procedure %" PRIu64 " to call", value);
  if (run->calls.count == MAX_CALLS)
    return fail(&run->error, BFC_LIMIT, "calls are nested more than 1,000,000 deep");
  if (!PUSH(run->calls, *position + 1)) return fail_out_of_memory(&run->error);
  *position = procedure->body;
  return BFC_OK;
}

bfc_status run_procedure_command(bfc_run *run, uint32_t *position) {
  const Source *source = &run->program->source;
  char command = source->code[*position];
  if (command == ')') {
    *position = run->calls.items[--run->calls.count];
    return BFC_OK;
  }
  if (run_commit(run, run->pointer, &run->error)) return run_blame(run);
  bfc_status status = (command == '(' ? define : call)(run, bfc_cell(run, run->pointer), position);
  return status ? source_locate(source, *position, &run->error) : BFC_OK;
}

uint32_t procedures_note(const bfc_run *run, char command) {
  const Procedure *old = command == '(' ? find(run, bfc_cell(run, run->pointer)) : NULL;
  return old ? old->body : command == ')' ? LAST(run->calls) : 0;
}

void procedures_undo(bfc_run *run, char command, uint64_t value, uint32_t noted) {
  Procedure *defined = command == '(' ? find(run, value) : NULL;
  if (defined) defined->body = noted;
  if (command == ')') run->calls.items[run->calls.count++] = noted;
  if (command == ':') run->calls.count--;
}
