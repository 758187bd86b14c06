#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>

#include "cli/flags.h"

// Returns what is wrong with the flags taken together, or NULL.
static const char *find_conflict(const Arguments *arguments) {
  size_t sources = arguments->files.count + !!arguments->code;
  if (!!arguments->emit + !!arguments->check + !!arguments->debug + !!arguments->batch > 1) {
    return "--emit, --check, --debug and --batch exclude each other";
  }
  if ((arguments->stats || arguments->profile) && (arguments->debug || arguments->batch)) {
    return "--stats and --profile describe one plain run";
  }
  if (arguments->debug_commands && !arguments->debug) return "--commands needs --debug";
  if (arguments->batch) {
    if (arguments->code || arguments->input) return "a batch takes neither -e nor -i";
    return sources || arguments->jobs_file ? NULL
                                           : "a batch needs programs, folders or --jobs-file";
  }
  if (arguments->jobs_file || arguments->threads || arguments->format || arguments->out_dir ||
      arguments->resume || arguments->shard) {
    return "--jobs-file, -j, --format, --out-dir, --resume and --shard need --batch";
  }
  if (sources != 1) return sources ? "give one program only, or use --batch" : "no program given";
  if (arguments->emit && strcmp(arguments->emit, "exe") == 0 && !arguments->output) {
    return "--emit=exe needs -o FILE";
  }
  return NULL;
}

static int refuse_overwrite(const Arguments *arguments) {
  const char *source = arguments->code ? NULL : arguments->files.items[0];
  const char *read[] = {source, arguments->input ? arguments->input : "-", arguments->syntax_file,
                        arguments->debug_commands};
  for (size_t i = 0; i < COUNT_OF(read); i++) {
    if (!is_same_file(arguments->output, read[i])) continue;
    return complain(BFC_BAD_USAGE, "-o %s would overwrite the %s", arguments->output,
                    i == 1 ? "input" : "source");
  }
  return 0;
}

static bfc_program *compile(const Arguments *arguments, const char *name, bfc_error *error) {
  if (arguments->debug) bfc_options_set(arguments->options, "engine", "reference", NULL);
  if (bfc_options_set(arguments->options, "name", name, error) ||
      bfc_options_set(arguments->options, "profile", arguments->profile ? "yes" : "no", error)) {
    return NULL;
  }
  if (arguments->code)
    return bfc_compile(arguments->code, strlen(arguments->code), arguments->options, error);
  Text source = {0};
  bfc_program *program = NULL;
  if (!read_file(arguments->files.items[0], BFC_MAX_SOURCE, &source, error)) {
    program = bfc_compile(source.items, source.count, arguments->options, error);
  }
  free(source.items);
  return program;
}

static int handle_program(Arguments *arguments) {
  if (refuse_overwrite(arguments)) return BFC_BAD_USAGE;
  const char *name = arguments->code ? "-e" : arguments->files.items[0];
  if (strcmp(name, "-") == 0) name = "<stdin>";
  bfc_error error;
  bfc_program *program = compile(arguments, name, &error);
  if (!program) return report(name, &error);
  for (size_t i = 0; bfc_warning(program, i, &error); i++)
    print_diagnostic(stderr, name, "warning", &error);
  int status = arguments->emit ? emit_program(arguments, program, name) : 0;
  // These open no file of the run's, and need a run only to print a report.
  bool only_compiles = arguments->check || arguments->emit;
  if (only_compiles) arguments->input = arguments->output = NULL;
  if (!status && (!only_compiles || arguments->stats || arguments->profile)) {
    status = (arguments->debug ? debug_program : run_program)(arguments, program, name);
  }
  bfc_program_free(program);
  return status;
}

static int act(Arguments *arguments, int argc, char **argv) {
  if (argc < 2) {
    print_usage(stderr);
    fputs("`bfc --help` lists the options.\n", stderr);
    return BFC_BAD_USAGE;
  }
  int status = parse_arguments(arguments, argc, argv);
  if (status) return status;
  if (arguments->generate) {
    print_generated(arguments->generate);
    return 0;
  }
  const char *conflict = find_conflict(arguments);
  if (conflict) return complain(BFC_BAD_USAGE, "%s; see `bfc --help`", conflict);
  return arguments->batch ? run_batch(arguments) : handle_program(arguments);
}

int main(int argc, char **argv) {
  // Past ulimit -f, a write should fail like any other.
  signal(SIGXFSZ, SIG_IGN);
  Arguments arguments = {.options = bfc_options_new(NULL)};
  int status =
      arguments.options ? act(&arguments, argc, argv) : complain(BFC_LIMIT, "out of memory");
  bfc_options_free(arguments.options);
  free(arguments.files.items);
  if (fflush(stdout) != 0 && errno != EPIPE) {
    return complain(BFC_BAD_USAGE, "cannot write standard output: %s", strerror(errno));
  }
  return status == DONE ? 0 : status;
}
