// A job's result in words: as a line of JSON, and for a person.
#include <inttypes.h>
#include <string.h>

#include "cli/batch/batch.h"

enum { CONTEXT = 24 };

static const char BASE64[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

static void base64_encode(const Text *bytes, Text *out) {
  for (size_t at = 0; at < bytes->count; at += 3) {
    size_t size = MIN(bytes->count - at, 3);
    uint32_t bits = 0;
    char group[] = "====";
    for (size_t i = 0; i < size; i++)
      bits |= (uint32_t)(uint8_t)bytes->items[at + i] << (16 - 8 * i);
    for (size_t i = 0; i <= size; i++) group[i] = BASE64[bits >> (18 - 6 * i) & 63];
    text_append(out, group, 4);
  }
}

bool base64_decode(const char *text, size_t size, Text *out) {
  while (size && text[size - 1] == '=') size--;
  uint32_t bits = 0;
  for (size_t i = 0; i < size; i++) {
    const char *digit = memchr(BASE64, text[i], sizeof BASE64 - 1);
    if (!digit) return false;
    bits = bits << 6 | (uint32_t)(digit - BASE64);
    if (i % 4) text_append(out, &(uint8_t){(uint8_t)(bits >> (6 - 2 * (i % 4)))}, 1);
  }
  return size % 4 != 1;
}

// A byte that is not part of a UTF-8 character becomes U+FFFD.
static void write_string(const char *bytes, size_t size, Text *out) {
  text_puts(out, "\"");
  for (size_t at = 0, length; at < size; at += MAX(length, 1)) {
    uint32_t character;
    length = utf8_decode(bytes + at, size - at, &character);
    if (character == '\n') {
      text_puts(out, "\\n");
    } else if (character == '"' || character == '\\') {
      text_printf(out, "\\%c", bytes[at]);
    } else if (!length || character < ' ' || (character >= 0x7F && character < 0xA0) ||
               character == 0x2028 || character == 0x2029) {
      text_printf(out, "\\u%04x", length ? character : 0xFFFD);
    } else {
      text_append(out, bytes + at, length);
    }
  }
  text_puts(out, "\"");
}

static size_t first_difference(const Job *job) {
  size_t at = 0, common = MIN(job->output.count, job->expected.count);
  while (at < common && job->output.items[at] == job->expected.items[at]) at++;
  return at;
}

void write_record_head(const Job *job, Text *out) {
  text_printf(out, "{\"job\":%" PRIu64 ",\"id\":", job->number);
  if (job->has_numeric_id) {
    text_append(out, job->id.items, job->id.count);
  } else {
    write_string(job->id.items, job->id.count, out);
  }
  text_puts(out, ",\"status\":");
}

void write_record(const Job *job, const char *output_file, Text *out) {
  const bfc_error *error = &job->error;
  bool passed = job_passed(job);
  write_record_head(job, out);
  text_printf(out, "\"%s\",\"exit\":%d,\"compile_us\":%" PRIu64 ",\"run_us\":%" PRIu64,
              passed          ? "passed"
              : error->status ? "error"
                              : "failed",
              error->status, (uint64_t)(job->compile_seconds * 1e6),
              (uint64_t)(job->run_seconds * 1e6));
  if (error->status) {
    text_puts(out, ",\"error\":");
    write_string(error->message, strlen(error->message), out);
    if (error->line) text_printf(out, ",\"line\":%u,\"column\":%u", error->line, error->column);
  } else if (!passed) {
    text_printf(out, ",\"first_difference\":%zu", first_difference(job));
  }
  if (output_file) {
    text_puts(out, ",\"output_file\":");
    write_string(output_file, strlen(output_file), out);
  } else if (utf8_is_valid(job->output.items, job->output.count)) {
    text_puts(out, ",\"output\":");
    write_string(job->output.items, job->output.count, out);
  } else {
    text_puts(out, ",\"output_base64\":\"");
    base64_encode(&job->output, out);
    text_puts(out, "\"");
  }
  text_puts(out, "}\n");
}

static void show_around(FILE *stream, const char *label, const Text *text, size_t place) {
  size_t from = place > CONTEXT ? place - CONTEXT : 0, to = MIN(place + CONTEXT, text->count);
  fprintf(stream, "  %s %s\"", label, from ? "..." : "");
  for (size_t at = from; at < to; at++) {
    uint8_t byte = (uint8_t)text->items[at];
    if (byte == '\n') {
      fputs("\\n", stream);
    } else {
      fprintf(stream, byte >= ' ' && byte < 0x7F && byte != '\\' ? "%c" : "\\x%02X", byte);
    }
  }
  fprintf(stream, "\"%s\n", to < text->count ? "..." : "");
}

void write_failure(const Job *job, FILE *stream) {
  fputs("FAIL ", stream);
  print_plain(stream, job->id.count ? job->id.items : "");
  if (job->error.status) {
    fprintf(stream, ": exit status %d\n", job->error.status);
    print_diagnostic(stream, job->is_inline ? "code" : job->source.items, "error", &job->error);
    return;
  }
  size_t place = first_difference(job), line = 1;
  for (size_t at = 0; at < place; at++) line += job->output.items[at] == '\n';
  fprintf(stream, ": the output differs at byte %zu, on line %zu\n", place, line);
  show_around(stream, "expected", &job->expected, place);
  show_around(stream, "got     ", &job->output, place);
}
