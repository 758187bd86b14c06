// Sets a debugging session up: the program's streams, kept apart from the commands, and its run.
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/debug/debugger.h"

static ptrdiff_t read_input(void *context, void *buffer, size_t capacity) {
  Debugger *self = context;
  if (self->asks_for_input) say(self, "input> ");
  fflush(stdout);
  return self->input.name ? stream_read(&self->input, buffer, capacity) : 0;
}

static int write_output(void *context, const void *data, size_t size) {
  Debugger *self = context;
  fflush(stdout);
  if (self->output.fd == STDOUT_FILENO) self->is_mid_line = ((const char *)data)[size - 1] != '\n';
  return stream_write(&self->output, data, size);
}

static void break_at_hashes(Debugger *self) {
  for (size_t at = 0; at < self->source_size; at++) {
    if (self->source[at] != '#' || (!at && self->source[1] == '!')) continue;
    int64_t place = bfc_next_command(self->run, at);
    if (place >= 0 && !self->breaks[place]) add_trap(self, false, place);
  }
}

static int debug(Debugger *self, FILE *commands) {
  Stream errors = {STDERR_FILENO, "standard error", 0};
  self->run = bfc_run_new(self->program);
  self->breaks = calloc(self->source_size + 1, 1);
  if (!self->run || !self->breaks) return complain(BFC_LIMIT, "out of memory");
  bfc_set_reader(self->run, read_input, self);
  bfc_set_writer(self->run, write_output, self, false);
  bfc_set_dump_writer(self->run, stream_write, &errors);
  break_at_hashes(self);
  catch_signals();
  if (isatty(fileno(commands))) say(self, "Type help for the commands.\n");
  show_place(self);
  converse(self, commands);
  return self->status < BFC_PAUSED ? (int)self->status : 0;
}

int debug_program(const Arguments *arguments, const bfc_program *program, const char *name) {
  Debugger self = {.program = program, .name = name, .status = BFC_PAUSED};
  self.source = bfc_source(program, &self.source_size);
  if (open_input(&self.input, arguments->input) || open_output(&self.output, arguments->output)) {
    return BFC_BAD_USAGE;
  }
  const char *path = arguments->debug_commands;
  FILE *commands = path && strcmp(path, "-") != 0 ? fopen(path, "r") : stdin;
  if (!commands) return complain(BFC_BAD_USAGE, "cannot read %s: %s", path, strerror(errno));
  // Commands on a pipe are never the program's input; on a terminal the prompt says whose turn it
  // is.
  if (commands == stdin && self.input.fd == STDIN_FILENO) {
    self.asks_for_input = isatty(STDIN_FILENO);
    if (!self.asks_for_input) self.input.name = NULL;
  }
  int status = debug(&self, commands);
  if (commands != stdin) fclose(commands);
  bfc_run_free(self.run);
  free(self.breaks);
  free(self.traps.items);
  obey_signal();
  return status;
}
