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

typedef enum { EXACTLY, BUT_FOR_LINE_ENDS, BUT_FOR_TRAILING_SPACE } Strictness;

// Returns the offset past the white space at `at` if that ends a line or the text, and else `at`.
// `*plain_until` remembers a run that ends neither, so that none is measured twice.
static size_t skip_trailing_space(const Text *text, size_t at, size_t *plain_until) {
  if (at < *plain_until || at == text->count) return at;
  size_t end = at + strspn(text->items + at, " \t\f\v");
  if (end == text->count || line_end_at(text, end)) return end;
  *plain_until = end;
  return at;
}

static bool only_space_follows(const Text *text, size_t at, const char *spaces) {
  return at == text->count || strspn(text->items + at, spaces) == text->count - at;
}

static Agreement compare(const Text *got, const Text *expected, Strictness strictness) {
  size_t i = 0, j = 0, plain_until[2] = {0};
  for (;;) {
    if (strictness == BUT_FOR_TRAILING_SPACE) {
      i = skip_trailing_space(got, i, &plain_until[0]);
      j = skip_trailing_space(expected, j, &plain_until[1]);
    }
    if (i == got->count || j == expected->count) break;
    if (strictness != EXACTLY && line_end_at(got, i) && line_end_at(expected, j)) {
      i += line_end_at(got, i);
      j += line_end_at(expected, j);
    } else if (got->items[i] == expected->items[j]) {
      i++, j++;
    } else {
      break;
    }
  }
  const char *spaces = strictness == BUT_FOR_TRAILING_SPACE ? " \t\f\v\r\n" : "";
  return (Agreement){i, j,
                     only_space_follows(got, i, spaces) && only_space_follows(expected, j, spaces)};
}

static Agreement compare_job(const Job *job) {
  return compare(&job->output, &job->expected,
                 job->ignores_trailing_space ? BUT_FOR_TRAILING_SPACE
                 : job->ignores_line_ends    ? BUT_FOR_LINE_ENDS
                                             : EXACTLY);
}

bool output_is_expected(const Job *job) {
  if (job->ignores_line_ends || job->ignores_trailing_space) return compare_job(job).is_whole;
  return job->output.count == job->expected.count &&
         (!job->output.count || !memcmp(job->output.items, job->expected.items, job->output.count));
}

size_t first_difference(const Job *job) { return compare_job(job).got; }

static bool agree_but_for_line_ends(const Text *got, const Text *expected) {
  Agreement place = compare(got, expected, BUT_FOR_LINE_ENDS);
  return only_space_follows(got, place.got, "\r\n") &&
         only_space_follows(expected, place.expected, "\r\n");
}

const char *explain_difference(const Job *job) {
  const Text *got = &job->output, *expected = &job->expected;
  if (compare(got, expected, BUT_FOR_LINE_ENDS).is_whole) {
    return "only the line ends differ (CRLF, CR or LF); --ignore-line-ends accepts that";
  }
  if (agree_but_for_line_ends(got, expected))
    return "only the line ends after the last line differ; --ignore-trailing-space accepts that";
  if (compare(got, expected, BUT_FOR_TRAILING_SPACE).is_whole)
    return "only white space at the ends of lines differs; --ignore-trailing-space accepts that";
  if (!expected->count) return NULL;
  Encoding encoding = guess_encoding(expected->items, expected->count);
  if (encoding.unit == 1 && !encoding.mark) return NULL;
  Text decoded = {0};
  append_decoded(&decoded, expected->items + encoding.mark, expected->count - encoding.mark,
                 encoding);
  bool is_cause = !decoded.failed && compare(got, &decoded, BUT_FOR_TRAILING_SPACE).is_whole;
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
  if (!job->has_expected) {
    fputs(": " NOTHING_TO_COMPARE "\n", stream);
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
