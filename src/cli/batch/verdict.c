#include "cli/batch/verdict.h"

#include <stdlib.h>
#include <string.h>

#include "cli/diagnostics.h"

enum { CONTEXT = 24 };

// How far the output and the expected output agree, in each.
typedef struct {
  size_t got, expected;
  bool is_whole;
} Agreement;

static size_t line_end_at(const Text *text, size_t at) {
  if (text->items[at] == '\r') return text->items[at + 1] == '\n' ? 2 : 1;
  return text->items[at] == '\n';
}

static Agreement compare(const Text *got, const Text *expected, bool ignores_line_ends) {
  size_t i = 0, j = 0;
  while (i < got->count && j < expected->count) {
    if (ignores_line_ends && line_end_at(got, i) && line_end_at(expected, j)) {
      i += line_end_at(got, i);
      j += line_end_at(expected, j);
    } else if (got->items[i] == expected->items[j]) {
      i++, j++;
    } else {
      break;
    }
  }
  return (Agreement){i, j, i == got->count && j == expected->count};
}

static Agreement compare_job(const Job *job) {
  return compare(&job->output, &job->expected, job->ignores_line_ends);
}

bool output_is_expected(const Job *job) {
  if (!job->has_expected) return true;
  if (job->ignores_line_ends) return compare_job(job).is_whole;
  return job->output.count == job->expected.count &&
         (!job->output.count || !memcmp(job->output.items, job->expected.items, job->output.count));
}

size_t first_difference(const Job *job) { return compare_job(job).got; }

static bool only_line_ends_follow(const Text *text, size_t at) {
  return at == text->count || strspn(text->items + at, "\r\n") == text->count - at;
}

static bool agree_but_for_line_ends(const Text *got, const Text *expected) {
  Agreement place = compare(got, expected, true);
  return only_line_ends_follow(got, place.got) && only_line_ends_follow(expected, place.expected);
}

const char *explain_difference(const Job *job) {
  const Text *got = &job->output, *expected = &job->expected;
  if (compare(got, expected, true).is_whole) {
    return "only the line ends differ (CRLF, CR or LF); --ignore-line-ends accepts that";
  }
  if (agree_but_for_line_ends(got, expected))
    return "only the line ends after the last line differ";
  if (!expected->count) return NULL;
  Encoding encoding = guess_encoding(expected->items, expected->count);
  if (encoding.unit == 1 && !encoding.mark) return NULL;
  Text decoded = {0};
  append_decoded(&decoded, expected->items + encoding.mark, expected->count - encoding.mark,
                 encoding);
  bool is_cause = !decoded.failed && agree_but_for_line_ends(got, &decoded);
  free(decoded.items);
  return !is_cause            ? NULL
         : encoding.unit == 1 ? "the expected output starts with a byte order mark; save it without"
         : encoding.unit == 2 ? "the expected output is in UTF-16; save it as UTF-8"
                              : "the expected output is in UTF-32; save it as UTF-8";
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
  Agreement place = compare_job(job);
  size_t line = 1;
  for (size_t at = 0; at < place.got; at++) line += job->output.items[at] == '\n';
  fprintf(stream, ": the output differs at byte %zu, on line %zu\n", place.got, line);
  show_around(stream, "expected", &job->expected, place.expected);
  show_around(stream, "got     ", &job->output, place.got);
  const char *cause = explain_difference(job);
  if (cause) fprintf(stream, "  %s\n", cause);
}
