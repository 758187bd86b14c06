#include "cli/batch/jobs_file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/claims.h"

enum { CHUNK = 1 << 16, MAX_JOB = 1 << 30, MAX_TITLE_ROWS = 10, END = -1 };

int jobs_file_open(JobsFile *file, const char *path) {
  bfc_error error;
  struct stat kind;
  *file = (JobsFile){.stream = {STDIN_FILENO, "standard input", 0}, .start = -1};
  if (claim_input_path(path, "jobs file", &error)) return report(NULL, &error);
  int status = open_stream(&file->stream, path, O_RDONLY, "read");
  if (!status && fstat(file->stream.fd, &kind) == 0 && S_ISREG(kind.st_mode)) {
    file->start = lseek(file->stream.fd, 0, SEEK_CUR);
    file->size = kind.st_size - file->start;
  }
  return status;
}

int jobs_file_rewind(JobsFile *file) {
  free(file->undecoded.items);
  free(file->text.items);
  csv_free(&file->csv);
  *file = (JobsFile){
      .stream = file->stream, .start = file->start, .size = file->size, .is_rewound = true};
  if (lseek(file->stream.fd, file->start, SEEK_SET) < 0) file->stream.error = errno;
  return report_stream(&file->stream, "read");
}

void jobs_file_close(JobsFile *file) {
  free(file->undecoded.items);
  free(file->text.items);
  csv_free(&file->csv);
  if (file->stream.fd > STDERR_FILENO) close(file->stream.fd);
}

static void drop_start(Text *text, size_t size) {
  if (!size) return;
  text->count -= size;
  memmove(text->items, text->items + size, text->count + 1);
}

static void decode(JobsFile *file) {
  Text *bytes = &file->undecoded;
  if (!file->encoding.unit && (bytes->count >= 4 || file->has_ended)) {
    file->encoding = guess_encoding(bytes->items, bytes->count);
    drop_start(bytes, file->encoding.mark);
  }
  if (!file->encoding.unit) return;
  drop_start(bytes, append_decoded(&file->text, bytes->items, bytes->count, file->encoding));
  if (file->has_ended && bytes->count) text_put_utf8(&file->text, 0xFFFD);
}

// Returns 0, or an exit status. A read that a signal cut short is no end of the file.
static int read_more(JobsFile *file) {
  Text *bytes = &file->undecoded;
  drop_start(&file->text, file->taken);
  file->taken = 0;
  if (file->text.count > MAX_JOB)
    return complain(BFC_BAD_USAGE, "a job in %s is larger than 1 GiB", file->stream.name);
  if (!RESERVE(*bytes, bytes->count + CHUNK + 1)) return complain(BFC_LIMIT, "out of memory");
  ptrdiff_t size = stream_read(&file->stream, bytes->items + bytes->count, CHUNK);
  if (size < 0) return report_stream(&file->stream, "read") ? BFC_BAD_USAGE : BFC_LIMIT;
  text_extend(bytes, (size_t)size);
  file->bytes_read += size;
  file->has_ended = !size;
  decode(file);
  return file->text.failed ? complain(BFC_LIMIT, "out of memory") : 0;
}

// Returns the byte this far past what is taken, or END.
static inline int peek(JobsFile *file, size_t ahead) {
  while (UNLIKELY(file->taken + ahead >= file->text.count)) {
    if (file->has_ended || file->status || (file->status = read_more(file))) return END;
  }
  return (uint8_t)file->text.items[file->taken + ahead];
}

static bool is_blank(int byte) {
  return byte == ' ' || byte == '\t' || byte == '\r' || byte == '\n';
}

// Files that were joined have a byte order mark at each joint.
static int skip_to_job(JobsFile *file) {
  for (;; file->taken++) {
    int byte = peek(file, 0);
    if (byte == 0xEF && peek(file, 1) == 0xBB && peek(file, 2) == 0xBF) {
      file->taken += 2;
    } else if (byte == (file->is_in_array ? ']' : '[')) {
      file->is_in_array = !file->is_in_array;
    } else if (!is_blank(byte) && !(file->is_in_array && byte == ',')) {
      return byte;
    }
  }
}

