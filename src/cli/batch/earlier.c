#include "cli/batch/earlier.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "cli/batch/record.h"
#include "cli/diagnostics.h"

typedef enum { RECORD, DAMAGED, ZEROED, FOREIGN, NO_LINE } Line;

// ZEROED is a line with text after its zero bytes: damage, but only in a file that has records.
static Line read_line(Earlier *earlier) {
  errno = 0;
  ssize_t length = getline(&earlier->line, &earlier->capacity, earlier->file);
  if (length <= 0) return NO_LINE;
  const char *line = earlier->line;
  earlier->line_start = earlier->line_end;
  earlier->line_end += length;
  size_t size = (size_t)length;
  bool is_ended = line[size - 1] == '\n';
  size -= is_ended;
  size -= size && line[size - 1] == '\r';
  earlier->size = size;
  size_t legible = strnlen(line, size), zeros = legible;
  while (zeros < size && !line[zeros]) zeros++;
  Shape shape = record_shape(line, legible);
  if (shape == NO_RECORD) return FOREIGN;
  if (zeros < size) return ZEROED;
  if (!is_ended || legible < size) return DAMAGED;
  return shape == WHOLE_RECORD ? RECORD : earlier->records_end ? DAMAGED : FOREIGN;
}

static int fail_to_read(const Earlier *earlier) {
  bfc_error error;
  fail_file(&error, "read", earlier->name);
  return report(NULL, &error);
}

int earlier_open(Earlier *earlier, FILE *file, const char *name) {
  *earlier = (Earlier){.file = file, .name = name};
  uint64_t number = 0, first_zeroed = 0;
  int first = getc(file);
  ungetc(first, file);
  // This spares reading a line of any size from a file that is plainly something else.
  Line line = first > 0 && first != '{' ? FOREIGN : DAMAGED;
  while (line != FOREIGN && (line = read_line(earlier)) != NO_LINE) {
    number++;
    if (line == RECORD) earlier->records_end = earlier->line_end;
    if (line == ZEROED && !first_zeroed) first_zeroed = number;
  }
  if (line == NO_LINE && !feof(file)) return fail_to_read(earlier);
  if (line == FOREIGN || (first_zeroed && !earlier->records_end)) {
    return complain(BFC_BAD_USAGE,
                    "cannot resume: line %" PRIu64
                    " of %.200s is not a record, so the file is left "
                    "as it is; give the file that the batch wrote",
                    line == FOREIGN ? MAX(number, 1) : first_zeroed, name);
  }
  rewind(file);
  earlier->line_end = 0;
  return 0;
}

bool earlier_has_more(const Earlier *earlier) {
  return earlier->is_waiting || earlier->line_end < earlier->records_end;
}

static bool starts_as_record_of(Earlier *earlier, const Job *job, const Text *id) {
  Text *head = &earlier->head;
  head->count = 0;
  write_record_head(job, id, head);
  return !head->failed && strncmp(earlier->line, head->items, head->count) == 0;
}

int earlier_recall(Earlier *earlier, Job *job) {
  while (!earlier->is_waiting) {
    Line line = read_line(earlier);
    if (line == NO_LINE) return fail_to_read(earlier);
    earlier->is_waiting = line == RECORD;
    earlier->follows_damage |= line != RECORD;
  }
  if (earlier->follows_damage && strtoull(strchr(earlier->line, ':') + 1, NULL, 10) > job->number)
    return 0;
  bool is_own = starts_as_record_of(earlier, job, &job->id);
  // The program may have had no case of that name when it last ran.
  bool is_outdated = !is_own && job->test && starts_as_record_of(earlier, job, &job->text);
  if (is_own) {
    text_append(&job->record, earlier->line, earlier->size);
    text_puts(&job->record, "\n");
  }
  if (earlier->head.failed || job->record.failed || job->error.status)
    return complain(BFC_LIMIT, "out of memory");
  if (!is_own && !is_outdated) {
    return complain(BFC_BAD_USAGE,
                    "cannot resume: %.200s does not have job %" PRIu64
                    " of this batch; without "
                    "--resume the batch starts afresh",
                    earlier->name, job->number);
  }
  job->earlier_start = earlier->line_start;
  job->earlier_end = earlier->line_end;
  earlier->is_waiting = earlier->follows_damage = false;
  return 0;
}

void earlier_free(Earlier *earlier) {
  free(earlier->line);
  free(earlier->head.items);
}
