// Indents the source by block. All its text stays, and so do its line ends. The brackets of a block
// get lines of their own, unless it is short and holds no other, and long rows of commands are
// broken.
//
//     ++[>+[-<+>] note <-]    ++
//                             [
//                               >+[-<+>] note <-
//                             ]
//
// Each choice depends only on the line so far and on a block's own text, so a second run makes the
// same ones.
#include "emit/layouts.h"

// Deeper blocks are not indented further, or the text would grow with the square of the depth.
enum { LINE_LENGTH = 72, SHORT_BLOCK = 40, INDENT = 2, MAX_DEPTH = 32 };

typedef struct {
  const Source *source;
  unsigned extensions;
  Text *out;
  uint32_t depth;
  size_t column;    // after the indentation
  uint32_t spaces;  // that wait for more text on their line
  bool has_broken;  // a line where the source has not yet
  bool ends_in_code;
} Printer;

static void end_line(Printer *self) {
  text_puts(self->out, "\n");
  self->column = self->spaces = 0;
}

static void break_line(Printer *self) {
  if (self->column) end_line(self);
  self->has_broken = true;
}

static void put(Printer *self, uint32_t at, uint32_t size) {
  const char *text = self->source->text + at;
  // As the first line, such a comment would hide the commands after it.
  if (!self->out->count && text[0] == '#' && text[1] == '!') end_line(self);
  if (!self->column) text_printf(self->out, "%*s", INDENT * (int)MIN(self->depth, MAX_DEPTH), "");
  text_append(self->out, text - self->spaces, self->spaces + size);
  self->column += self->spaces + size;
  self->spaces = 0;
  self->has_broken = false;
}

// The bytes of the block that opens here, or 0 if it is not a short one.
static uint32_t measure_short_block(const Printer *self, uint32_t open) {
  const Source *source = self->source;
  for (uint32_t at = open + 1; at < source->end && at - open < SHORT_BLOCK; at++) {
    char byte = source->code[at];
    if (byte == '\n' || byte == '\r') return 0;
    if (is_command(byte, self->extensions) && (closer_of(byte) || is_closer(byte)))
      return is_closer(byte) ? at + 1 - open : 0;
  }
  return 0;
}

// Returns the number of bytes that it has dealt with.
static uint32_t put_command(Printer *self, uint32_t at) {
  char command = self->source->code[at];
  uint32_t size = closer_of(command) ? measure_short_block(self, at) : !is_closer(command);
  if (!size || (self->ends_in_code && self->column + self->spaces + size > LINE_LENGTH))
    break_line(self);
  self->depth -= !size && is_closer(command);
  put(self, at, MAX(size, 1));
  self->depth += !size && !is_closer(command);
  if (!size) break_line(self);
  return MAX(size, 1);
}

void lay_out_pretty(const Source *source, unsigned extensions, Text *out) {
  Printer printer = {source, extensions, .out = out}, *self = &printer;
  text_append(out, source->text, self->column = source->start);
  for (uint32_t at = source->start, size; at < source->end; at += size) {
    char byte = source->text[at];
    size = byte == '\r' && source->text[at + 1] == '\n' ? 2 : 1;
    if (byte == '\n' || byte == '\r') {
      if (!self->has_broken) end_line(self);
      self->has_broken = false;
    } else if (byte == ' ' || byte == '\t') {
      self->spaces += self->column > 0;
    } else if (is_command(source->code[at], extensions)) {
      size = put_command(self, at);
      self->ends_in_code = true;
    } else {
      put(self, at, 1);
      self->ends_in_code = false;
    }
  }
  if (self->column) end_line(self);
}