// In JSON Lines a broken job ends with its line, and so harms no other. An object that starts with
// a line of its own, or stands in an array, ends where its brackets close.
static size_t measure_job(JobsFile *file) {
  int second = peek(file, 0) == '{' ? peek(file, 1) : END;
  bool spans_lines = file->is_in_array || second == '\n' || second == '\r';
  long depth = 0;
  bool is_in_string = false, is_escaped = false;
  for (size_t at = 0;; at++) {
    int byte = peek(file, at);
    if (byte == END) return at;
    if (byte == '\n' || byte == '\r') {
      if (depth <= 0 || (byte == '\n' && !spans_lines)) return at;
      if (!file->is_in_array && peek(file, at + 1) == '{') return at;
      is_in_string = is_escaped = false;
    } else if (is_in_string) {
      is_in_string = is_escaped || byte != '"';
      is_escaped = !is_escaped && byte == '\\';
    } else if (file->is_in_array && depth <= 0 && (byte == ',' || byte == ']')) {
      return at;
    } else {
      is_in_string = byte == '"';
      depth += (byte == '{' || byte == '[') - (byte == '}' || byte == ']');
    }
  }
}

// The bytes up to the end of the row that starts `from` past what is taken. A cell that starts with
// a quote may hold line ends.
static size_t measure_row(JobsFile *file, size_t from) {
  bool is_quoted = false, may_open = true;
  for (size_t at = from;; at++) {
    int byte = peek(file, at);
    if (byte == END || (!is_quoted && (byte == '\n' || byte == '\r'))) return at - from;
    if (byte == '"' && (is_quoted || may_open)) {
      may_open = true;  // two quotes stand for one
      is_quoted = !is_quoted;
    } else {
      may_open = byte == file->csv.separator;
    }
  }
}

// A file that does not start as JSON does is CSV, if one of its first rows is a header.
static void look_for_header(JobsFile *file) {
  size_t blanks = 0;
  while (is_blank(peek(file, blanks))) blanks++;
  int first = peek(file, blanks);
  if (first == '{' || first == '[' || first == END) return;
  for (size_t at = 0, rows = 0; rows <= MAX_TITLE_ROWS && peek(file, at) != END; at++) {
    if (peek(file, at) == '{') return;
    size_t size = measure_row(file, at);
    rows += !!size;
    at += size;
    if (file->status ||
        !csv_take_header(&file->csv, file->text.items + file->taken + at - size, size))
      continue;
    file->taken += at;
    return;
  }
  // A file that can be read twice is, and one warning will do.
  if (!file->status && !file->is_rewound) {
    complain(0, "%.200s is neither JSON nor CSV with a column named path or code",
             file->stream.name);
  }
}

static const char *next_row(JobsFile *file, size_t *size) {
  while (peek(file, 0) != END) {
    size_t length = measure_row(file, 0);
    if (file->status) return NULL;
    file->taken += MAX(length, 1);
    if (!length || !csv_take_row(&file->csv, file->text.items + file->taken - length, length))
      continue;
    if (file->csv.job.failed) return file->status = complain(BFC_LIMIT, "out of memory"), NULL;
    *size = file->csv.job.count;
    return file->csv.job.items;
  }
  return NULL;
}

const char *jobs_file_next(JobsFile *file, size_t *size) {
  if (!file->has_begun) look_for_header(file);
  file->has_begun = true;
  if (file->status) return NULL;
  if (file->csv.separator) return next_row(file, size);
  if (skip_to_job(file) == END) {
    if (file->is_in_array && !file->status) {
      file->status =
          complain(BFC_BAD_USAGE, "%s ends before its array does; it may have been cut short",
                   file->stream.name);
    }
    return NULL;
  }
  *size = measure_job(file);
  file->taken += *size;
  return file->status ? NULL : file->text.items + file->taken - *size;
}

double jobs_file_progress(const JobsFile *file) {
  double waiting = (double)((file->text.count - file->taken) * file->encoding.unit);
  return file->size > 0 ? ((double)file->bytes_read - waiting) / (double)file->size : 0;
}
