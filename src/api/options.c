// Options by name: the one place where the command line, batch jobs and embedders are understood.
#include "api/options.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "api/choices.h"
#include "base/numbers.h"
#include "front/front.h"
#include "runtime/scan.h"

enum { DEFAULT_TAPE_SIZE = 30000 };

static unsigned best_vector_level(unsigned highest) {
  while (!VECTOR_LEVELS[highest].is_supported()) highest--;
  return highest;
}

bfc_options default_options(void) {
  const char *vector = getenv("BFC_VECTOR");
  int forced = vector ? choice_index("vector", vector, strlen(vector)) : -1;
  return (bfc_options){
      .config = {.tape_size = DEFAULT_TAPE_SIZE,
                 .vector =
                     best_vector_level(forced < 0 ? VECTOR_LEVEL_COUNT - 1 : (unsigned)forced),
                 .perf_map = getenv("BFC_PERF_MAP"),
                 .limits = {.memory = 1 << 30, .output = UINT64_MAX, .steps = UINT64_MAX}},
      .level = 2};
}

PassSet options_passes(const bfc_options *options) {
  PassSet passes = options->forced_on;
  for (PassId pass = 0; pass < PASS_COUNT; pass++) {
    if (PASSES[pass].level <= options->level) passes |= 1U << pass;
  }
  return passes & ~options->forced_off;
}

static bfc_status set_string(char **field, const char *value, bfc_error *error) {
  char *copy = value ? strdup(value) : NULL;
  if (value && !copy) return fail_out_of_memory(error);
  free(*field);
  *field = copy;
  return BFC_OK;
}

bfc_options *bfc_options_new(const bfc_options *base) {
  bfc_options *options = malloc(sizeof *options);
  if (!options) return NULL;
  *options = base ? *base : default_options();
  options->encoding = options->dictionary = options->name = NULL;
  if (base && (set_string(&options->encoding, base->encoding, NULL) ||
               set_string(&options->dictionary, base->dictionary, NULL) ||
               set_string(&options->name, base->name, NULL))) {
    bfc_options_free(options);
    return NULL;
  }
  return options;
}

void bfc_options_free(bfc_options *options) {
  if (!options) return;
  free(options->encoding);
  free(options->dictionary);
  free(options->name);
  free(options);
}

static bfc_status set_size(uint64_t *field, uint64_t least, const char *name, const char *value,
                           bfc_error *error) {
  uint64_t size;
  if (!parse_size(value, &size) || size < least) {
    return fail(error, BFC_BAD_USAGE,
                "'%.40s' is not a valid %s; give a whole number from %d, such as 30000, 64K or 2G",
                value, name, (int)least);
  }
  *field = size;
  return BFC_OK;
}

static bfc_status set_tape_size(bfc_options *options, const char *value, bfc_error *error) {
  uint64_t size = 0;
  if (set_size(&size, 1, "tape-size", value, error)) return BFC_BAD_USAGE;
  options->config.tape_size = (int64_t)size;
  if (!options->tape_chosen) options->config.tape = TAPE_FIXED;
  return BFC_OK;
}

static bfc_status set_steps(Limits *limits, const char *value, bfc_error *error) {
  uint64_t steps;
  if (!parse_whole(value, &steps)) {
    return fail(error, BFC_BAD_USAGE,
                "'%.40s' is not a valid max-steps; give a whole number below 2^64, such as 5000 "
                "or 1e9",
                value);
  }
  limits->steps = steps;
  limits->counts_steps |= steps == UINT64_MAX;
  return BFC_OK;
}

static bfc_status set_seconds(double *field, const char *name, const char *value,
                              bfc_error *error) {
  double seconds;
  const char *rest = parse_decimal(value, &seconds);
  if (!rest || (*rest && strcmp(rest, "s") != 0)) {
    return fail(error, BFC_BAD_USAGE,
                "'%.40s' is not a valid %s; give seconds, such as 2 or 0.5, or 0 for none", value,
                name);
  }
  *field = seconds;
  return BFC_OK;
}

