#include "cli/batch/grades.h"

#include <stdlib.h>
#include <string.h>

#include "cli/batch/record.h"
#include "cli/batch/report_csv.h"

typedef enum { NOT_RUN, PASSED, UNCHECKED, WRONG, INVALID, ERROR, LIMIT } Mark;
static const char *const MARKS[] = {"", "ok", "unchecked", "wrong", "invalid", "error", "limit"};

bool grades_open(Grades *grades, const Survey *survey) {
  *grades = (Grades){survey, calloc(survey->programs.count, survey->cases.count)};
  return grades->marks;
}

static Mark mark_of(const Job *job) {
  if (job->has_passed) return job->has_expected ? PASSED : UNCHECKED;
  switch (job->is_recalled ? record_exit_status(job) : job->error.status) {
    case BFC_OK: return job->has_expected ? WRONG : UNCHECKED;
    case BFC_BAD_SOURCE: return INVALID;
    case BFC_LIMIT: return LIMIT;
    default: return ERROR;
  }
}

bool grades_add(Grades *grades, const Job *job) {
  grades->marks[job->number - 1] = (uint8_t)mark_of(job);
  return job->number % grades->survey->cases.count == 0;
}

static const uint8_t *row_of(const Grades *grades, size_t program) {
  return grades->marks + program * grades->survey->cases.count;
}

static size_t score_of(const Grades *grades, size_t program) {
  size_t score = 0;
  for (size_t i = 0; i < grades->survey->cases.count; i++)
    score += row_of(grades, program)[i] == PASSED;
  return score;
}

// A case with no expected output can earn nothing.
static size_t full_score(const Survey *survey) {
  size_t score = 0;
  for (size_t i = 0; i < survey->cases.count; i++) score += !!survey->cases.items[i].expected;
  return score;
}

void grades_write_csv_header(const Grades *grades, Text *out) {
  const Cases *cases = &grades->survey->cases;
  text_puts(out, CSV_START "program,score,out_of");
  for (size_t i = 0; i < cases->count; i++) {
    text_puts(out, ",");
    csv_write_text(cases->items[i].name, strlen(cases->items[i].name), out);
  }
  text_puts(out, CSV_ROW_END);
}

void grades_write_csv_row(const Grades *grades, const Job *job, Text *out) {
  const Survey *survey = grades->survey;
  size_t program = (size_t)(job->number - 1) / survey->cases.count;
  csv_write_text(job->text.items, job->text.count, out);
  text_printf(out, ",%zu,%zu", score_of(grades, program), full_score(survey));
  for (size_t i = 0; i < survey->cases.count; i++)
    text_printf(out, ",%s", MARKS[row_of(grades, program)[i]]);
  text_puts(out, CSV_ROW_END);
}

static void print_cell(FILE *stream, const char *text, size_t width) {
  print_plain(stream, text);
  if (width) fprintf(stream, "%*s", (int)(width + 2 - plain_width(text)), "");
}

// 0 for the last column, which needs no padding.
static size_t column_width(const Grades *grades, size_t column) {
  const Survey *survey = grades->survey;
  if (column + 1 == survey->cases.count) return 0;
  size_t width = plain_width(survey->cases.items[column].name);
  for (size_t i = 0; i < survey->programs.count; i++)
    width = MAX(width, strlen(MARKS[row_of(grades, i)[column]]));
  return width;
}

void grades_print(const Grades *grades, FILE *stream) {
  const Survey *survey = grades->survey;
  size_t *widths = calloc(survey->cases.count, sizeof *widths), name_width = strlen("program");
  if (!widths) return;
  for (size_t i = 0; i < survey->programs.count; i++)
    name_width = MAX(name_width, plain_width(survey->programs.items[i].path));
  size_t out_of = full_score(survey);
  size_t score_width = MAX(2 * (size_t)snprintf(NULL, 0, "%zu", out_of) + 1, strlen("score"));
  print_cell(stream, "program", name_width);
  print_cell(stream, "score", score_width);
  for (size_t i = 0; i < survey->cases.count; i++)
    print_cell(stream, survey->cases.items[i].name, widths[i] = column_width(grades, i));
  fputs("\n", stream);
  for (size_t i = 0; i < survey->programs.count; i++) {
    if (row_of(grades, i)[0] == NOT_RUN) continue;
    char score[48];
    snprintf(score, sizeof score, "%zu/%zu", score_of(grades, i), out_of);
    print_cell(stream, survey->programs.items[i].path, name_width);
    print_cell(stream, score, score_width);
    for (size_t j = 0; j < survey->cases.count; j++)
      print_cell(stream, MARKS[row_of(grades, i)[j]], widths[j]);
    fputs("\n", stream);
  }
  free(widths);
}
