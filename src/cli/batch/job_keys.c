#include "cli/batch/job_keys.h"

#include <ctype.h>
#include <pthread.h>
#include <string.h>
#include <strings.h>

#include "cli/batch/digest.h"
#include "cli/diagnostics.h"

enum { MAX_KEY = 32, MAX_WARNED = 32 };

static const char *const FIELDS[] = {"id",
                                     "path",
                                     "code",
                                     "input",
                                     "input_base64",
                                     "input_file",
                                     "expected",
                                     "expected_base64",
                                     "expected_file",
                                     "ignore-line-ends",
                                     "ignore-trailing-space"};
static const char *const OPTIONS[] = {
    "cell",     "eof",        "tape",     "tape-size", "strip-cr",    "ext",         "syntax",
    "encoding", "level",      "engine",   "timeout",   "cpu-time",    "max-memory",  "max-output",
    "pass",     "dictionary", "vector",   "lint",      "profile",     "preset-tape", "perf-map",
    "name",     "io",         "overflow", "max-steps", "count-steps", "brackets"};

// What other tools call these fields, by how the key starts; a final `$` is its end.
static const char *const SYNONYMS[][2] = {
    {"input", "input"},        {"stdin", "input"},     {"in$", "input"},
    {"expect", "expected"},    {"output", "expected"}, {"stdout", "expected"},
    {"out$", "expected"},      {"want$", "expected"},  {"answer$", "expected"},
    {"time_limit", "timeout"}, {"timeout", "timeout"}};

bool is_option_key(const char *key) {
  for (size_t i = 0; i < COUNT_OF(OPTIONS); i++) {
    if (strcmp(key, OPTIONS[i]) == 0) return true;
  }
  return false;
}

static int fold(char letter) { return letter == '_' ? '-' : tolower((uint8_t)letter); }

// Whether at most `edits` insertions, deletions, changes or swaps turn one into the other.
static bool is_within(const char *a, const char *b, int edits) {  // NOLINT(misc-no-recursion)
  while (*a && fold(*a) == fold(*b)) a++, b++;
  if (!*a && !*b) return true;
  if (!edits--) return false;
  if (*a && *b && fold(a[1]) == fold(*b) && fold(b[1]) == fold(*a) &&
      is_within(a + 2, b + 2, edits))
    return true;
  return (*a && is_within(a + 1, b, edits)) || (*b && is_within(a, b + 1, edits)) ||
         (*a && *b && is_within(a + 1, b + 1, edits));
}

const char *find_near_key(const char *key) {
  if (strnlen(key, MAX_KEY) == MAX_KEY) return NULL;
  for (size_t i = 0; i < COUNT_OF(FIELDS) + COUNT_OF(OPTIONS); i++) {
    const char *real = i < COUNT_OF(FIELDS) ? FIELDS[i] : OPTIONS[i - COUNT_OF(FIELDS)];
    if (is_within(key, real, strlen(real) > 5 ? 2 : strlen(real) > 2)) return real;
  }
  for (size_t i = 0; i < COUNT_OF(SYNONYMS); i++) {
    size_t length = strcspn(SYNONYMS[i][0], "$");
    bool may_go_on = !SYNONYMS[i][0][length];
    if (strncasecmp(key, SYNONYMS[i][0], length) == 0 && (may_go_on || !key[length]))
      return SYNONYMS[i][1];
  }
  return NULL;
}

void warn_of_key(const char *key, const char *near) {
  static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
  static uint64_t warned[MAX_WARNED];
  static size_t count;
  uint64_t hash = digest_add((Digest){0}, key, strlen(key)).low;
  pthread_mutex_lock(&lock);
  size_t at = 0;
  while (at < count && warned[at] != hash) at++;
  if (at == count && count < MAX_WARNED) {
    warned[count++] = hash;
    complain(0, "\"%.40s\" is not a field of a job, and is ignored%s%s%s", key,
             near ? "; did you mean \"" : "", near ? near : "", near ? "\"?" : "");
  }
  pthread_mutex_unlock(&lock);
}