static bfc_status set_extensions(Config *config, const char *list, bfc_error *error) {
  unsigned extensions = 0;
  for (const char *item = list; *item;) {
    size_t length = strcspn(item, ",");
    int index = choice_index("ext", item, length);
    if (index < 0) return fail_choice("ext", list, error);
    extensions |= 1U << index;
    item += length + (item[length] == ',');
  }
  config->extensions |= extensions;
  return BFC_OK;
}

static bfc_status set_pass(bfc_options *options, const char *value, bfc_error *error) {
  bool off = strncmp(value, "no-", 3) == 0;
  if (off) value += 3;
  int index = choice_index("pass", value, strlen(value));
  if (index < 0) return fail_choice("pass", value, error);
  options->forced_on |= 1U << index;
  options->forced_off = (options->forced_off & ~(1U << index)) | (PassSet)off << index;
  return BFC_OK;
}

static bfc_status set_level(bfc_options *options, const char *value, bfc_error *error) {
  if (value[0] < '0' || value[0] > '3' || value[1]) {
    return fail(error, BFC_BAD_USAGE, "'%.40s' is not a valid level; choose from 0, 1, 2, 3",
                value);
  }
  options->level = value[0] - '0';
  return BFC_OK;
}

static bfc_status set_dictionary(bfc_options *options, const char *text, bfc_error *error) {
  if (strncmp(text, "\xEF\xBB\xBF", 3) == 0) text += 3;
  bfc_status status = source_translate(NULL, text, error);
  if (!status) status = set_string(&options->dictionary, text, error);
  if (!status) options->syntax = SYNTAX_DICTIONARY;
  return status;
}

static bfc_status set_switch(bool *field, const char *name, const char *value, bfc_error *error) {
  if (strcmp(value, "yes") != 0 && strcmp(value, "no") != 0) {
    return fail(error, BFC_BAD_USAGE, "'%.40s' is not a valid %s; choose from yes, no", value,
                name);
  }
  *field = value[0] == 'y';
  return BFC_OK;
}

static bfc_status set_choice(bfc_options *options, const char *name, const char *value,
                             bfc_error *error) {
  if (!bfc_choice(name, 0, NULL) || strcmp(name, "emit") == 0) {
    return fail(error, BFC_BAD_USAGE, "there is no option '%.40s'", name);
  }
  int found = choice_index(name, value, strlen(value));
  if (found < 0) return fail_choice(name, value, error);
  unsigned index = (unsigned)found;
  if (strcmp(name, "cell") == 0) options->config.width = index;
  if (strcmp(name, "speculation") == 0) options->config.speculation = index;
  if (strcmp(name, "tiering") == 0) options->config.tiering = index;
  if (strcmp(name, "sections") == 0) options->sections = index;
  if (strcmp(name, "io") == 0) options->config.io = index;
  if (strcmp(name, "overflow") == 0) options->config.checks_overflow = index;
  if (strcmp(name, "brackets") == 0) options->config.is_lenient = index;
  if (strcmp(name, "layout") == 0) options->config.layout = index;
  if (strcmp(name, "eof") == 0) options->config.eof = index;
  if (strcmp(name, "engine") == 0) options->engine = engine_at(index);
  if (strcmp(name, "vector") == 0) options->config.vector = best_vector_level(index);
  if (strcmp(name, "tape") == 0) {
    options->config.tape = index;
    options->tape_chosen = true;
  }
  if (strcmp(name, "syntax") == 0) options->syntax = index;
  return BFC_OK;
}

