#include "cli/batch/report_csv.h"

#include <stdlib.h>
#include <string.h>

#include "base/unicode.h"
#include "cli/batch/record.h"

static const char *const COLUMNS[] = {
    "job",    "id",     "status",        "exit",        "compile_us",
    "run_us", "error",  "line",          "column",      "first_difference",
    "hint",   "output", "output_base64", "output_file", "output_bytes",
    "steps"};

void csv_write_text(const char *text, size_t size, Text *out) {
  if (!size) return;
  size_t first = 0;
  while (first < size && is_space(text[first])) first++;
  bool is_formula = *text == '\t' || (first < size && text[first] && strchr("=+-@", text[first]));
  text_puts(out, is_formula ? "\"'" : "\"");
  for (size_t at = 0, length; at < size; at += MAX(length, 1)) {
    uint32_t character;
    length = utf8_decode(text + at, size - at, &character);
    if (!length || (!is_printable(character) && character != '\n' && character != '\t')) {
      text_printf(out, "\\x%02X", (uint8_t)text[at]);
      length = 1;
      continue;
    }
    if (character == '"') text_puts(out, "\"");
    text_append(out, text + at, length);
  }
  text_puts(out, "\"");
}

void csv_write_header(Text *out) {
  text_puts(out, CSV_START);
  for (size_t i = 0; i < COUNT_OF(COLUMNS); i++) text_printf(out, "%s%s", i ? "," : "", COLUMNS[i]);
  text_puts(out, CSV_ROW_END);
}

void csv_write_job(const Job *job, Text *out) {
  Text value = {0};
  for (size_t i = 0; i < COUNT_OF(COLUMNS); i++) {
    if (i) text_puts(out, ",");
    if (job->has_passed && !job->has_expected && strcmp(COLUMNS[i], "status") == 0) {
      text_puts(out, "\"unchecked\"");
    } else if (record_read_field(job, COLUMNS[i], &value) == STRING_FIELD) {
      csv_write_text(value.items, value.count, out);
    } else {
      text_append(out, value.items, value.count);
    }
  }
  text_puts(out, CSV_ROW_END);
  out->failed |= value.failed;
  free(value.items);
}
