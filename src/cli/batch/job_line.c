// A line of a jobs file. docs/batch.md describes its fields.
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "cli/batch/batch.h"

#ifdef HAVE_JANSSON
#include <jansson.h>

const bool HAS_JSON = true;

static bfc_status refuse(Job *job, const char *field, const char *problem) {
  return fail(&job->error, BFC_BAD_USAGE, "job %" PRIu64 ": \"%.40s\" %s", job->number, field,
              problem);
}

// A string that C can hold whole, or NULL.
static const char *plain_string(const json_t *value) {
  const char *string = json_string_value(value);
  return string && strlen(string) == json_string_length(value) ? string : NULL;
}

static bool is_path(const json_t *value) {
  return plain_string(value) && strcmp(plain_string(value), "-") != 0;
}

// `form` is what follows "input" or "expected" in the field's name.
static bfc_status take_bytes(Job *job, const char *field, const char *form, const json_t *value,
                             Text *out) {
  const char *string = json_string_value(value);
  size_t size = json_string_length(value);
  if (!string) return refuse(job, field, "must be a string");
  if (out->items) return refuse(job, field, "repeats what another field gives");
  text_puts(out, "");
  if (strcmp(form, "_file") == 0) {
    return is_path(value) ? read_file(string, MAX_JOB_FILE, out, &job->error)
                          : refuse(job, field, "must name a file");
  }
  if (strcmp(form, "_base64") == 0) {
    return base64_decode(string, size, out) ? BFC_OK : refuse(job, field, "is not valid base64");
  }
  text_append(out, string, size);
  return *form ? refuse(job, field, "is not a field of a job") : BFC_OK;
}

static bfc_status take_option(Job *job, const bfc_options *base, const char *field,
                              const json_t *value) {
  char name[48], number[400];
  const char *text = plain_string(value);
  snprintf(name, sizeof name, "%s", field);
  for (char *underscore; (underscore = strchr(name, '_'));) *underscore = '-';
  if (json_is_boolean(value)) text = json_is_true(value) ? "yes" : "no";
  if (json_is_number(value)) {
    double real = json_number_value(value);
    snprintf(number, sizeof number, "%.9f", real);
    if (strstr(number, ".000000000")) *strchr(number, '.') = 0;
    text = number;
  }
  if (!text) return refuse(job, field, "must be a string, a number, true or false");
  if (!job->options && !(job->options = bfc_options_new(base))) {
    return fail_out_of_memory(&job->error);
  }
  bool is_limit = strcmp(name, "timeout") == 0 || strncmp(name, "max-", 4) == 0;
  if (!is_limit) text_printf(&job->language, "%s=%zu:%s,", name, strlen(text), text);
  return set_option(job->options, name, text, &job->error);
}

static bfc_status take_field(Job *job, const bfc_options *base, const char *field,
                             const json_t *value) {
  if (json_is_null(value)) return BFC_OK;
  if (strcmp(field, "id") == 0) {
    bool is_valid = json_is_integer(value) || json_is_string(value);
    return is_valid ? BFC_OK : refuse(job, field, "must be a string or a whole number");
  }
  if (strcmp(field, "path") == 0 || strcmp(field, "code") == 0) {
    job->is_inline = field[0] == 'c';
    if (!job->is_inline && !is_path(value)) return refuse(job, field, "must name a file");
    return take_bytes(job, field, "", value, &job->source);
  }
  if (strncmp(field, "input", 5) == 0) return take_bytes(job, field, field + 5, value, &job->input);
  if (strncmp(field, "expected", 8) != 0) return take_option(job, base, field, value);
  job->has_expected = true;
  return take_bytes(job, field, field + 8, value, &job->expected);
}

static void take_id(Job *job, const json_t *id) {
  job->has_numeric_id = !json_is_string(id);
  if (json_is_string(id)) {
    text_append(&job->id, json_string_value(id), json_string_length(id));
  } else {
    text_printf(&job->id, "%lld",
                json_is_integer(id) ? json_integer_value(id) : (json_int_t)job->number);
  }
}

static bfc_status take_fields(Job *job, const bfc_options *base, json_t *line) {
  const char *field;
  json_t *value;
  json_object_foreach(line, field, value) {
    if (take_field(job, base, field, value)) return job->error.status;
  }
  return job->source.items ? BFC_OK : refuse(job, "path", "or \"code\" is missing");
}

bfc_status job_parse_line(Job *job, const bfc_options *base, bool in_full) {
  json_error_t cause;
  json_t *line =
      json_loadb(job->text.items, job->text.count, JSON_ALLOW_NUL | JSON_REJECT_DUPLICATES, &cause);
  take_id(job, json_object_get(line, "id"));
  bfc_status status = BFC_OK;
  if (in_full && json_is_object(line)) {
    status = take_fields(job, base, line);
  } else if (in_full) {
    bool is_wide = memchr(job->text.items, 0, job->text.count);
    status = fail(&job->error, BFC_BAD_USAGE, "job %" PRIu64 ", column %d: not a JSON object: %s",
                  job->number, line ? 1 : MAX(cause.column, 1),
                  is_wide ? "it holds zero bytes; save the file as UTF-8"
                  : line  ? "it is an array"
                          : cause.text);
  }
  json_decref(line);
  return status;
}
#else
const bool HAS_JSON = false;

// Without the library a jobs file is refused when it is opened.
bfc_status job_parse_line(Job *job, const bfc_options *base, bool in_full) {
  (void)base, (void)in_full;
  return fail(&job->error, BFC_BAD_USAGE, "this bfc cannot read JSON");
}
#endif
