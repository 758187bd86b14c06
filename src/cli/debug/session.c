// Sets a debugging session up: the program's streams, kept apart from the commands, and its run.
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/claims.h"
#include "cli/debug/debugger.h"
#include "cli/files.h"

static ptrdiff_t read_input(void *context, void *buffer, size_t capacity) {
  Debugger *self = context;
  if (self->asks_for_input) say(self, "input> ");
  fflush(stdout);
  return self->input.name ? stream_read_input(&self->input, buffer, capacity) : 0;
}

static int write_output(void *context, const void *data, size_t size) {
  Debugger *self = context;
  fflush(stdout);
  if (self->output.fd == STDOUT_FILENO) self->is_mid_line = ((const char *)data)[size - 1] != '\n';
  return stream_write(&self->output, data, size);
}

int begin_session(Debugger *self, const Arguments *arguments, FILE *commands) {
  self->is_ebf = arguments->syntax && strcmp(arguments->syntax, "ebf") == 0;
  self->errors = (Stream){STDERR_FILENO, "standard error", 0};
  int status = open_input(&self->input, arguments->input);
  if (!status) status = open_output(&self->output, arguments->output);
  set_deadline(0);
  // Commands on a pipe are never the program's input; on a terminal the prompt says whose turn it
  // is.
  if (commands == stdin && self->input.fd == STDIN_FILENO) {
    self->asks_for_input = isatty(STDIN_FILENO);
    if (!self->asks_for_input) self->input.name = NULL;
  }
  return status;
}

void connect_streams(Debugger *self) {
  bfc_set_reader(self->run, read_input, self);
  bfc_set_writer(self->run, write_output, self, false);
  bfc_set_dump_writer(self->run, stream_write, &self->errors);
}

static void break_at_hashes(Debugger *self) {
  for (size_t at = 0; at < self->source_size; at++) {
    if (self->is_ebf && self->source[at] == ';') at += strcspn(self->source + at, "\r\n");
    if (self->source[at] != '#' || (!at && self->source[1] == '!')) continue;
    int64_t place = bfc_next_command(self->run, at);
    if (place >= 0 && !self->breaks[place]) add_trap(self, false, place);
  }
}

static int debug(Debugger *self, FILE *commands) {
  self->run = bfc_run_new(self->program);
  self->breaks = calloc(self->source_size + 1, 1);
  if (!self->run || !self->breaks) return complain(BFC_LIMIT, "out of memory");
  connect_streams(self);
  break_at_hashes(self);
  catch_signals();
  if (isatty(fileno(commands))) say(self, "Type help for the commands.\n");
  show_place(self);
  converse(self, commands);
  return self->status < BFC_PAUSED ? (int)self->status : 0;
}

// A saved file of commands may be in any form of Unicode. A pipe is obeyed as it comes.
static FILE *open_commands(const char *path, Text *text, bfc_error *error) {
  struct stat file;
  if (!path || strcmp(path, "-") == 0)
    return claim_input_path("-", "commands", error) ? NULL : stdin;
  bool is_saved = stat(path, &file) == 0 && S_ISREG(file.st_mode);
  if (is_saved && read_text_file(path, (Reading){"commands", 1 << 30, 0}, text, error)) return NULL;
  FILE *commands =
      is_saved && text->count ? fmemopen(text->items, text->count, "r") : fopen(path, "r");
  if (!commands) fail_file(error, "read", path);
  return commands;
}

int debug_program(const Arguments *arguments, const bfc_program *program, const char *name) {
  Debugger self = {.program = program, .name = name, .status = BFC_PAUSED};
  self.source = bfc_source(program, &self.source_size);
  Text script = {0};
  bfc_error error;
  set_deadline(arguments->patience);
  FILE *commands = open_commands(arguments->debug_commands, &script, &error);
  int status = commands ? begin_session(&self, arguments, commands) : report(NULL, &error);
  if (commands && !status) status = debug(&self, commands);
  if (commands && commands != stdin) fclose(commands);
  free(script.items);
  bfc_run_free(self.run);
  free(self.breaks);
  free(self.traps.items);
  obey_signal();
  return status;
}
