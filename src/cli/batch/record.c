#include "cli/batch/record.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/unicode.h"
#include "cli/batch/base64.h"
#include "cli/batch/json_string.h"
#include "cli/batch/verdict.h"

enum { SEAL_DIGITS = 32 };

// A string escapes its quotes, so a key is found only where it is one.
static const char STATUS[] = ",\"status\":", EXIT[] = ",\"exit\":", TIMES[] = ",\"compile_us\":",
                  SEAL[] = ",\"seal\":\"";

// By hand, since printf would be a fifth of a small job's time.
static void write_number(const char *key, uint64_t number, Text *out) {
  char digits[20], *end = digits + sizeof digits, *start = end;
  do {
    *--start = (char)('0' + number % 10);
  } while (number /= 10);
  text_puts(out, key);
  text_append(out, start, (size_t)(end - start));
}

static void write_text(const char *key, const char *string, Text *out) {
  text_puts(out, key);
  json_write_string(string, strlen(string), out);
}

void write_record_head(const Job *job, const Text *id, Text *out) {
  write_number("{\"job\":", job->number, out);
  text_puts(out, ",\"id\":");
  if (job->has_numeric_id) {
    text_append(out, id->items, id->count);
  } else {
    json_write_string(id->items, id->count, out);
  }
  text_puts(out, STATUS);
}

// The seal covers all of the record but the times and itself, so equal runs give equal seals.
static void compute_seal(const Job *job, const char *times, const char *rest, bool names_file,
                         char seal[SEAL_DIGITS]) {
  const Text *record = &job->record;
  Digest digest = digest_add(job->identity, record->items, (size_t)(times - record->items));
  digest = digest_add(digest, rest, (size_t)(record->items + record->count - rest));
  if (names_file) digest = digest_add(digest, job->output.items, job->output.count);
  for (int i = 0; i < SEAL_DIGITS; i++) {
    seal[i] = "0123456789abcdef"[(i < 16 ? digest.low : digest.high) >> i % 16 * 4 & 15];
  }
}

static void write_cause(const Job *job, Text *out) {
  const bfc_error *error = &job->error;
  if (error->status) {
    write_text(",\"error\":", error->message, out);
    if (error->line) write_number(",\"line\":", error->line, out);
    if (error->line) write_number(",\"column\":", error->column, out);
    return;
  }
  if (!job->has_expected) {
    write_text(",\"hint\":", NOTHING_TO_COMPARE, out);
    return;
  }
  write_number(",\"first_difference\":", first_difference(job), out);
  const char *hint = explain_difference(job);
  if (hint) write_text(",\"hint\":", hint, out);
}

// A cut does not split a character, or text would be kept as bytes.
static Text kept_output(const Job *job, size_t most) {
  Text kept = job->output;
  if (kept.count <= most) return kept;
  kept.count = most;
  while (kept.count && most - kept.count < 3 && (kept.items[kept.count] & 0xC0) == 0x80)
    kept.count--;
  return kept;
}

static void write_output(const Job *job, bool names_file, size_t most, Text *out) {
  if (names_file) {
    text_puts(out, ",\"output_file\":\"");
    job_name_output(job, true, out);
    text_puts(out, "\"");
    return;
  }
  Text kept = kept_output(job, most);
  if (kept.count < job->output.count)
    write_number(",\"output_cut\":true,\"output_bytes\":", job->output.count, out);
  if (utf8_is_valid(kept.items, kept.count)) {
    text_puts(out, ",\"output\":");
    json_write_string(kept.items, kept.count, out);
  } else {
    text_puts(out, ",\"output_base64\":\"");
    base64_encode(&kept, out);
    text_puts(out, "\"");
  }
}

