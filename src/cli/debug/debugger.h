// --debug: session.c sets it up, commands.c obeys the user, motion.c runs the program, and view.c
// shows it. repl.c is --repl, which shares the streams, the view and the prompt.
#pragma once

#include "cli/cli.h"
#include "cli/signals.h"
#include "cli/streams.h"

// A breakpoint at a source offset, or a watchpoint on a cell.
typedef struct {
  int number;
  bool is_watch;
  int64_t place;
} Trap;

typedef struct {
  const bfc_program *program;
  const char *name, *source;
  size_t source_size;
  bool is_ebf;
  bfc_run *run;
  bfc_status status;
  Stream input, output, errors;
  bool asks_for_input;  // the terminal serves both the debugger and the program
  bool is_mid_line;     // the program's output shares our screen, and has not ended its line
  ARRAY(Trap) traps;
  uint8_t *breaks;  // for each source offset, whether a breakpoint is there
  int traps_made;
} Debugger;

static inline bool starts_line(const Debugger *self, size_t at) {
  return !at || self->source[at - 1] == '\n' ||
         (self->source[at - 1] == '\r' && self->source[at] != '\n');
}

typedef enum { STEP, NEXT, FINISH, CONTINUE, STEP_BACK, CONTINUE_BACK } Motion;

// session.c. The first notes the syntax, opens the program's streams and returns an exit status;
// the second gives the streams to the run.
int begin_session(Debugger *self, const Arguments *arguments, FILE *commands);
void connect_streams(Debugger *self);

// commands.c. Obeys commands until they end.
void converse(Debugger *self, FILE *commands);

// motion.c
void move(Debugger *self, Motion motion, int64_t times);
bool add_trap(Debugger *self, bool is_watch, int64_t place);
bool delete_trap(Debugger *self, int64_t number);

// view.c
PRINTF_LIKE(2) void say(Debugger *self, const char *format, ...);
void show_place(Debugger *self);
void show_tape(Debugger *self, int64_t centre);
void show_variables(Debugger *self);
void show_cell(Debugger *self, int64_t cell);  // its number and any name, without a line end
void show_source(Debugger *self);
void show_trap(Debugger *self, const Trap *trap);

// prompt.c. Returns a line for free(), or NULL at the end. Edits it if libedit is installed.
char *prompt(FILE *stream, const char *text);
