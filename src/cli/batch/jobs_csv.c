#include "cli/batch/jobs_csv.h"

#include <stdlib.h>
#include <string.h>

#include "base/unicode.h"
#include "cli/batch/json_string.h"

// Reads a cell into `cell`, with every line end as an LF. Returns where the next one starts, which
// is past `end` if there is none.
static const char *take_cell(CsvJobs *csv, const char *at, const char *end) {
  csv->cell.count = 0;
  text_puts(&csv->cell, "");
  bool is_quoted = at < end && *at == '"';
  for (at += is_quoted; at < end && (is_quoted || *at != csv->separator); at++) {
    bool is_pair = at + 1 < end && at[1] == (*at == '\r' ? '\n' : '"');
    if (*at == '"' && is_quoted && !is_pair) {
      is_quoted = false;
      continue;
    }
    text_append(&csv->cell, *at == '\r' ? "\n" : at, 1);
    at += is_pair && is_quoted && (*at == '"' || *at == '\r');
  }
  if (is_quoted) csv->flaw = "a cell's opening quote is never closed";
  return at + 1;
}

static void trim(Text *text) {
  if (text->failed) return;
  while (text->count && is_space(LAST(*text))) text->items[--text->count] = 0;
  size_t blanks = strspn(text->items, " \t\n");
  text->count -= blanks;
  memmove(text->items, text->items + blanks, text->count + 1);
}

static bool take_keys(CsvJobs *csv, const char *at, const char *end) {
  bool has_program = false;
  for (csv->keys.count = 0; at <= end;) {
    at = take_cell(csv, at, end);
    trim(&csv->cell);
    if (csv->cell.failed) return false;
    char *key = csv->cell.items;
    for (char *c = key; *c; c++) *c = (char)(*c == ' ' ? '_' : is_letter(*c) ? *c | 0x20 : *c);
    has_program |= strcmp(key, "path") == 0 || strcmp(key, "code") == 0;
    text_append(&csv->keys, key, strlen(key) + 1);
  }
  return has_program && !csv->keys.failed;
}

// With one column nothing separates, and a comma is part of the code.
bool csv_take_header(CsvJobs *csv, const char *line, size_t size) {
  for (const char *separator = "\t;,\n"; *separator; separator++) {
    csv->separator = *separator;
    if (*separator != '\n' && !memchr(line, *separator, size)) continue;
    if (take_keys(csv, line, line + size)) return true;
  }
  csv->separator = 0;
  return false;
}

static bool starts_with(const char *text, const char *start) {
  return strncmp(text, start, strlen(start)) == 0;
}

// Only options are tidied: white space, TRUE and decimal commas.
static void write_value(const char *key, Text *cell, Text *job) {
  bool is_data = strcmp(key, "code") == 0 || strcmp(key, "input") == 0 ||
                 strcmp(key, "expected") == 0 || strcmp(key, "dictionary") == 0;
  if (!is_data) trim(cell);
  const char *text = cell->items;
  bool is_true = is_in_any_case(text, "true"), is_id = strcmp(key, "id") == 0;
  if (!is_data && !is_id && (is_true || is_in_any_case(text, "false"))) {
    text_puts(job, is_true ? "true" : "false");
  } else if (is_id && cell->count - 1 < 18 && *text != '0' && !text[strspn(text, "0123456789")]) {
    text_puts(job, text);
  } else {
    char *comma = strchr(text, ',');
    if (comma && (starts_with(key, "timeout") || starts_with(key, "cpu"))) *comma = '.';
    json_write_string(text, cell->count, job);
  }
}

bool csv_take_row(CsvJobs *csv, const char *row, size_t size) {
  const char *key = csv->keys.items, *keys_end = key + csv->keys.count;
  csv->flaw = NULL;
  csv->job.count = 0;
  for (const char *at = row; at <= row + size; key += key < keys_end ? strlen(key) + 1 : 0) {
    at = take_cell(csv, at, row + size);
    csv->job.failed |= csv->cell.failed;
    if (!csv->cell.count || csv->job.failed) continue;
    if (key == keys_end) csv->flaw = "it has more cells than the header; quote those with commas";
    if (!*key) continue;
    text_puts(&csv->job, csv->job.count ? "," : "{");
    json_write_string(key, strlen(key), &csv->job);
    text_puts(&csv->job, ":");
    write_value(key, &csv->cell, &csv->job);
  }
  if (!utf8_is_valid(row, size)) csv->flaw = "it is in a legacy encoding; save it as CSV UTF-8";
  bool is_empty = !csv->job.count;
  text_puts(&csv->job, is_empty ? "{}" : "}");
  return !is_empty || csv->flaw || csv->job.failed;
}

void csv_free(CsvJobs *csv) {
  free(csv->keys.items);
  free(csv->cell.items);
  free(csv->job.items);
}
