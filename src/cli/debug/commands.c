// The debugger's commands.
#include <errno.h>
#include <inttypes.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "cli/debug/debugger.h"

enum { MAX_NUMBERS = 2 };
static const int64_t MAX_CELL = (int64_t)1 << 60;

typedef struct {
  int count;
  int64_t numbers[MAX_NUMBERS];
} Operands;

typedef struct Command Command;
struct Command {
  const char *name, *alias, *operands, *help;
  int least, most;
  void (*obey)(Debugger *self, const Command *command, Operands given);  // NULL to quit
  Motion motion;
};

static void do_move(Debugger *self, const Command *command, Operands given) {
  move(self, command->motion, given.count ? MAX(given.numbers[0], 0) : 1);
}

static void set_trap(Debugger *self, bool is_watch, int64_t place) {
  if (add_trap(self, is_watch, place)) show_trap(self, &LAST(self->traps));
}

static void do_break(Debugger *self, const Command *command, Operands given) {
  (void)command;
  int64_t line = 1, column = 1, wanted_column = given.count > 1 ? given.numbers[1] : 1;
  size_t at = 0;
  for (; given.count && at < self->source_size; at++) {
    if (at && starts_line(self, at)) line++, column = 1;
    if (line > given.numbers[0] || (line == given.numbers[0] && column >= wanted_column)) break;
    column += (self->source[at] & 0xC0) != 0x80;
  }
  int64_t place = given.count ? bfc_next_command(self->run, at) : bfc_position(self->run);
  if (place < 0) say(self, "There is no command at or after that place.\n");
  if (place >= 0) set_trap(self, false, place);
}

static int64_t cell_named(const Debugger *self, Operands given) {
  return given.count ? MAX(MIN(given.numbers[0], MAX_CELL), -MAX_CELL) : bfc_pointer(self->run);
}

static void do_watch(Debugger *self, const Command *command, Operands given) {
  (void)command;
  set_trap(self, true, cell_named(self, given));
}

static void do_delete(Debugger *self, const Command *command, Operands given) {
  (void)command;
  if (!delete_trap(self, given.count ? given.numbers[0] : 0)) say(self, "No such number.\n");
}

static void do_info(Debugger *self, const Command *command, Operands given) {
  (void)command, (void)given;
  if (!self->traps.count) say(self, "No breakpoints or watchpoints.\n");
  for (size_t i = 0; i < self->traps.count; i++) show_trap(self, &self->traps.items[i]);
}

static void do_print(Debugger *self, const Command *command, Operands given) {
  (void)command;
  int64_t cell = cell_named(self, given);
  uint64_t value = bfc_cell(self->run, cell);
  show_cell(self, cell);
  say(self, " = %" PRIu64, value);
  if (value >= ' ' && value < 0x7F) say(self, " '%c'", (int)value);
  say(self, "\n");
}

static void do_set(Debugger *self, const Command *command, Operands given) {
  uint64_t value = (uint64_t)given.numbers[--given.count];
  if (bfc_set_cell(self->run, cell_named(self, given), value)) {
    say(self, "That cell is off the tape, or past the memory limit.\n");
  } else {
    do_print(self, command, given);
  }
}

static void do_tape(Debugger *self, const Command *command, Operands given) {
  (void)command;
  show_tape(self, cell_named(self, given));
}

static void do_memory(Debugger *self, const Command *command, Operands given) {
  (void)command, (void)given;
  char *text = bfc_report(self->run, "tape", NULL);
  say(self, "%s", text ? text : "There is not enough memory to show it.\n");
  free(text);
}

static void do_variables(Debugger *self, const Command *command, Operands given) {
  (void)command, (void)given;
  show_variables(self);
}

static void do_list(Debugger *self, const Command *command, Operands given) {
  (void)command, (void)given;
  show_source(self);
}

static void do_run(Debugger *self, const Command *command, Operands given) {
  (void)command, (void)given;
  bfc_reset(self->run, self->program);
  if (self->input.name && !self->asks_for_input) lseek(self->input.fd, 0, SEEK_SET);
  int64_t position = bfc_position(self->run);
  move(self, CONTINUE, position < 0 || !self->breaks[position]);
}

static void do_help(Debugger *self, const Command *command, Operands given);

