// Where jobs come from: the programs and folders that were named, then the lines of a jobs file.
#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/batch/batch.h"

enum { CHUNK = 1 << 16, MAX_LINE = 1 << 30 };

static bool is_program(const char *name) {
  const char *dot = strrchr(name, '.');
  return dot && (strcmp(dot, ".b") == 0 || strcmp(dot, ".bf") == 0);
}

// Not alphasort, which goes by the locale: shards on different machines must agree.
static int by_name(const struct dirent **a, const struct dirent **b) {
  return strcmp((*a)->d_name, (*b)->d_name);
}

static int add_path(JobSource *source, const char *path) {
  char *copy = strdup(path);
  if (copy && PUSH(source->paths, copy)) return 0;
  free(copy);
  return complain(BFC_LIMIT, "out of memory");
}

// Links to folders are not followed, so the depth is bounded by the length of a path.
static int add_folder(JobSource *source, const char *folder) {  // NOLINT(misc-no-recursion)
  struct dirent **entries;
  int count = scandir(folder, &entries, NULL, by_name), status = 0;
  if (count < 0) return complain(BFC_BAD_USAGE, "cannot read %s: %s", folder, strerror(errno));
  for (int i = 0; i < count; i++) {
    const char *name = entries[i]->d_name;
    Text path = {0};
    struct stat kind;
    text_printf(&path, "%s%s%s", folder, folder[strlen(folder) - 1] == '/' ? "" : "/", name);
    if (path.failed && !status) status = complain(BFC_LIMIT, "out of memory");
    if (!status && name[0] != '.') {
      if (lstat(path.items, &kind) == 0 && S_ISDIR(kind.st_mode)) {
        status = add_folder(source, path.items);
      } else if (is_program(name)) {
        status = add_path(source, path.items);
      }
    }
    free(path.items);
    free(entries[i]);
  }
  free(entries);
  return status;
}

int source_open(JobSource *source, const Arguments *arguments) {
  struct stat kind;
  for (size_t i = 0; i < arguments->files.count; i++) {
    const char *path = arguments->files.items[i];
    size_t before = source->paths.count;
    bool is_folder = stat(path, &kind) == 0 && S_ISDIR(kind.st_mode);
    int status = is_folder ? add_folder(source, path) : add_path(source, path);
    if (status) return status;
    if (source->paths.count == before) {
      return complain(BFC_BAD_USAGE, "%s holds no .b or .bf file", path);
    }
  }
  for (size_t i = 0; i < source->paths.count; i++) {
    if (!is_part_of_job(arguments->output, source->paths.items[i])) continue;
    return complain(BFC_BAD_USAGE, "-o %s would overwrite a job's file", arguments->output);
  }
  if (!arguments->jobs_file) return 0;
  if (!HAS_JSON) {
    return complain(BFC_BAD_USAGE,
                    "this bfc was built without Jansson, which --jobs-file needs; add it with "
                    "`make deps all`");
  }

  int status = open_input(&source->stream, arguments->jobs_file);
  if (status) source->stream = (Stream){0};
  if (!status && fstat(source->stream.fd, &kind) == 0 && S_ISREG(kind.st_mode)) {
    source->file_size = (double)kind.st_size;
  }
  return status;
}

int source_close(JobSource *source) {
  for (size_t i = 0; i < source->paths.count; i++) free(source->paths.items[i]);
  free(source->paths.items);
  free(source->buffer.items);
  if (source->stream.fd > STDERR_FILENO) close(source->stream.fd);
  return report_stream(&source->stream, "read");
}

static bool read_more(JobSource *source) {
  Text *buffer = &source->buffer;
  buffer->count -= source->taken;
  if (source->taken) memmove(buffer->items, buffer->items + source->taken, buffer->count);
  source->taken = 0;
  if (buffer->count > MAX_LINE || !RESERVE(*buffer, buffer->count + CHUNK + 1)) {
    source->stream.error = buffer->count > MAX_LINE ? EFBIG : ENOMEM;
    return false;
  }
  ptrdiff_t size = stream_read(&source->stream, buffer->items + buffer->count, CHUNK);
  source->has_ended = !size;
  return size >= 0 && text_extend(buffer, (size_t)size);
}

const char *source_line(JobSource *source, size_t *size) {
  for (size_t searched = 0; source->stream.name;) {
    size_t left = source->buffer.count - source->taken;
    const char *line = left ? source->buffer.items + source->taken : "";
    const char *end = memchr(line + searched, '\n', left - searched);
    if (end || source->has_ended) {
      *size = end ? (size_t)(end - line) : left;
      source->taken += *size + !!end;
      source->bytes_used += (double)(*size + !!end);
      return left ? line : NULL;
    }
    searched = left;
    if (!read_more(source)) break;
  }
  return NULL;
}

bool source_next(JobSource *source, Job *job) {
  if (source->next_path < source->paths.count) {
    text_puts(&job->text, source->paths.items[source->next_path++]);
    if (!source->stream.name)
      job->progress = (double)source->next_path / (double)source->paths.count;
    return true;
  }
  size_t size;
  for (const char *line; (line = source_line(source, &size));) {
    if (size >= 3 && memcmp(line, "\xEF\xBB\xBF", 3) == 0) line += 3, size -= 3;
    if (strspn(line, " \t\r") >= size) continue;
    text_append(&job->text, line, size);
    job->is_line = true;
    if (source->file_size) job->progress = source->bytes_used / source->file_size;
    return true;
  }
  return false;
}
