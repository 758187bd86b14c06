// What the debugger prints.
#include <inttypes.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "cli/debug/debugger.h"

enum { TAPE_RADIUS = 5, MAX_NAME_SHOWN = 10, SOURCE_RADIUS = 3 };

void say(Debugger *self, const char *format, ...) {
  if (self->is_mid_line) fputs("\n", stdout);
  self->is_mid_line = false;
  va_list arguments;
  va_start(arguments, format);
  vprintf(format, arguments);
  va_end(arguments);
}

void show_tape(Debugger *self, int64_t centre) {
  Text rows[3] = {{0}};
  bool has_names = false;
  for (int64_t i = centre - TAPE_RADIUS; i <= centre + TAPE_RADIUS; i++) {
    char index[32], value[32];
    bool is_current = i == bfc_pointer(self->run);
    int width = MAX(snprintf(index, sizeof index, "%" PRId64 " ", i),
                    snprintf(value, sizeof value, is_current ? "[%" PRIu64 "]" : "%" PRIu64 " ",
                             bfc_cell(self->run, i)));
    const char *name = bfc_cell_name(self->run, i);
    int length = name ? (int)strnlen(name, MAX_NAME_SHOWN) : 0;
    has_names |= !!name;
    width = MAX(MAX(width, length + 1), 5);
    text_printf(&rows[0], " %*s", width, index);
    text_printf(&rows[1], " %*s", width, value);
    text_printf(&rows[2], " %*.*s ", width - 1, length, name ? name : "");
  }
  if (!rows[0].failed && !rows[1].failed)
    say(self, "cell %s\nvalue%s\n", rows[0].items, rows[1].items);
  if (has_names && !rows[2].failed) say(self, "name %s\n", rows[2].items);
  for (size_t i = 0; i < COUNT_OF(rows); i++) free(rows[i].items);
}

void show_cell(Debugger *self, int64_t cell) {
  const char *name = bfc_cell_name(self->run, cell);
  say(self, "cell %" PRId64, cell);
  if (name) say(self, " (%s)", name);
}

void show_variables(Debugger *self) {
  const char *name;
  if (!bfc_cell_name(self->run, 0)) say(self, "No cell has a name here.\n");
  for (int64_t cell = 0; (name = bfc_cell_name(self->run, cell)); cell++) {
    say(self, "%s = %" PRIu64 "\n", name, bfc_cell(self->run, cell));
  }
}

static void show_line(Debugger *self, size_t offset, bool is_marked) {
  bfc_error place;
  bfc_locate(self->program, offset, &place);
  say(self, "%5u  %s\n", place.line, place.excerpt);
  if (!is_marked) return;
  say(self, wants_colour(stdout) ? "%*s\33[1;32m^\33[0m\n" : "%*s^\n", 7 + (int)place.caret, "");
}

void show_place(Debugger *self) {
  int64_t position = bfc_position(self->run);
  if (position < 0) {
    say(self, "The program has ended.\n");
  } else {
    bfc_error place;
    bfc_locate(self->program, (size_t)position, &place);
    say(self, "At ");
    print_plain(stdout, self->name);
    say(self, ":%u:%u, before %c\n", place.line, place.column, bfc_command(self->run));
    show_line(self, (size_t)position, true);
  }
  show_tape(self, bfc_pointer(self->run));
}

void show_source(Debugger *self) {
  int64_t position = bfc_position(self->run);
  size_t here = position < 0 ? self->source_size : (size_t)position, at = here;
  for (int lines = 0; at; at--) {
    if (starts_line(self, at) && lines++ == SOURCE_RADIUS) break;
  }
  for (int lines = 0; lines <= 2 * SOURCE_RADIUS && at < self->source_size; lines++) {
    size_t next = at + 1;
    while (next < self->source_size && !starts_line(self, next)) next++;
    bool is_current = at <= here && here < next;
    show_line(self, is_current ? here : at, is_current);
    at = next;
  }
}

void show_trap(Debugger *self, const Trap *trap) {
  if (trap->is_watch) {
    say(self, "Watchpoint %d on cell %" PRId64 "\n", trap->number, trap->place);
    return;
  }
  bfc_error place;
  bfc_locate(self->program, (size_t)trap->place, &place);
  say(self, "Breakpoint %d at %u:%u\n", trap->number, place.line, place.column);
}
