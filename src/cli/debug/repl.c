// --repl. Each entry is a program of its own for the reference engine, on one lasting tape. In EBF
// it may use the variables and macros of those before it.
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "cli/claims.h"
#include "cli/debug/debugger.h"

enum { FUEL_PER_LOOK = 1 << 20 };

typedef struct {
  Debugger debugger;
  const bfc_options *options;
  bfc_program *program;
  Text source;       // of the entry
  uint32_t dropped;  // lines that the library does not count, for the numbers in messages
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
  for (size_t at = 0; at < self->source.count; at++)
    self->dropped += self->source.items[at] == '\n';
  self->source.count = 0;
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
  bfc_program *program = bfc_compile_next(self->program, self->source.items, self->source.count,
                                          self->options, &self->open);
  if (!program && may_be_continued(&self->open)) return;
  if (program && bfc_continue(debugger->run, program, false)) {
    bfc_program_free(program);
    self->source.failed = true;
  } else if (program) {
    bfc_program_free(self->program);
    self->program = program;
    run_entry(self);
    if (debugger->is_ebf) self->source.count = 0;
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

static bool is_word(const char *line, const char *word) {
  line += strspn(line, " \t");
  if (strncasecmp(line, word, strlen(word)) != 0) return false;
  line += strlen(word);
  return !line[strspn(line, " \t();")];
}

static void show_help(Repl *self) {
  say(&self->debugger,
      "Each line runs at once, on a tape that lasts. An open bracket continues on the next line.\n"
      "  + -   add or subtract 1       < >   move the pointer\n"
      "  . ,   write or read the cell  [ ]   repeat while the cell is not 0\n"
      "Ctrl-C stops a line. quit, exit or Ctrl-D leaves.\n");
  self->dropped++;
}

static int converse_by_lines(Repl *self) {
  Debugger *debugger = &self->debugger;
  if (isatty(STDIN_FILENO))
    say(debugger, "Each line runs at once. Type help for more, or quit to leave.\n");
  while (!self->source.failed && !debugger->output.error && !caught_signal()) {
    char *line = prompt(stdin, self->open.status ? "... " : "bf> ");
    if (caught_signal() == SIGINT) {
      forget_signal();
      drop_entry(self);
      say(debugger, "\n");
    } else if (!line || is_word(line, "quit") || is_word(line, "exit")) {
      free(line);
      return self->open.status ? show_error(self, self->open) : 0;
    } else if (is_word(line, "help") && !self->open.status) {
      show_help(self);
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
