#include "cli/cargo.h"

#include <stdlib.h>
#include <string.h>

#include "base/platform.h"

// The cargo takes the place of a note in the list of segments, and some toolchains write none.
#ifdef __ELF__
__attribute__((used, section(".note.bfc"), aligned(4))) static const struct {
  uint32_t name_size, content_size, type;
  char name[4];
} SPARE_NOTE = {4, 0, 1, "bfc"};
#endif

void note_setting(Text *settings, const char *name, const char *value) {
  // The source travels decoded.
  if (!settings || strcmp(name, "encoding") == 0) return;
  text_append(settings, name, strlen(name) + 1);
  text_append(settings, value, strlen(value) + 1);
}

bool make_executable(const Arguments *arguments, const bfc_program *program, Text *out) {
  Text cargo = {.failed = arguments->settings.failed};
  note_setting(&cargo, "engine", "jit");
  text_append(&cargo, arguments->settings.items, arguments->settings.count);
  text_append(&cargo, "", 1);
  size_t size;
  const char *source = bfc_source(program, &size);
  text_append(&cargo, source, size);
  bool is_made = cargo.failed || copy_self_with_cargo(cargo.items, cargo.count, out);
  out->failed |= cargo.failed;
  free(cargo.items);
  return is_made;
}

int run_cargo(Arguments *arguments, const char *cargo, size_t size) {
  const char *at = cargo, *program_name = NULL;
  bfc_error error;
  while (*at) {
    const char *name = at, *value = name + strlen(name) + 1;
    at = value + strlen(value) + 1;
    if (bfc_options_set(arguments->options, name, value, &error)) return report(NULL, &error);
    if (strcmp(name, "name") == 0) program_name = value;
    if (strcmp(name, "eof") == 0) arguments->eof = value;
    if (strcmp(name, "strip-cr") == 0) arguments->strip_cr = value;
    if (strcmp(name, "timeout") == 0) arguments->patience = strtod(value, NULL);
  }
  at++;
  bfc_program *program = bfc_compile(at, size - (size_t)(at - cargo), arguments->options, &error);
  int status =
      program ? run_program(arguments, program, program_name) : report(program_name, &error);
  bfc_program_free(program);
  return status;
}
