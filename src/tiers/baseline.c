#include "tiers/baseline.h"

#include "symbolic/affine.h"

// A row of equal commands costs one unit of fuel, and more if it is long.
enum { BYTES_PER_FUEL = 32 };

void baseline_arrive(Baseline *self, uint32_t position) {
  const Block *blocks = self->outline->items;
  self->position = position;
  self->next_block = outline_find(self->outline, position);
  self->block = self->next_block - 1;
  while (self->block && blocks[self->block].close < position)
    self->block = blocks[self->block].parent;
  self->has_run.items[self->block] = true;
  self->barred = self->source->code[position] == '[' ? self->next_block : 0;
  self->turn.loop = 0;
  self->work_at_arrival = self->work;
}

void baseline_leave_loop(Baseline *self) {
  const Block *loop = &self->outline->items[self->block];
  self->position = self->block ? loop->close + 1 : loop->close;
  self->next_block = loop->next;
  self->block = loop->parent;
  self->turn.loop = 0;
}

// How often `step` must be added to `value` to make it 0, or 0 if that never happens.
static uint64_t turns_to_zero(uint64_t value, uint64_t step, uint64_t mask) {
  if (step == mask) return value;
  if (!step || __builtin_ctzll(value) < __builtin_ctzll(step)) return 0;
  int twos = __builtin_ctzll(step);
  return ((-value & mask) >> twos) * inverse(step >> twos) & mask >> twos;
}

#define STOP_IF(condition, reason) \
  if (UNLIKELY(condition)) {       \
    stop = reason;                 \
    goto stopped;                  \
  }
#define TOUCH() STOP_IF((uint64_t)(at - low) >= committed, STOP_TOUCH)
#define CELL (origin + at * (1 << width))
#define WORK (self->work + (uint64_t)(machine->fuel - fuel))

// A row is cut short at the limit on steps. One with a count is then done in part, and stays put.
#define MEASURE()                                             \
  length = measure_run(source, position, UINT32_MAX, &count); \
  if (UNLIKELY(count > steps_left)) {                         \
    STOP_IF(!steps_left, STOP_STEPS)                          \
    count = (uint32_t)steps_left;                             \
    length = source->has_counts ? 0 : count;                  \
  }
#define PASS_ROW()                 \
  position += length;              \
  fuel -= length / BYTES_PER_FUEL; \
  steps_left -= count;
#define BEGIN_STEP()               \
  STOP_IF(!steps_left, STOP_STEPS) \
  TOUCH()

// A turn that only adds and moves, and ends where it began, does the same each time, at an edge
// too. So all the turns that are left are done as one more, with each addition multiplied by
// `times`. Returns that, and takes the steps of all but the one.
static uint64_t fold_turns(const PlainTurn *turn, uint64_t value, uint64_t mask, Steps *steps) {
  uint64_t times = turns_to_zero(value, (value - turn->value) & mask, mask);
  uint64_t each = turn->steps_left - steps->left, all;
  if (!has_limit(steps)) {
    if (times) steps->in_bulk = saturating_add(steps->in_bulk, saturating_multiply(times - 1, each));
    return times;
  }
  if (!times || __builtin_mul_overflow(times, each, &all) || all > steps->left)
    times = steps->left / each;
  if (times) steps->left -= (times - 1) * each;
  return times;
}

