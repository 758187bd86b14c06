// --emit: writes the program out. An executable is a copy of bfc (executable.h), unless the user
// has named a C compiler.
#include <errno.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "cli/claims.h"
#include "cli/cli.h"
#include "cli/executable.h"
#include "cli/files.h"
#include "cli/signals.h"
#include "cli/streams.h"

extern char **environ;  // NOLINT(readability-redundant-declaration)

// Past this much C, the compiler's lighter optimization saves far more time than it loses.
enum { LARGE_SOURCE = 1 << 19, NOT_FOUND = 127 };

static bfc_status run_compiler(const char *source, const char *executable, size_t size,
                               bfc_error *error) {
  // $CC is a piece of shell command, as it is to make. The paths are arguments, never script.
  const char *command[] = {"sh",
                           "-c",
                           "eval \"${CC:-cc}\" '\"$@\"'",
                           "bfc",
                           size > LARGE_SOURCE ? "-O1" : "-O2",
                           "-o",
                           executable,
                           source,
                           NULL};
  pid_t child;
  int status = 0;
  if ((errno = posix_spawn(&child, "/bin/sh", NULL, NULL, (char **)command, environ))) {
    return fail_file(error, "run", "/bin/sh");
  }
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) continue;
  if (!status) return BFC_OK;
  return fail(error, BFC_BAD_USAGE, "%s",
              WIFEXITED(status) && WEXITSTATUS(status) == NOT_FOUND
                  ? "--emit=exe needs a C compiler: install gcc or clang, or name one in $CC"
                  : "the C compiler failed");
}

// Replaces C text by the executable made of it.
static bfc_status compile_c(Text *text, bfc_error *error) {
  const char *parent = getenv("TMPDIR");
  char folder[4000], source[4096], executable[4096];
  snprintf(folder, sizeof folder, "%s/bfc-XXXXXX", parent && *parent == '/' ? parent : "/tmp");
  if (!mkdtemp(folder)) return fail_file(error, "create", folder);
  snprintf(source, sizeof source, "%s/program.c", folder);
  snprintf(executable, sizeof executable, "%s/program", folder);
  bfc_status status = replace_file(source, text->items, text->count, 0, error);
  if (!status) status = run_compiler(source, executable, text->count, error);
  if (!status) status = read_file(executable, (Reading){.limit = SIZE_MAX}, text, error);
  unlink(source);
  unlink(executable);
  rmdir(folder);
  return status;
}

static int write_out(const Arguments *arguments, const Text *text, unsigned flags) {
  const char *path = arguments->output;
  bfc_error error;
  struct stat old;
  if (claim_input_path(arguments->input ? arguments->input : "-", "input", &error)) {
    return report(NULL, &error);
  }
  if (path && strcmp(path, "-") != 0) {
    set_deadline(arguments->patience);
    bool failed = (stat(path, &old) == 0 && claim_output(&old, path, &error)) ||
                  replace_file(path, text->items, text->count, flags, &error);
    return failed ? report(NULL, &error) : 0;
  }
  Stream output;
  if (open_output(&output, NULL)) return BFC_BAD_USAGE;
  stream_write(&output, text->items, text->count);
  return report_stream(&output, "write");
}

static bfc_status emit_text(const bfc_program *program, const char *target, Text *text,
                            bfc_error *error) {
  text->items = bfc_emit_bytes(program, target, &text->count, error);
  text->capacity = text->count;
  return text->items ? BFC_OK : error->status;
}

static bfc_status emit_executable(const Arguments *arguments, const bfc_program *program,
                                  Text *text, bfc_error *error) {
  const char *compiler = getenv("CC");
  if (!(compiler && *compiler) && make_executable(arguments, program, text)) {
    return text->failed ? fail_out_of_memory(error) : BFC_OK;
  }
  if (arguments->keys)
    return fail(error, BFC_BAD_USAGE, "an executable that a C compiler makes has no --keys");
  return emit_text(program, "c", text, error) ? error->status : compile_c(text, error);
}

int emit_program(const Arguments *arguments, const bfc_program *program, const char *name) {
  bool makes_executable = strcmp(arguments->emit, "exe") == 0;
  bfc_error error;
  Text text = {0};
  bool failed = makes_executable ? emit_executable(arguments, program, &text, &error)
                                 : emit_text(program, arguments->emit, &text, &error);
  int status = failed ? report(name, &error)
                      : write_out(arguments, &text, makes_executable ? EXECUTABLE : 0);
  free(text.items);
  return status;
}
