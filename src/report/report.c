// --stats and --profile, as text and as JSON. Every string in them is ours, so none needs escaping.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "report/cells.h"
#include "report/profile.h"
#include "report/traces.h"
#include "runtime/scan.h"

enum { TEXT_ROWS = 15, CODE_SHOWN = 40 };

// From the first cell that is committed or not 0 to the last. A bounds check commits more than is
// used.
static int64_t cells_used(const bfc_run *run) {
  const Tape *tape = &run->tape;
  int64_t first = tape->low - tape->stray, last = tape->high + tape->stray - 1;
  while (first < MIN(tape->low, run->pointer) && !tape_read(tape, first)) first++;
  int64_t committed = run->program->config.tape != TAPE_GROW ? run->furthest + 1 : tape->high;
  while (last >= MAX(committed, run->pointer + 1) && !tape_read(tape, last)) last--;
  return last - first + 1;
}

static const char *engine_name(const bfc_run *run) {
  return run->program->config.profile ? "profiling" : run->program->engine->name;
}

// Times are whole microseconds, which no locale can spell another way.
static uint64_t microseconds(double seconds) { return (uint64_t)(seconds * 1e6); }

static size_t bytecode_bytes(const Tiers *tiers) {
  size_t bytes = 0;
  for (size_t i = 0; i < tiers->units.count; i++)
    bytes += tiers->units.items[i]->backend.bytecode.size;
  return bytes;
}

static size_t native_bytes(const Tiers *tiers) {
  size_t bytes = 0;
  for (size_t i = 0; i < tiers->units.count; i++)
    bytes += tiers->units.items[i]->backend.native.code_bytes;
  return bytes;
}

// What the passes make of the whole program, whichever of its loops the run has compiled.
static PassLog log_of(const bfc_run *run, Text *out) {
  enum { MAX_LOGGED_NODES = 1 << 20 };
  Parsing how = program_parsing(run->program);
  how.most_nodes = MAX_LOGGED_NODES;
  Ir ir = {.spare_cells = spare_cells_for(&run->program->config)};
  PassLog log = {0};
  out->failed |= program_optimize(run->program, &how, 0, &ir, &log, NULL) != BFC_OK;
  ir_free(&ir);
  return log;
}

static void stats_as_text(const bfc_run *run, Text *out) {
  const bfc_program *program = run->program;
  const TierCounts *counts = &run->tiers.counts;
  PassLog log = log_of(run, out);
  text_printf(out, "engine            %s\n", engine_name(run));
  text_printf(out, "vector level      %s\n", VECTOR_LEVELS[program->config.vector].name);
  text_printf(out, "source            %u bytes, %u commands\n", program->source.size,
              source_count_commands(&program->source, program->config.extensions));
  for (size_t i = 0; i < log.count; i++)
    text_printf(out, "after %-11s %zu instructions\n", log.steps[i].pass, log.steps[i].nodes);
  text_printf(out,
              "units             %" PRIu64 " compiled, %" PRIu64 " entries, %" PRIu64
              " deoptimizations\n",
              counts->compiled, counts->entries, counts->deopts);
  text_printf(out,
              "fuel              %" PRIu64 " in the baseline interpreter, %" PRIu64 " in units\n",
              counts->baseline_fuel, counts->unit_fuel);
  text_printf(out, "bytecode          %zu bytes\n", bytecode_bytes(&run->tiers));
  text_printf(out, "native code       %zu bytes\n", native_bytes(&run->tiers));
  text_printf(out, "compile time      %.3f ms\n",
              (program->compile_seconds + counts->compile_seconds) * 1e3);
  text_printf(out, "run time          %.3f ms\n", run->seconds * 1e3);
  if (is_counted(&run->limits))
    text_printf(out, "steps             %" PRIu64 "\n", bfc_count(run, BFC_STEPS));
  text_printf(out, "tape used         %" PRId64 " cells\n", cells_used(run));
  summarize_speculation(&run->tiers, &program->source, false, out);
}