ALWAYS_INLINE Stop run(Baseline *self, Tape *tape, int64_t *pointer, Machine *machine,
                       unsigned width) {
  const Config *config = self->config;
  const Source *source = self->source;
  const Block *blocks = self->outline->items;
  const char *code = source->code;
  uint8_t *origin = tape_address(tape, 0);
  int64_t at = *pointer, fuel = machine->fuel, low = tape->low;
  uint64_t committed = (uint64_t)(tape->high - low), mask = cell_mask(width);
  uint64_t steps_left = machine->steps.left, times = 0;
  bool wraps = config->tape == TAPE_WRAP;
  int64_t left_edge = wraps || config->tape == TAPE_CLAMP ? 0 : INT64_MIN;
  int64_t right_edge = wraps ? config->tape_size - 1 : INT64_MAX;
  uint32_t position = self->position, count, length;
  Stop stop;

  for (;; fuel--) {
    STOP_IF(fuel <= 0 && !times && position != source->end, STOP_FUEL)
    char command = code[position];
    switch (command) {
      case '>':
        MEASURE()
        PASS_ROW()
        at += count;
        if (UNLIKELY(at > right_edge)) at %= config->tape_size;
        continue;
      case '<':
        MEASURE()
        PASS_ROW()
        at -= count;
        if (UNLIKELY(at < left_edge)) at = wraps ? right_edge - (-at - 1) % config->tape_size : 0;
        continue;
      case '+':
      case '-':
        MEASURE()
        if (LIKELY(count)) {
          TOUCH()
          uint64_t value = load_cell(CELL, width), room = command == '+' ? mask - value : value;
          if (UNLIKELY(config->checks_overflow && count > room)) {
            STOP_IF(!room || source->has_counts, STOP_OVERFLOW)
            length = count = (uint32_t)room;
          }
          store_cell(CELL, width,
                     value + (command == '+' ? count : -(uint64_t)count) * MAX(times, 1));
        }
        PASS_ROW()
        continue;
      case '{':
        if (!(config->extensions & EXTENSION_IF)) goto comment;
        __attribute__((fallthrough));
      case '[': {
        BEGIN_STEP()
        uint32_t block = self->next_block, barred = self->barred;
        steps_left--;
        self->barred = self->turn.loop = 0;
        if (!load_cell(CELL, width)) {
          position = blocks[block].close + 1;
          self->next_block = blocks[block].next;
          continue;
        }
        position++;
        self->block = self->next_block++;
        self->has_run.items[block] = true;
        self->counters.items[block].since = WORK;
        self->turn = (PlainTurn){block, at, load_cell(CELL, width), steps_left};
        STOP_IF(self->counters.items[block].unit && block != barred && !self->is_final, STOP_HOT)
        continue;
      }
      case '}':
        if (!(config->extensions & EXTENSION_IF)) goto comment;
        STOP_IF(!steps_left, STOP_STEPS)
        self->block = blocks[self->block].parent;
        self->turn.loop = 0;
        break;
      case ']': {
        BEGIN_STEP()
        uint32_t loop = self->block;
        uint64_t value = load_cell(CELL, width);
        PlainTurn *turn = &self->turn;
        if (times) times = turn->loop = 0;
        if (!value) {
          turn->loop = 0;
          self->block = blocks[loop].parent;
          break;
        }
        steps_left--;
        position = blocks[loop].open + 1;
        self->next_block = loop + 1;
        if (turn->loop == loop && turn->pointer == at && self->folds_loops) {
          machine->steps.left = steps_left;
          times = fold_turns(turn, value, mask, &machine->steps);
          steps_left = machine->steps.left;
          if (times) continue;
        }
        *turn = (PlainTurn){loop, at, value, steps_left};
        if (self->is_final) continue;
        LoopCounters *counters = &self->counters.items[loop];
        counters->heat += WORK - MAX(counters->since, self->work_at_arrival);
        counters->since = WORK;
        STOP_IF(counters->unit || counters->heat >= MAX(counters->threshold, self->hot_loop),
                STOP_HOT)
        continue;
      }
      case '.':
        BEGIN_STEP()
        self->turn.loop = 0;
        STOP_IF(machine->out == machine->out_end, STOP_WRITE)
        *machine->out++ = (uint8_t)load_cell(CELL, width);
        break;
      case ',':
        BEGIN_STEP()
        self->turn.loop = 0;
        STOP_IF(machine->in == machine->in_end, STOP_READ)
        store_cell(CELL, width, *machine->in++);
        break;
      default:
        STOP_IF(position == source->end, STOP_END)
        if (!is_command(command, config->extensions)) goto comment;
        self->turn.loop = 0;
        STOP_IF(true, steps_left ? STOP_YIELD : STOP_STEPS)
    }
    steps_left--;
  comment:
    position++;
  }
stopped:
  // The runtime pays for a command that it does, and a slice must not depend on where input ends.
  fuel -= stop == STOP_HOT || stop == STOP_READ || stop == STOP_WRITE || stop == STOP_YIELD;
  self->position = position;
  self->work = WORK;
  *pointer = at;
  machine->fuel = fuel;
  machine->steps.left = steps_left;
  return stop;
}

Stop baseline_run(Baseline *self, Tape *tape, int64_t *pointer, Machine *machine) {
  switch (self->config->width) {
    case 0: return run(self, tape, pointer, machine, 0);
    case 1: return run(self, tape, pointer, machine, 1);
    case 2: return run(self, tape, pointer, machine, 2);
    default: return run(self, tape, pointer, machine, 3);
  }
}
