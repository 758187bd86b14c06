// Drops comments, commands that cancel and blocks that cannot be entered, as far as the options
// allow: the result writes, reads and ends as the source does.
//
//     [a note] ++-><[-][>]    +[-]
#include <stdlib.h>
#include <string.h>

#include "emit/layouts.h"

// A row of `+` or of `>` has an amount, which is negative for the opposite command. A row of `+`
// whose amount is 0 only touches its cell.
typedef struct {
  char command;
  int64_t amount;
} Row;

typedef struct {
  const Config *config;
  ARRAY(Row) rows;
  size_t writers;  // rows that may change a cell
  bool failed;
} Minifier;

static bool is_touch(char command) { return command && strchr("+.,[]{(:", command); }
static bool is_writer(Row row) { return row.amount && strchr("+,(:", row.command); }
static char last_command(const Minifier *self) {
  return (char)(self->rows.count ? LAST(self->rows).command : 0);
}

static void push(Minifier *self, Row row) {
  self->failed |= !PUSH(self->rows, row);
  self->writers += is_writer(row);
}

static int64_t pop(Minifier *self) {
  self->writers -= is_writer(LAST(self->rows));
  return self->rows.items[--self->rows.count].amount;
}

// The shorter way round a ring of this size.
static int64_t shortest(int64_t amount, int64_t size) {
  amount %= size;
  return amount > size / 2 ? amount - size : amount < -size / 2 ? amount + size : amount;
}

// Touching a cell shows only if it could be off the tape.
static void touch(Minifier *self) {
  TapeMode tape = self->config->tape;
  if ((tape == TAPE_RIGHT || tape == TAPE_FIXED) && self->rows.count &&
      !is_touch(last_command(self)))
    push(self, (Row){'+', 0});
}

static void add(Minifier *self, int64_t amount) {
  const Config *config = self->config;
  bool is_opposed = last_command(self) == '+' && (LAST(self->rows).amount ^ amount) < 0 &&
                    LAST(self->rows).amount;
  if (last_command(self) == '+' && !(is_opposed && config->checks_overflow)) amount += pop(self);
  if (!config->checks_overflow && config->width < 3)
    amount = shortest(amount, (int64_t)cell_mask(config->width) + 1);
  if (amount) push(self, (Row){'+', amount});
  if (!amount) touch(self);
}

// On a clamped tape `><` goes nowhere, but `<>` may.
static void move(Minifier *self, int64_t amount) {
  const Config *config = self->config;
  while (amount && last_command(self) == '>' &&
         !(config->tape == TAPE_CLAMP && LAST(self->rows).amount < 0 && amount > 0))
    amount += pop(self);
  if (config->tape == TAPE_WRAP) amount = shortest(amount, config->tape_size);
  if (amount) push(self, (Row){'>', amount});
}

static bool is_on_zero(const Minifier *self) {
  return last_command(self) == ']' || (!self->writers && !self->config->preset_tape);
}

// A touch is written as `+-`. Where overflow is an error only a blank tape has one, so that is
// safe.
static void put_rows(const Minifier *self, Text *out) {
  for (size_t i = 0; i < self->rows.count; i++) {
    Row row = self->rows.items[i];
    char *room = text_extend(out, (size_t)ABS(row.amount));
    if (!room) return;
    memset(room,
           row.amount > 0       ? row.command
           : row.command == '+' ? '-'
                                : '<',
           (size_t)ABS(row.amount));
    if (!row.amount) text_puts(out, "+-");
  }
}

void lay_out_minified(const Source *source, const Outline *outline, const Config *config,
                      Text *out) {
  Minifier minifier = {.config = config}, *self = &minifier;
  for (uint32_t at = source->start; at < source->end && !self->failed; at++) {
    char command = source->code[at];
    int64_t count = is_command(command, config->extensions) ? source_count_at(source, at) : 0;
    if (!count) continue;
    if (is_move(command)) {
      move(self, command == '>' ? count : -count);
    } else if (takes_count(command)) {
      add(self, command == '+' ? count : -count);
    } else if ((command == '[' || command == '{') && is_on_zero(self)) {
      at = outline->items[outline_find(outline, at)].close;
      touch(self);
    } else {
      if (is_touch(command) && last_command(self) == '+' && !LAST(self->rows).amount) pop(self);
      push(self, (Row){command, 1});
    }
  }
  out->failed |= self->failed;
  put_rows(self, out);
  free(self->rows.items);
}
