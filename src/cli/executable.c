#include "cli/executable.h"

#include <stdlib.h>
#include <string.h>

#include "base/licence.h"
#include "cli/payload.h"

static const char NOTICE[] =
    "This executable holds bfc " BFC_VERSION
    ", under the licence below. The Brainfuck program is "
    "not under it.\n"
#ifdef HAVE_JANSSON
    "It holds Jansson on the same terms: Copyright (c) Petri Lehtinen and its other authors.\n"
#endif
    "\n";

void note_setting(Text *settings, const char *name, const char *value) {
  // The source travels decoded.
  if (!settings || strcmp(name, "encoding") == 0) return;
  text_append(settings, name, strlen(name) + 1);
  text_append(settings, value, strlen(value) + 1);
}

bool make_executable(const Arguments *arguments, const bfc_program *program, Text *out) {
  Text payload = {.failed = arguments->settings.failed};
  text_puts(&payload, NOTICE);
  text_append(&payload, LICENCE, strlen(LICENCE) + 1);
  note_setting(&payload, "engine", "jit");
  text_append(&payload, arguments->settings.items, arguments->settings.count);
  text_append(&payload, "", 1);
  size_t size;
  const char *source = bfc_source(program, &size);
  text_append(&payload, source, size);
  bool is_made = payload.failed || copy_self_with_payload(payload.items, payload.count, out);
  out->failed |= payload.failed;
  free(payload.items);
  return is_made;
}

int run_payload(Arguments *arguments, const char *payload, size_t size) {
  const char *at = payload + strlen(payload) + 1, *program_name = NULL;
  bfc_error error;
  while (*at) {
    const char *name = at, *value = name + strlen(name) + 1;
    at = value + strlen(value) + 1;
    if (strcmp(name, "keys") == 0) {
      arguments->keys = value;
    } else if (bfc_options_set(arguments->options, name, value, &error)) {
      return report(NULL, &error);
    }
    if (strcmp(name, "name") == 0) program_name = value;
    if (strcmp(name, "eof") == 0) arguments->eof = value;
    if (strcmp(name, "strip-cr") == 0) arguments->strip_cr = value;
    if (strcmp(name, "timeout") == 0) arguments->patience = strtod(value, NULL);
  }
  at++;
  bfc_program *program = bfc_compile(at, size - (size_t)(at - payload), arguments->options, &error);
  int status =
      program ? run_program(arguments, program, program_name) : report(program_name, &error);
  bfc_program_free(program);
  return status;
}
