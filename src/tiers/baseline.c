#include "tiers/baseline.h"

#include "tiers/innermost.h"
#include "tiers/recurrence.h"

// A row of equal commands costs one unit of fuel, and more if it is long.
enum { BYTES_PER_FUEL = 64 };

void baseline_arrive(Baseline *self, uint32_t position) {
  const Block *blocks = self->outline->items;
  self->position = position;
  self->next_block = outline_find(self->outline, position);
  self->block = self->next_block - 1;
  while (self->block && blocks[self->block].close < position)
    self->block = blocks[self->block].parent;
  self->has_run.items[self->block] = true;
  self->barred = self->source->code[position] == '[' ? self->next_block : 0;
  self->turn.loop = self->undecodable = 0;
  self->work_at_arrival = self->work;
}

void baseline_leave_loop(Baseline *self) {
  const Block *loop = &self->outline->items[self->block];
  self->position = self->block ? loop->close + 1 : loop->close;
  self->next_block = loop->next;
  self->block = loop->parent;
  self->turn.loop = 0;
}

static bool is_plain_turn(const Baseline *self, int64_t pointer) {
  return self->turn.loop == self->block && self->turn.pointer == pointer;
}

static bool is_worth_decoding(const Baseline *self) {
  return self->next_block == self->block + 1 && self->undecodable != self->block;
}

// At a `]` that is to jump back: does more turns if it can, and so is at that `]` again. All but
// the first way are only for code that will never be compiled.
static void hasten(Baseline *self, Tape *tape, int64_t *pointer, Machine *machine,
                   Snapshot *snapshot) {
  const PlainTurn *turn = &self->turn;
  Innermost loop = {self->source, self->config, &self->outline->items[self->block], tape};
  Steps *steps = &machine->steps;
  steps->left--;
  if (is_plain_turn(self, *pointer)) {
    fold_turns(loop, *pointer, tape_read(tape, *pointer) - turn->value,
               turn->steps_left - steps->left, steps);
  } else if (steps->left < snapshot->due) {
    snapshot_take(snapshot, self->block, tape, *pointer, machine);
  } else {
    if (snapshot->loop == self->block) skip_periods(snapshot, tape, *pointer, machine);
    if (is_worth_decoding(self) && !repeat_turns(loop, pointer, machine, snapshot->due))
      self->undecodable = self->block;
  }
  steps->left++;
}

// The pointer is kept as `at`, its distance from the first committed cell, so that one comparison
// finds both a cell that is not committed and an edge.
#define POINTER (tape->low + (int64_t)at)
#define CELL (first_cell + (at << width))
#define POSITION (uint32_t)(next - source->code)
#define WORK (self->work + (uint64_t)(first_fuel - fuel))
#define STOP_IF(condition, reason) \
  if (UNLIKELY(condition)) {       \
    stop = reason;                 \
    goto stopped;                  \
  }
#define BEGIN_STEP()               \
  STOP_IF(!steps_left, STOP_STEPS) \
  STOP_IF(at >= committed, STOP_TOUCH)

// A row is cut short at the limit on steps. One with a count is then done in part, and stays put.
#define MEASURE_ROW()                                         \
  length = measure_run(source, POSITION, UINT32_MAX, &count); \
  if (UNLIKELY(count > steps_left)) {                         \
    STOP_IF(!steps_left, STOP_STEPS)                          \
    count = (uint32_t)steps_left;                             \
    length = source->has_counts ? 0 : count;                  \
  }
#define PASS_ROW() next += length, fuel -= length / BYTES_PER_FUEL, steps_left -= count
#define IS_SINGLE (is_plain && next[1] != *next && LIKELY(steps_left))

#define MOVE(sign)                   \
  if (IS_SINGLE) {                   \
    at sign 1, next++, steps_left--; \
  } else {                           \
    MEASURE_ROW()                    \
    at sign count, PASS_ROW();       \
  }                                  \
  if (UNLIKELY(at >= committed)) at = (uint64_t)(past_edge(config, POINTER) - tape->low)