static const Command COMMANDS[] = {
    {"step", "s", "[N]", "run one command, or N", 0, 1, do_move, STEP},
    {"next", "n", "[N]", "the same, but a whole loop counts as one", 0, 1, do_move, NEXT},
    {"finish", "fin", "", "run until the current loop ends", 0, 0, do_move, FINISH},
    {"continue", "c", "", "run until something stops the program", 0, 0, do_move, CONTINUE},
    {"back", "bk", "[N]", "undo one command, or N", 0, 1, do_move, STEP_BACK},
    {"reverse-step", "rs", "[N]", "the same", 0, 1, do_move, STEP_BACK},
    {"reverse-continue", "rc", "", "undo until something stops it", 0, 0, do_move, CONTINUE_BACK},
    {"run", "r", "", "start again, and continue", 0, 0, do_run, STEP},
    {"break", "b", "[LINE[:COLUMN]]", "stop there; each # is a breakpoint too", 0, 2, do_break,
     STEP},
    {"watch", "w", "[CELL]", "stop when the cell changes", 0, 1, do_watch, STEP},
    {"delete", "d", "[N]", "remove a breakpoint or watchpoint, or all", 0, 1, do_delete, STEP},
    {"info", "i", "", "list them", 0, 0, do_info, STEP},
    {"print", "p", "[CELL]", "show a cell; the default is the current one", 0, 1, do_print, STEP},
    {"set", "set", "[CELL] VALUE", "change a cell", 1, 2, do_set, STEP},
    {"tape", "t", "[CELL]", "show the cells round one", 0, 1, do_tape, STEP},
    {"memory", "m", "", "show the whole tape, as numbers and as text", 0, 0, do_memory, STEP},
    {"variables", "v", "", "show the cells that have names; a CELL may be one", 0, 0, do_variables,
     STEP},
    {"list", "l", "", "show the source round the next command", 0, 0, do_list, STEP},
    {"help", "h", "", "show this; an empty line repeats a motion", 0, 0, do_help, STEP},
    {"quit", "q", "", "leave", 0, 0, NULL, STEP},
};

static void do_help(Debugger *self, const Command *command, Operands given) {
  (void)given;
  for (command = COMMANDS; command < COMMANDS + COUNT_OF(COMMANDS); command++) {
    say(self, "%-3s  %s %-*s %s\n", command->alias, command->name, 22 - (int)strlen(command->name),
        command->operands, command->help);
  }
}

// Returns the length of the variable's name that the text starts with, or 0.
static size_t find_variable(const Debugger *self, const char *text, int64_t *cell) {
  size_t skipped = *text == '$', length = strcspn(text + skipped, " \t=");
  const char *name;
  for (*cell = 0; (name = bfc_cell_name(self->run, *cell)); ++*cell) {
    if (strlen(name) == length && memcmp(name, text + skipped, length) == 0)
      return skipped + length;
  }
  return 0;
}

static bool parse_operands(const Debugger *self, const char *text, Operands *given) {
  for (given->count = 0; *(text += strspn(text, " \t:=")); given->count++) {
    char *rest;
    errno = 0;
    if (given->count == MAX_NUMBERS) return false;
    int64_t *number = &given->numbers[given->count];
    *number = (int64_t)strtoull(text, &rest, strncmp(text, "0x", 2) ? 10 : 16);
    size_t length = rest > text ? (size_t)(rest - text) : find_variable(self, text, number);
    if (!length || errno == ERANGE) return false;
    text += length;
  }
  return true;
}

// Returns NULL after saying what is wrong.
static const Command *parse(Debugger *self, char *line, Operands *given) {
  size_t length = strcspn(line, " \t");
  const char *operands = line + length + !!line[length];
  line[length] = 0;
  for (const Command *command = COMMANDS; command < COMMANDS + COUNT_OF(COMMANDS); command++) {
    if (strcasecmp(line, command->name) != 0 && strcasecmp(line, command->alias) != 0) continue;
    if (command->obey == do_info) operands = "";  // as in gdb's `info breakpoints`
    if (parse_operands(self, operands, given) && given->count >= command->least &&
        given->count <= command->most) {
      return command;
    }
    say(self, "usage: %s %s\n", command->name, command->operands);
    if (self->is_ebf && strstr(command->operands, "CELL"))
      say(self, "`variables` lists the names.\n");
    return NULL;
  }
  say(self, "Unknown command '");
  print_plain(stdout, line);
  say(self, "'; try help.\n");
  return NULL;
}

void converse(Debugger *self, FILE *commands) {
  const Command *command = NULL;
  Operands given = {0};
  bool is_terminal = isatty(fileno(commands));
  for (;;) {
    say(self, "%s", "");
    char *line = prompt(commands, "(bfc) "), *start = line ? line + strspn(line, " \t") : NULL;
    if (caught_signal() == SIGINT) {
      forget_signal();
      say(self, "\n");
    } else if (!line || caught_signal()) {
      free(line);
      return;
    } else if (*start != '#' && (*start || is_terminal)) {
      if (!strncmp(start, "\xEF\xBB\xBF", 3)) start += 3;
      if (*start) command = parse(self, start, &given);
      if (command && !command->obey) {
        free(line);
        return;
      }
      if (command && (*start || command->obey == do_move)) command->obey(self, command, given);
      if (caught_signal() == SIGINT) forget_signal();
    }
    free(line);
    if (caught_signal()) return;
  }
}
