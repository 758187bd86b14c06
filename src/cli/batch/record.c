#include "cli/batch/record.h"

#include <string.h>

#include "base/unicode.h"
#include "cli/batch/base64.h"
#include "cli/batch/verdict.h"

enum { SEAL_DIGITS = 32 };

// A string escapes its quotes, so a key is found only where it is one.
static const char STATUS[] = ",\"status\":", TIMES[] = ",\"compile_us\":", SEAL[] = ",\"seal\":\"";

// A byte that is not part of a UTF-8 character becomes U+FFFD.
static void write_string(const char *bytes, size_t size, Text *out) {
  text_puts(out, "\"");
  size_t written = 0;
  for (size_t at = 0, length; at < size; at += MAX(length, 1)) {
    uint32_t character;
    length = utf8_decode(bytes + at, size - at, &character);
    bool is_quoted = length && (character == '\n' || character == '"' || character == '\\');
    bool is_coded = !length || character < ' ' || (character >= 0x7F && character < 0xA0) ||
                    character == 0x2028 || character == 0x2029;
    if (!is_quoted && !is_coded) continue;
    text_append(out, bytes + written, at - written);
    written = at + MAX(length, 1);
    if (is_quoted) {
      text_append(out, (char[]){'\\', (char)(character == '\n' ? 'n' : character)}, 2);
    } else {
      text_printf(out, "\\u%04x", length ? character : 0xFFFD);
    }
  }
  if (size) text_append(out, bytes + written, size - written);
  text_puts(out, "\"");
}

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
  write_string(string, strlen(string), out);
}

void write_record_head(const Job *job, Text *out) {
  write_number("{\"job\":", job->number, out);
  text_puts(out, ",\"id\":");
  if (job->has_numeric_id) {
    text_append(out, job->id.items, job->id.count);
  } else {
    write_string(job->id.items, job->id.count, out);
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
  write_number(",\"first_difference\":", first_difference(job), out);
  const char *hint = explain_difference(job);
  if (hint) write_text(",\"hint\":", hint, out);
}

static void write_output(const Job *job, bool names_file, Text *out) {
  if (names_file) {
    text_puts(out, ",\"output_file\":\"");
    job_name_output(job, out);
    text_puts(out, "\"");
  } else if (utf8_is_valid(job->output.items, job->output.count)) {
    text_puts(out, ",\"output\":");
    write_string(job->output.items, job->output.count, out);
  } else {
    text_puts(out, ",\"output_base64\":\"");
    base64_encode(&job->output, out);
    text_puts(out, "\"");
  }
}

void write_record(Job *job, bool names_file) {
  Text *out = &job->record;
  out->count = 0;
  out->failed |= !RESERVE(*out, 200 + job->id.count);
  write_record_head(job, out);
  text_puts(out, job->has_passed ? "\"passed\"" : job->error.status ? "\"error\"" : "\"failed\"");
  write_number(",\"exit\":", job->error.status, out);
  size_t times = out->count;
  write_number(TIMES, (uint64_t)(job->compile_seconds * 1e6), out);
  write_number(",\"run_us\":", (uint64_t)(job->run_seconds * 1e6), out);
  text_puts(out, SEAL);
  text_extend(out, SEAL_DIGITS);
  size_t rest = out->count;
  text_puts(out, "\"");
  if (!job->has_passed) write_cause(job, out);
  write_output(job, names_file, out);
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

bool record_has_seal(const Job *job) { return strstr(job->record.items, SEAL); }

bool record_is_true(const Job *job, bool names_file) {
  const char *times = strstr(job->record.items, TIMES), *seal = times ? strstr(times, SEAL) : NULL;
  if (!seal || strnlen(seal += strlen(SEAL), SEAL_DIGITS) < SEAL_DIGITS) return false;
  char right[SEAL_DIGITS];
  compute_seal(job, times, seal + SEAL_DIGITS, names_file, right);
  return memcmp(right, seal, SEAL_DIGITS) == 0;
}
