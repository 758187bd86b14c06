// --repl. Each entry is a program of its own for the reference engine, on one lasting tape. In EBF
// it is added to the entries before it, whose variables and macros it may use.
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/claims.h"
#include "cli/debug/debugger.h"

enum { FUEL_PER_LOOK = 1 << 20 };

typedef struct {
  Debugger debugger;
  const bfc_options *options;
  bfc_program *program;
  Text source;
  size_t settled;    // the bytes of `source` that have run
  uint32_t dropped;  // lines that are no longer in it, for the numbers in messages
  bfc_error open;    // why the entry is not complete yet, if it is not
} Repl;

static bool may_be_continued(const bfc_error *error) {
  static const char START[] = "unmatched '";
  return strncmp(error->message, START, strlen(START)) == 0 &&
         strchr("[{(|~", error->message[strlen(START)]);
}

static int show_error(Repl *self, bfc_error error) {
  say(&self->debugger, "%s", "");
  fflush(stdout);
  if (error.line) error.line += self->dropped;
  return report("<repl>", &error);
}

static void drop_entry(Repl *self) {
  for (size_t at = self->settled; at < self->source.count; at++)
    self->dropped += self->source.items[at] == '\n';
  self->source.count = self->settled;
  self->open.status = BFC_OK;
}

static void run_entry(Repl *self) {
  Debugger *debugger = &self->debugger;
  bfc_status status;
  do {
    status = bfc_resume(debugger->run, FUEL_PER_LOOK);
  } while (status >= BFC_PAUSED && !caught_signal());
  if (status >= BFC_PAUSED) say(debugger, "Interrupted.\n");
  if (status && status < BFC_PAUSED) show_error(self, *bfc_run_error(debugger->run));
  if (caught_signal() == SIGINT) forget_signal();
  show_tape(debugger, bfc_pointer(debugger->run));
}

static void try_entry(Repl *self) {
  Debugger *debugger = &self->debugger;
  bfc_program *program =
      bfc_compile(self->source.items, self->source.count, self->options, &self->open);
  if (!program && may_be_continued(&self->open)) return;
  if (program && bfc_continue(debugger->run, program, debugger->is_ebf)) {
    bfc_program_free(program);
    program = NULL;
    fail_out_of_memory(&self->open);
  }
  if (program) {
    bfc_program_free(self->program);
    self->program = program;
    run_entry(self);
    if (debugger->is_ebf) self->settled = self->source.count;
  } else {
    show_error(self, self->open);
  }
  drop_entry(self);
}

static void take_line(Repl *self, const char *line, size_t size) {
  bool is_blank = !self->open.status && strspn(line, " \t") == size;
  text_append(&self->source, line, size);
  text_puts(&self->source, "\n");
  if (is_blank) drop_entry(self);
  if (!is_blank && !self->source.failed) try_entry(self);
}

static int converse_by_lines(Repl *self) {
  Debugger *debugger = &self->debugger;
  if (isatty(STDIN_FILENO))
    say(debugger, "Each line runs at once. Ctrl-C stops it, and Ctrl-D leaves.\n");
  while (!self->source.failed && !debugger->output.error && !caught_signal()) {
    char *line = prompt(stdin, self->open.status ? "... " : "bf> ");
    if (caught_signal() == SIGINT) {
      forget_signal();
      drop_entry(self);
      say(debugger, "\n");
    } else if (!line) {
      return self->open.status ? show_error(self, self->open) : 0;
    } else if (!caught_signal()) {
      take_line(self, line, strlen(line));
    }
    free(line);
  }
  if (self->source.failed) return complain(BFC_LIMIT, "out of memory");
  return report_stream(&debugger->output, "write");
}

int run_repl(const Arguments *arguments, const Text *first) {
  Repl self = {.options = arguments->options};
  Debugger *debugger = &self.debugger;
  bfc_error error;
  set_deadline(arguments->patience);
  if (claim_input_path("-", "commands", &error)) return report(NULL, &error);
  int status = begin_session(debugger, arguments, stdin);
  if (status) return status;
  if (!(self.program = bfc_compile("", 0, self.options, &error))) return report(NULL, &error);
  if ((debugger->run = bfc_run_new(self.program))) {
    connect_streams(debugger);
    catch_signals();
    if (first->count) take_line(&self, first->items, first->count);
    status = converse_by_lines(&self);
  } else {
    status = complain(BFC_LIMIT, "out of memory");
  }
  bfc_run_free(debugger->run);
  bfc_program_free(self.program);
  free(self.source.items);
  obey_signal();
  return status;
}