// Plain source has no counts and no check for overflow.
ALWAYS_INLINE Stop run(Baseline *self, Tape *tape, int64_t *pointer, Machine *machine,
                       unsigned width, bool is_plain) {
  const Config *config = self->config;
  const Source *source = self->source;
  const char *next = source->code + self->position;
  uint8_t *first_cell = tape_address(tape, tape->low);
  uint64_t at = (uint64_t)(*pointer - tape->low), committed = (uint64_t)(tape->high - tape->low);
  uint64_t steps_left = machine->steps.left;
  int64_t fuel = machine->fuel, first_fuel = fuel;
  uint32_t count, length;
  Snapshot snapshot;
  snapshot_begin(&snapshot, tape, &machine->steps);
  Stop stop;

  for (;; fuel--) {
    STOP_IF(fuel <= 0 && POSITION != source->end, STOP_FUEL)
    switch (*next) {
      case '>': MOVE(+=); continue;
      case '<': MOVE(-=); continue;
      case '+':
      case '-':
        if (IS_SINGLE && LIKELY(at < committed)) {
          // They lie on either side of the comma in ASCII.
          store_cell(CELL, width, load_cell(CELL, width) + (uint64_t)(',' - *next));
          break;
        }
        MEASURE_ROW()
        if (LIKELY(count)) {
          STOP_IF(at >= committed, STOP_TOUCH)
          uint64_t value = load_cell(CELL, width);
          uint64_t room = *next == '+' ? cell_mask(width) - value : value;
          if (!is_plain && config->checks_overflow && count > room) {
            STOP_IF(!room || source->has_counts, STOP_OVERFLOW)
            length = count = (uint32_t)room;
          }
          store_cell(CELL, width, value + (uint64_t)(',' - *next) * count);
        }
        PASS_ROW();
        continue;
      case '{':
        if (!(config->extensions & EXTENSION_IF)) goto comment;
        __attribute__((fallthrough));
      case '[': {
        BEGIN_STEP()
        uint32_t block = self->next_block, barred = self->barred;
        self->barred = self->turn.loop = 0;
        if (!load_cell(CELL, width)) {
          next = source->code + self->outline->items[block].close;
          self->next_block = self->outline->items[block].next;
          break;
        }
        next++, steps_left--;
        self->block = self->next_block++;
        self->turn = (PlainTurn){block, POINTER, load_cell(CELL, width), steps_left};
        if (self->is_final) continue;
        self->has_run.items[block] = true;
        self->counters.items[block].since = WORK;
        STOP_IF(self->counters.items[block].unit && block != barred, STOP_HOT)
        continue;
      }
      case '}':
        if (!(config->extensions & EXTENSION_IF)) goto comment;
        STOP_IF(!steps_left, STOP_STEPS)
        goto close_block;
      case ']': {
        BEGIN_STEP()
        uint32_t loop = self->block;
        if (!load_cell(CELL, width)) goto close_block;
        if (self->folds_loops &&
            (is_plain_turn(self, POINTER) ||
             (self->is_final &&
              (steps_left <= snapshot.due || snapshot.loop == loop || is_worth_decoding(self))))) {
          *pointer = POINTER;
          machine->steps.left = steps_left;
          machine->fuel = fuel;
          hasten(self, tape, pointer, machine, &snapshot);
          at = (uint64_t)(*pointer - tape->low);
          steps_left = machine->steps.left;
          fuel = machine->fuel;
          if (!load_cell(CELL, width)) goto close_block;
        }
        steps_left--;
        next = source->code + self->outline->items[loop].open + 1;
        self->next_block = loop + 1;
        self->turn = (PlainTurn){loop, POINTER, load_cell(CELL, width), steps_left};
        if (self->is_final) continue;
        LoopCounters *counters = &self->counters.items[loop];
        counters->heat += WORK - MAX(counters->since, self->work_at_arrival);
        counters->since = WORK;
        STOP_IF(counters->unit || counters->heat >= MAX(counters->threshold, self->hot_loop),
                STOP_HOT)
        continue;
      }
      close_block:
        self->block = self->outline->items[self->block].parent;
        self->turn.loop = 0;
        break;
      case '.':
        BEGIN_STEP()
        self->turn.loop = 0;
        STOP_IF(machine->out == machine->out_end, STOP_WRITE)
        *machine->out++ = (uint8_t)load_cell(CELL, width);
        break;
      case ',':
        BEGIN_STEP()
        self->turn.loop = 0;
        if (machine->in != machine->in_end) {
          store_cell(CELL, width, *machine->in++);
        } else {
          STOP_IF(!machine->is_past_input, STOP_READ)
          read_past_input(machine, CELL, config->eof, width);
        }
        break;
      default:
        STOP_IF(POSITION == source->end, STOP_END)
        if (!is_command(*next, config->extensions)) goto comment;
        self->turn.loop = 0;
        STOP_IF(true, steps_left ? STOP_YIELD : STOP_STEPS)
    }
    steps_left--;
  comment:
    next++;
  }
stopped:
  // The runtime pays for a command that it does, and a slice must not depend on where input ends.
  fuel -= stop == STOP_HOT || stop == STOP_READ || stop == STOP_WRITE || stop == STOP_YIELD;
  self->position = POSITION;
  self->work = WORK;
  *pointer = POINTER;
  machine->fuel = fuel;
  machine->steps.left = steps_left;
  return stop;
}

Stop baseline_run(Baseline *self, Tape *tape, int64_t *pointer, Machine *machine) {
  unsigned width = self->config->width;
  bool is_plain = !self->source->has_counts && !self->config->checks_overflow;
  return is_plain && !width ? run(self, tape, pointer, machine, 0, true)
                            : run(self, tape, pointer, machine, width, is_plain);
}