// Retired passes stay in the list, and `sections` are now units.
static void stats_as_json(const bfc_run *run, Text *out) {
  const bfc_program *program = run->program;
  const TierCounts *counts = &run->tiers.counts;
  PassLog log = log_of(run, out);
  text_printf(out, "{\"engine\":\"%s\",\"vector\":\"%s\",", engine_name(run),
              VECTOR_LEVELS[program->config.vector].name);
  text_printf(out, "\"source_bytes\":%u,\"commands\":%u,\"passes\":[", program->source.size,
              source_count_commands(&program->source, program->config.extensions));
  for (size_t i = 0; i < log.count; i++) {
    for (PassId pass = 0; i && i == log.count - 1 && pass < PASS_COUNT; pass++) {
      if (PASSES[pass].level != NEVER || !has_pass(program->passes, PASS_VALUES)) continue;
      text_printf(out, ",{\"name\":\"%s\",\"instructions\":%zu}", PASSES[pass].name,
                  log.steps[i - 1].nodes);
    }
    text_printf(out, "%s{\"name\":\"%s\",\"instructions\":%zu}", i ? "," : "", log.steps[i].pass,
                log.steps[i].nodes);
  }
  text_printf(out, "],\"bytecode_bytes\":%zu,\"native_bytes\":%zu,", bytecode_bytes(&run->tiers),
              native_bytes(&run->tiers));
  text_printf(out, "\"sections\":%zu,\"sections_compiled\":%" PRIu64 ",", run->tiers.units.count,
              counts->compiled);
  text_printf(out,
              "\"tiers\":{\"baseline_fuel\":%" PRIu64 ",\"unit_fuel\":%" PRIu64
              ",\"entries\":%" PRIu64 ",\"deoptimizations\":%" PRIu64 "},",
              counts->baseline_fuel, counts->unit_fuel, counts->entries, counts->deopts);
  text_printf(out, "\"compile_us\":%" PRIu64 ",\"run_us\":%" PRIu64 ",\"tape_cells\":%" PRId64,
              microseconds(program->compile_seconds + counts->compile_seconds),
              microseconds(run->seconds), cells_used(run));
  if (is_counted(&run->limits)) text_printf(out, ",\"steps\":%" PRIu64, bfc_count(run, BFC_STEPS));
  summarize_speculation(&run->tiers, &program->source, true, out);
  text_puts(out, "}\n");
}

// The start of a loop's commands, with runs counted, as in [->9+<9].
static void print_code(const bfc_program *program, const LoopProfile *loop, Text *out) {
  const char *code = program->source.code;
  size_t limit = out->count + CODE_SHOWN;
  uint32_t at = loop->start;
  for (; at <= loop->end && out->count < limit; at++) {
    if (!is_command(code[at], program->config.extensions)) continue;
    size_t run = strchr("+-<>", code[at]) ? strspn(code + at, (char[]){code[at], 0}) : 1;
    size_t count = program->source.has_counts ? source_count_at(&program->source, at) : run;
    if (count) text_append(out, code + at, 1);
    if (count < (program->source.has_counts ? 2 : 3)) continue;
    text_printf(out, "%zu", count);
    if (!program->source.has_counts) at += (uint32_t)run - 1;
  }
  text_puts(out, at <= loop->end ? " ...\n" : "\n");
}

static double percent(uint64_t part, uint64_t whole) {
  return 100.0 * (double)part / (double)MAX(whole, 1);
}

static void counts_as_text(const char *title, const OpcodeProfile *rows, size_t count, Text *out) {
  text_printf(out, "\n%14s  %s\n", "count", title);
  for (const OpcodeProfile *row = rows; row < rows + MIN(count, TEXT_ROWS); row++) {
    text_printf(out, "%14" PRIu64 "  %s%s%s\n", row->count, row->first, row->second ? " " : "",
                row->second ? row->second : "");
  }
}

static void profile_as_text(const bfc_run *run, const Profile *profile, const PlaceIndex *places,
                            Text *out) {
  text_printf(out, "%" PRIu64 " dispatches, %" PRIu64 " units of work\n\n", profile->dispatches,
              profile->work);
  text_printf(out, "%6s  %-11s %12s %13s  %-11s  %s\n", "work", "loop at", "entries", "trips",
              "made into", "code");
  for (size_t i = 0; i < MIN(profile->loops.count, TEXT_ROWS); i++) {
    const LoopProfile *loop = &profile->loops.items[i];
    Place place = places_find(places, loop->start);
    char at[24];
    snprintf(at, sizeof at, "%u:%u", place.line, place.column);
    text_printf(out, "%5.1f%%  %-11s %12" PRIu64 " %13" PRIu64 "  %-11s  ",
                percent(loop->work, profile->work), at, loop->entries, loop->trips, loop->form);
    print_code(run->program, loop, out);
  }
  counts_as_text("opcode", profile->opcodes.items, profile->opcodes.count, out);
  counts_as_text("pair of primitives", profile->pairs.items, profile->pairs.count, out);
  profile_traces(&run->tiers, places, false, out);
}

