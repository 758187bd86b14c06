#include "vm/reference.h"

#include <stdlib.h>

bool commands_build(Commands *commands, const Source *source, unsigned extensions) {
  size_t count = source_count_commands(source, extensions);
  *commands = (Commands){(uint32_t)count, calloc(count + 1, 1), calloc(count + 1, sizeof(uint32_t)),
                         calloc(count + 1, sizeof(uint32_t)), source->has_counts};
  if (!commands->commands || !commands->operands || !commands->positions) {
    commands_free(commands);
    return false;
  }
  // An open bracket holds the index of the one round it until its partner comes.
  uint32_t index = 0, innermost = 0;
  for (uint32_t at = source->start; at < source->end; at++) {
    char command = source->code[at];
    if (!is_command(command, extensions)) continue;
    if (command == '[' || command == '{') {
      commands->operands[index] = innermost;
      innermost = index;
    } else if (command == ']' || command == '}') {
      uint32_t opener = commands->operands[index] = innermost;
      innermost = commands->operands[opener];
      commands->operands[opener] = index;
    } else if (!(commands->operands[index] = source_count_at(source, at))) {
      command = '>';  // which touches nothing
    }
    commands->commands[index] = command;
    commands->positions[index++] = at;
  }
  commands->positions[count] = source->end;
  return true;
}

void commands_free(Commands *commands) {
  free(commands->commands);
  free(commands->operands);
  free(commands->positions);
  *commands = (Commands){0};
}

uint32_t commands_find(const Commands *commands, uint32_t position) {
  uint32_t low = 0, high = commands->count;
  while (low < high) {
    uint32_t middle = low + (high - low) / 2;
    if (commands->positions[middle] < position) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low;
}

#define STOP_IF(condition, reason) \
  if (UNLIKELY(condition)) {       \
    stop = reason;                 \
    goto stopped;                  \
  }
#define TOUCH() STOP_IF((uint64_t)(at - low) >= committed, STOP_TOUCH)
#define CELL (origin + at * (1 << width))

ALWAYS_INLINE Stop run(const Commands *program, uint32_t *resume, const Config *config, Tape *tape,
                       int64_t *pointer, Machine *machine, unsigned width, bool has_counts) {
  const char *commands = program->commands;
  const uint32_t *operands = program->operands;
  uint8_t *origin = tape_address(tape, 0);
  int64_t at = *pointer, fuel = machine->fuel, low = tape->low;
  uint64_t committed = (uint64_t)(tape->high - low);
  bool wraps = config->tape == TAPE_WRAP, checks = config->checks_overflow;
  int64_t left_edge = wraps || config->tape == TAPE_CLAMP ? 0 : INT64_MIN;
  int64_t right_edge = wraps ? config->tape_size - 1 : INT64_MAX;
  size_t next = *resume, end = program->count;
  uint64_t steps_left = machine->steps.left;
  Stop stop = STOP_END;

  for (; next != end; next++, fuel--) {
    STOP_IF(fuel <= 0, STOP_FUEL)
    // The limit may fall inside a command that has a count.
    uint64_t wanted = has_counts && takes_count(commands[next]) ? operands[next] : 1,
             count = has_counts ? MIN(wanted, steps_left) : 1;
    STOP_IF(wanted && !steps_left, STOP_STEPS)
    switch (commands[next]) {
      case '>':
        at += (int64_t)count;
        if (UNLIKELY(at > right_edge)) at %= config->tape_size;
        break;
      case '<':
        at -= (int64_t)count;
        if (UNLIKELY(at < left_edge)) at = wraps ? right_edge - (-at - 1) % config->tape_size : 0;
        break;
      case '+':
        TOUCH()
        STOP_IF(checks && count > cell_mask(width) - load_cell(CELL, width), STOP_OVERFLOW)
        store_cell(CELL, width, load_cell(CELL, width) + count);
        break;
      case '-':
        TOUCH()
        STOP_IF(checks && count > load_cell(CELL, width), STOP_OVERFLOW)
        store_cell(CELL, width, load_cell(CELL, width) - count);
        break;
      case '[':
      case '{':
        TOUCH()
        if (!load_cell(CELL, width)) next = operands[next];
        break;
      case ']':
        TOUCH()
        if (load_cell(CELL, width)) next = operands[next];
        break;
      case '.':
        TOUCH()
        STOP_IF(machine->out == machine->out_end, STOP_WRITE)
        *machine->out++ = (uint8_t)load_cell(CELL, width);
        break;
      case ',':
        TOUCH()
        STOP_IF(machine->in == machine->in_end, STOP_READ)
        store_cell(CELL, width, *machine->in++);
        break;
      case '}': break;
      default: STOP_IF(true, STOP_YIELD)
    }
    steps_left -= count;
    STOP_IF(count < wanted, STOP_STEPS)
  }
stopped:
  *resume = (uint32_t)next;
  *pointer = at;
  machine->fuel = fuel;
  machine->steps.left = steps_left;
  return stop;
}

Stop run_reference(const Commands *commands, uint32_t *next, const Config *config, Tape *tape,
                   int64_t *pointer, Machine *machine) {
  if (commands->has_counts)
    return run(commands, next, config, tape, pointer, machine, config->width, true);
  switch (config->width) {
    case 0: return run(commands, next, config, tape, pointer, machine, 0, false);
    case 1: return run(commands, next, config, tape, pointer, machine, 1, false);
    case 2: return run(commands, next, config, tape, pointer, machine, 2, false);
    default: return run(commands, next, config, tape, pointer, machine, 3, false);
  }
}
