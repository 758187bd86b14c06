#include "source/source.h"

#include <stdlib.h>

void source_free(Source *source) {
  if (source->code != source->text) free(source->code);
  free(source->origins.items);
  free(source->warnings.items);
  if (source->is_lent) return;
  free(source->text);
  free(source->variables.items);
  free(source->names.items);
}

size_t source_weight(const Source *source) {
  size_t code = source->code == source->text ? 0 : MAX(source->size, source->end);
  return source->size + code + source->origins.capacity * sizeof(Origin) +
         source->variables.capacity * sizeof(Variable) + source->names.capacity;
}

const char *source_own_input(const Source *source, size_t *size) {
  *size = source->has_own_input ? source->size - source->end - 1 : 0;
  return source->text + source->size - *size;
}

const char *source_cell_name(const Source *source, uint32_t position, int64_t cell) {
  position += source->code_before;
  // Each cell before this one has had a name first.
  for (uint64_t i = (uint64_t)cell; i < source->variables.count; i++) {
    const Variable *variable = &source->variables.items[i];
    if (variable->from > position) break;
    if (variable->cell == cell && position < variable->to)
      return source->names.items + variable->name;
  }
  return NULL;
}

static int hex_digit(char byte) {
  if (byte >= '0' && byte <= '9') return byte - '0';
  return (byte | 0x20) >= 'a' && (byte | 0x20) <= 'f' ? (byte | 0x20) - 'a' + 10 : -1;
}

uint32_t read_count(const char *brace, uint64_t *count) {
  uint32_t length = 1;
  uint64_t value = 0;
  for (int digit; (digit = hex_digit(brace[length])) >= 0; length++) {
    if (value <= UINT32_MAX) value = value << 4 | (unsigned)digit;
  }
  *count = value;
  return length > 1 && brace[length] == '}' ? length + 1 : 0;
}

uint32_t source_count_at(const Source *source, uint32_t position) {
  const char *command = source->code + position;
  uint64_t count = 1;
  if (source->has_counts && takes_count(command[0]) && command[1] == '{')
    read_count(command + 1, &count);
  return (uint32_t)count;
}

uint32_t source_count_commands(const Source *source, unsigned extensions) {
  uint32_t count = 0;
  for (uint32_t at = source->start; at < source->end; at++)
    count += is_command(source->code[at], extensions);
  return count;
}

// Returns how far the pointer moves from a block's edge to its partner, leaving out inner blocks,
// and stores the partner, or -1 if the source ends first.
static int64_t travel_to_bracket(const Source *source, int64_t *at, int step) {
  int64_t travel = 0;
  for (int64_t depth = 0; *at >= source->start && *at < source->end; *at += step) {
    char command = source->code[*at];
    if (command == '[' || command == ']') depth += command == '[' ? step : -step;
    if (depth < 0) return travel;
    if (!depth && is_move(command)) {
      int64_t cells = source_count_at(source, (uint32_t)*at);
      travel += command == '>' ? cells : -cells;
    }
  }
  *at = -1;
  return 0;
}

int64_t source_stride(const Source *source, uint32_t position) {
  return travel_to_bracket(source, &(int64_t){position + 1}, 1);
}

uint32_t source_find_runaway(const Source *source, uint32_t position, int direction) {
  int64_t open = position + (source->code[position] == '['), close = open - 1;
  for (;;) {
    open--, close++;
    int64_t travel = travel_to_bracket(source, &open, -1) + travel_to_bracket(source, &close, 1);
    if (open < 0 || close < 0) return position;
    if (travel * direction > 0) return (uint32_t)open;
  }
}