static void counts_as_json(const char *key, const OpcodeProfile *rows, size_t count, Text *out) {
  text_printf(out, ",\"%s\":{", key);
  for (const OpcodeProfile *row = rows; row < rows + count; row++) {
    text_printf(out, "%s\"%s%s%s\":%" PRIu64, row == rows ? "" : ",", row->first,
                row->second ? " " : "", row->second ? row->second : "", row->count);
  }
  text_puts(out, "}");
}

// Each instruction that ran: its offset in the bytecode listing, its runs and its jumps.
static void instructions_as_json(const bfc_run *run, Text *out) {
  const char *separator = "";
  text_puts(out, ",\"instructions\":[");
  const Backend *backend = &run->tiers.units.items[0]->backend;
  for (size_t at = 0; at < backend->bytecode.size; at++) {
    const uint64_t *hits = &backend->unit_hits[at * HIT_KINDS];
    if (!hits[HIT_STEPS]) continue;
    text_printf(out, "%s[%zu,%" PRIu64 ",%" PRIu64 "]", separator, at, hits[HIT_STEPS],
                hits[HIT_JUMPS]);
    separator = ",";
  }
  text_puts(out, "]");
}

static void profile_as_json(const bfc_run *run, const Profile *profile, const PlaceIndex *places,
                            Text *out) {
  text_printf(out, "{\"dispatches\":%" PRIu64 ",\"work\":%" PRIu64 ",\"loops\":[",
              profile->dispatches, profile->work);
  for (size_t i = 0; i < profile->loops.count; i++) {
    const LoopProfile *loop = &profile->loops.items[i];
    Place place = places_find(places, loop->start);
    text_printf(out, "%s{\"line\":%u,\"column\":%u,\"start\":%u,\"end\":%u,\"form\":\"%s\",",
                i ? "," : "", place.line, place.column, place.offset,
                MAX(place.offset, source_offset(places->source, loop->end)), loop->form);
    text_printf(out, "\"entries\":%" PRIu64 ",\"trips\":%" PRIu64 ",\"work\":%" PRIu64 "}",
                loop->entries, loop->trips, loop->work);
  }
  text_puts(out, "]");
  counts_as_json("opcodes", profile->opcodes.items, profile->opcodes.count, out);
  counts_as_json("pairs", profile->pairs.items, profile->pairs.count, out);
  instructions_as_json(run, out);
  profile_traces(&run->tiers, places, true, out);
  text_puts(out, "}\n");
}

static void report_profile(const bfc_run *run, bool as_json, Text *out) {
  Profile profile;
  PlaceIndex places = {0};
  if (!profile_build(&profile, run) || !places_build(&places, &run->program->source)) {
    out->failed = true;
  } else if (as_json) {
    profile_as_json(run, &profile, &places, out);
  } else {
    profile_as_text(run, &profile, &places, out);
  }
  profile_free(&profile);
  free(places.marks);
}

char *bfc_report(const bfc_run *run, const char *kind, bfc_error *error) {
  Text out = {0};
  bool is_profile = strcmp(kind, "profile") == 0 || strcmp(kind, "profile-json") == 0;
  if (strcmp(kind, "stats") == 0) {
    stats_as_text(run, &out);
  } else if (strcmp(kind, "stats-json") == 0) {
    stats_as_json(run, &out);
  } else if (strcmp(kind, "tape") == 0) {
    report_cells(run, &out);
  } else if (is_profile && run->program->config.profile && run->tiers.units.count) {
    report_profile(run, strchr(kind, '-'), &out);
  } else {
    fail(error, BFC_BAD_USAGE,
         is_profile ? "a %s needs a program compiled with the profile option"
                    : "there is no report '%.40s'",
         kind);
    return NULL;
  }
  return text_finish(&out, error);
}