void write_record(Job *job, bool names_file, size_t most_output) {
  Text *out = &job->record;
  out->count = 0;
  out->failed |= !RESERVE(*out, 400 + job->id.count);
  write_record_head(job, &job->id, out);
  text_puts(out, job->has_passed ? "\"passed\"" : job->error.status ? "\"error\"" : "\"failed\"");
  write_number(EXIT, job->error.status, out);
  size_t times = out->count;
  write_number(TIMES, (uint64_t)(job->compile_seconds * 1e6), out);
  write_number(",\"run_us\":", (uint64_t)(job->run_seconds * 1e6), out);
  text_puts(out, SEAL);
  text_extend(out, SEAL_DIGITS);
  size_t rest = out->count;
  text_puts(out, "\"");
  if (job->has_steps) write_number(",\"steps\":", job->steps, out);
  if (job->test && *job->test->name) {
    write_text(",\"program\":", job->text.items, out);
    write_text(",\"case\":", job->test->name, out);
  }
  if (!job->has_expected && !job->error.status) text_puts(out, ",\"checked\":false");
  if (is_out_of_memory(&job->error)) text_puts(out, ",\"retry\":true");
  if (!job->has_passed) write_cause(job, out);
  write_output(job, names_file, most_output, out);
  text_puts(out, "}\n");
  if (out->failed) return;
  compute_seal(job, out->items + times, out->items + rest, names_file,
               out->items + rest - SEAL_DIGITS);
}

// Returns the end of the JSON string that starts at `at`, or `end`.
static const char *skip_string(const char *at, const char *end) {
  for (at++; at < end && *at != '"'; at++) at += *at == '\\';
  return at < end ? at + 1 : end;
}

Shape record_shape(const char *line, size_t size) {
  // `#` stands for a number, and `$` for a number or a string.
  static const char PATTERN[] = "{\"job\":#,\"id\":$,\"status\":$,\"exit\":#,\"compile_us\":#,";
  const char *at = line, *end = line + size;
  for (const char *wanted = PATTERN; *wanted; wanted++) {
    if (at == end) return TORN_RECORD;
    const char *start = at;
    if (*wanted == '$' && *at == '"') {
      at = skip_string(at, end);
    } else if (*wanted == '$' || *wanted == '#') {
      while (at < end && (*at == '-' || (*at >= '0' && *at <= '9'))) at++;
    } else {
      at += *at == *wanted;
    }
    if (at == start) return NO_RECORD;
  }
  while (at < end && *at != '}') at = *at == '"' ? skip_string(at, end) : at + 1;
  return at == end - 1 ? WHOLE_RECORD : at == end ? TORN_RECORD : NO_RECORD;
}

bool record_says_passed(const Job *job) {
  const char *status = strstr(job->record.items, STATUS);
  return status && strncmp(status + strlen(STATUS), "\"passed\",\"exit\":0,", 18) == 0;
}

FieldKind record_read_field(const Job *job, const char *key, Text *value) {
  char label[32];
  int length = snprintf(label, sizeof label, "\"%s\":", key);
  value->count = 0;
  const char *at = job->record.items;
  while ((at = strstr(at + 1, label)) && at[-1] != '{' && at[-1] != ',') continue;
  if (!at) return NO_FIELD;
  at += length;
  if (*at == '"') return json_read_string(at, value), STRING_FIELD;
  text_append(value, at, strspn(at, "-0123456789"));
  return NUMBER_FIELD;
}

bfc_status record_exit_status(const Job *job) {
  const char *exit = strstr(job->record.items, EXIT);
  return exit ? (bfc_status)strtol(exit + strlen(EXIT), NULL, 10) : BFC_BAD_USAGE;
}

bool record_blames_machine(const Job *job) {
  return strstr(job->record.items, ",\"error\":\"" OUT_OF_MEMORY_TEXT) ||
         strstr(job->record.items, ",\"retry\":true");
}

bool record_has_seal(const Job *job) { return strstr(job->record.items, SEAL); }

bool record_is_true(const Job *job, bool names_file) {
  const char *times = strstr(job->record.items, TIMES), *seal = times ? strstr(times, SEAL) : NULL;
  if (!seal || strnlen(seal += strlen(SEAL), SEAL_DIGITS) < SEAL_DIGITS) return false;
  char right[SEAL_DIGITS];
  compute_seal(job, times, seal + SEAL_DIGITS, names_file, right);
  return memcmp(right, seal, SEAL_DIGITS) == 0;
}
