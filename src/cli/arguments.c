// Parses the command line by the table of flags. Not getopt_long: it accepts abbreviations, and a
// script that used one would break when a later release added a flag with the same beginning.
#include <stdlib.h>
#include <string.h>

#include "cli/executable.h"
#include "cli/flags.h"
#include "cli/settings.h"

// Finds the flag that `word` starts with, and any value joined to it.
static const Flag *find_flag(const char *word, const char **value) {
  if (strcmp(word, "-h") == 0) word = "--help";
  for (const Flag *flag = FLAGS; flag < FLAGS + FLAG_COUNT; flag++) {
    if (!flag->name || strncmp(word, flag->name, strlen(flag->name)) != 0) continue;
    const char *rest = word + strlen(flag->name);
    if (*rest && (is_long(flag) ? *rest != '=' : !flag->value)) continue;
    *value = *rest ? rest + is_long(flag) : NULL;
    return flag;
  }
  return NULL;
}

static int refuse_flag(const char *word) {
  complain(BFC_BAD_USAGE, "unknown option '%s'; the options are:", word);
  int width = 0;
  for (const Flag *flag = FLAGS; flag < FLAGS + FLAG_COUNT; flag++) {
    if (width > 64) {
      fputs("\n", stderr);
      width = 0;
    }
    if (flag->name) width += fprintf(stderr, "  %s", flag->name);
  }
  fputs("\n", stderr);
  return BFC_BAD_USAGE;
}

static bool is_listed(const char *words, const char *value) {
  size_t length = strlen(value);
  for (const char *at = words; length && (at = strstr(at, value)); at++) {
    if ((at == words || at[-1] == ' ') && (!at[length] || at[length] == ' '))
      return !strchr(value, ' ');
  }
  return false;
}

static int refuse_value(const Flag *flag, const char *value) {
  Text values = {0};
  list_values(flag, ", ", &values);
  const char *list = values.count ? values.items : "", *lead = values.count ? "; choose from " : "";
  if (value) {
    complain(BFC_BAD_USAGE, "'%s' is not valid for %s%s%s", value, flag->name, lead, list);
  } else {
    complain(BFC_BAD_USAGE, "%s needs a value%s%s", flag->name, lead, list);
  }
  free(values.items);
  return BFC_BAD_USAGE;
}

static int apply_flag(Arguments *arguments, const Flag *flag, const char *value) {
  if (value && !flag->value) return complain(BFC_BAD_USAGE, "%s takes no value", flag->name);
  if (value ? flag->words && !is_listed(flag->words, value) : needs_value(flag)) {
    return refuse_value(flag, value);
  }
  if (flag->print) {
    flag->print();
    return DONE;
  }
  if (!value) value = "yes";
  if (flag->field == offsetof(Arguments, code)) {
    text_printf(&arguments->code, "%s%s", arguments->code.items ? "\n" : "", value);
    return arguments->code.failed ? complain(BFC_LIMIT, "out of memory") : 0;
  }
  if (flag->field) memcpy((char *)arguments + flag->field, &value, sizeof value);
  bfc_error error;
  // A dictionary is read last, when the time limit is known.
  bool is_for_library = flag->option && flag->field != offsetof(Arguments, syntax);
  if (is_for_library && bfc_options_set(arguments->options, flag->option, value, &error)) {
    return report(NULL, &error);
  }
  if (is_for_library) note_setting(&arguments->settings, flag->option, value);
  return 0;
}

int parse_arguments(Arguments *arguments, int argc, char **argv) {
  bool flags_ended = false;
  for (int i = 1; i < argc; i++) {
    const char *word = argv[i], *value;
    if (flags_ended || word[0] != '-' || !word[1]) {
      if (!PUSH(arguments->files, word)) return complain(BFC_LIMIT, "out of memory");
      continue;
    }
    flags_ended = strcmp(word, "--") == 0;
    if (flags_ended) continue;
    const Flag *flag = find_flag(word, &value);
    if (!flag) return refuse_flag(word);
    if (!value && needs_value(flag) && i + 1 < argc) value = argv[++i];
    int status = apply_flag(arguments, flag, value);
    if (status) return status;
  }
  bfc_error error;
  if (arguments->timeout) arguments->patience = strtod(arguments->timeout, NULL);
  if (!arguments->syntax) return 0;
  return set_syntax(arguments->options, arguments->syntax, arguments->patience,
                    &arguments->settings, &error)
             ? report(NULL, &error)
             : 0;
}