bfc_status bfc_options_set(bfc_options *options, const char *name, const char *value,
                           bfc_error *error) {
  Config *config = &options->config;
  if (strcmp(name, "strip-cr") == 0) return set_switch(&config->strip_cr, name, value, error);
  if (strcmp(name, "lint") == 0) return set_switch(&config->lint, name, value, error);
  if (strcmp(name, "profile") == 0) return set_switch(&config->profile, name, value, error);
  if (strcmp(name, "preset-tape") == 0) return set_switch(&config->preset_tape, name, value, error);
  if (strcmp(name, "perf-map") == 0) return set_switch(&config->perf_map, name, value, error);
  if (strcmp(name, "tape-size") == 0) return set_tape_size(options, value, error);
  if (strcmp(name, "timeout") == 0) return set_seconds(&config->limits.seconds, name, value, error);
  if (strcmp(name, "cpu-time") == 0)
    return set_seconds(&config->limits.cpu_seconds, name, value, error);
  if (strcmp(name, "max-memory") == 0)
    return set_size(&config->limits.memory, 1, name, value, error);
  if (strcmp(name, "max-output") == 0)
    return set_size(&config->limits.output, 0, name, value, error);
  if (strcmp(name, "max-steps") == 0) return set_steps(&config->limits, value, error);
  if (strcmp(name, "count-steps") == 0)
    return set_switch(&config->limits.counts_steps, name, value, error);
  if (strcmp(name, "ext") == 0) return set_extensions(config, value, error);
  if (strcmp(name, "pass") == 0) return set_pass(options, value, error);
  if (strcmp(name, "level") == 0) return set_level(options, value, error);
  if (strcmp(name, "dictionary") == 0) return set_dictionary(options, value, error);
  if (strcmp(name, "encoding") == 0) return set_string(&options->encoding, value, error);
  if (strcmp(name, "name") == 0) return set_string(&options->name, value, error);
  return set_choice(options, name, value, error);
}

void bfc_options_set_progress(bfc_options *options, bfc_progress *progress, void *context) {
  options->progress = progress;
  options->progress_context = context;
}

// Only what differs from the defaults is listed, so an option added later changes no description.
char *bfc_options_describe(const bfc_options *options) {
  const bfc_options usual = default_options(), *given = options ? options : &usual;
  Text out = {0};
#define NUMBER(name, field)                                          \
  if (given->field != usual.field) {                                 \
    text_printf(&out, name "=%" PRIu64 " ", (uint64_t)given->field); \
  }
#define NANOSECONDS(seconds) (uint64_t)(MIN(seconds, 1e9) * 1e9 + 0.9)
  NUMBER("width", config.width)
  NUMBER("eof", config.eof)
  NUMBER("tape", config.tape)
  NUMBER("tape-size", config.tape_size)
  NUMBER("ext", config.extensions)
  NUMBER("strip-cr", config.strip_cr)
  NUMBER("lint", config.lint)
  NUMBER("profile", config.profile)
  NUMBER("preset-tape", config.preset_tape)
  NUMBER("max-memory", config.limits.memory)
  NUMBER("max-output", config.limits.output)
  NUMBER("speculation", config.speculation)
  NUMBER("level", level)
  NUMBER("io", config.io)
  NUMBER("overflow", config.checks_overflow)
  NUMBER("sections", sections)
  NUMBER("tiering", config.tiering)
  NUMBER("max-steps", config.limits.steps)
  NUMBER("count-steps", config.limits.counts_steps)
  NUMBER("brackets", config.is_lenient)
  NUMBER("layout", config.layout)
  const Limits *limits = &given->config.limits;
  if (limits->seconds) text_printf(&out, "timeout=%" PRIu64 "ns ", NANOSECONDS(limits->seconds));
  if (limits->cpu_seconds)
    text_printf(&out, "cpu-time=%" PRIu64 "ns ", NANOSECONDS(limits->cpu_seconds));
  for (PassId pass = 0; pass < PASS_COUNT; pass++) {
    if (!has_pass(given->forced_on, pass)) continue;
    text_printf(&out, "pass=%s%s ", has_pass(given->forced_off, pass) ? "no-" : "",
                PASSES[pass].name);
  }
  if (given->engine) text_printf(&out, "engine=%s ", given->engine->name);
  if (given->encoding) text_printf(&out, "encoding=%s ", given->encoding);
  if (given->syntax == SYNTAX_DICTIONARY) {
    text_printf(&out, "dictionary=%s", given->dictionary);
  } else if (given->syntax) {
    text_printf(&out, "syntax=%s", bfc_choice("syntax", given->syntax, NULL));
  }
  return text_finish(&out, NULL);
}
