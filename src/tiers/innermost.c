#include "tiers/innermost.h"

#include "symbolic/affine.h"

enum { MAX_TURN_BYTES = 64 };

// How often `step` must be added to `value` to make it 0, or 0 if that never happens.
static uint64_t turns_to_zero(uint64_t value, uint64_t step, uint64_t mask) {
  if (step == mask) return value;
  if (!step || __builtin_ctzll(value) < __builtin_ctzll(step)) return 0;
  int twos = __builtin_ctzll(step);
  return ((-value & mask) >> twos) * inverse(step >> twos) & mask >> twos;
}

void fold_turns(Innermost loop, int64_t pointer, uint64_t added, uint64_t each, Steps *steps) {
  Tape *tape = loop.tape;
  uint64_t mask = cell_mask(tape->width);
  uint64_t turns = turns_to_zero(tape_read(tape, pointer), added & mask, mask);
  if (has_limit(steps) && (!turns || saturating_multiply(turns, each) > steps->left))
    turns = steps->left / each;
  take_steps(steps, saturating_multiply(turns, each));
  for (uint32_t at = loop.block->open + 1, count; at < loop.block->close && turns;) {
    char command = loop.source->code[at];
    at += takes_count(command) ? measure_run(loop.source, at, UINT32_MAX, &count) : 1;
    if (!takes_count(command) || !count) continue;
    int64_t amount = command == '+' || command == '>' ? count : -(int64_t)count;
    if (is_move(command)) {
      pointer += amount;
      if (pointer < tape->low || pointer >= tape->high) pointer = past_edge(loop.config, pointer);
    } else {
      uint8_t *cell = tape_address(tape, pointer);
      store_cell(cell, tape->width, load_cell(cell, tape->width) + (uint64_t)amount * turns);
    }
  }
}

// Any touch of a cell, so that running one needs no branch: [cell] = ([cell] & keep) + added, and
// then the cell is written out if `writes` is 1.
typedef struct {
  int8_t cell, keep, added, writes;
} Touch;

typedef struct {
  Touch touches[MAX_TURN_BYTES + 1];
  int count, stride, lowest, highest, steps, reads, writes;
} Turn;

// Reads are decoded as they are at the end of input.
static bool decode(Innermost loop, Turn *turn) {
  Touch *last = turn->touches;
  *last = (Touch){0, -1, 0, 0};
  turn->stride = turn->lowest = turn->highest = turn->reads = turn->writes = 0;
  turn->steps = 1;
  for (uint32_t at = loop.block->open + 1; at < loop.block->close; at++) {
    char command = loop.source->code[at];
    if (!is_command(command, loop.config->extensions)) continue;
    if (command < '+' || (command > '.' && !is_move(command))) return false;
    turn->steps++;
    turn->stride += (command == '>') - (command == '<');
    turn->lowest = MIN(turn->lowest, turn->stride);
    turn->highest = MAX(turn->highest, turn->stride);
    if (is_move(command)) continue;
    bool is_blank = last->keep && !last->added && !last->writes;
    if (!is_blank && (last->writes || last->cell != turn->stride)) *++last = (Touch){0, -1, 0, 0};
    last->cell = (int8_t)turn->stride;
    last->added = (int8_t)(last->added + (command == '+') - (command == '-'));
    last->writes = (int8_t)(command == '.');
    turn->writes += last->writes;
    turn->reads += command == ',';
    if (command == ',' && loop.config->eof != EOF_UNCHANGED)
      *last = (Touch){last->cell, 0, (int8_t)(loop.config->eof == EOF_ZERO ? 0 : -1), 0};
  }
  turn->count = (int)(last + 1 - turn->touches);
  return true;
}

// Returns how many turns it did. The output must have room for one byte more than they write.
ALWAYS_INLINE uint64_t run(const Turn *turn, const Tape *tape, int64_t *pointer, uint8_t *out,
                           uint64_t most, bool is_ring, unsigned width) {
  uint8_t *first_cell = tape_address(tape, tape->low);
  int64_t at = *pointer - tape->low, size = tape->high - tape->low, stride = turn->stride;
  const Touch *end = turn->touches + turn->count;
  uint64_t turns = 0;
#define WRAPPED(index) \
  (LIKELY((uint64_t)(index) < (uint64_t)size) ? (index) : (index) + ((index) < 0 ? size : -size))
  for (; turns < most && load_cell(first_cell + (at << width), width); turns++) {
    if (!is_ring && (at + turn->lowest < 0 || at + turn->highest >= size)) break;
    for (const Touch *touch = turn->touches; touch < end; touch++) {
      Touch own = *touch;
      uint8_t *cell = first_cell + (WRAPPED(at + own.cell) << width);
      uint64_t value = (load_cell(cell, width) & (uint64_t)own.keep) + (uint64_t)own.added;
      store_cell(cell, width, value);
      *out = (uint8_t)value;
      out += own.writes;
    }
    at = WRAPPED(at + stride);
  }
  *pointer = tape->low + at;
  return turns;
}

bool repeat_turns(Innermost loop, int64_t *pointer, Machine *machine, uint64_t steps_spared) {
  const Config *config = loop.config;
  const Tape *tape = loop.tape;
  Turn turn;
  if (loop.block->close - loop.block->open > MAX_TURN_BYTES || loop.source->has_counts ||
      !decode(loop, &turn))
    return false;
  if (turn.reads && (!machine->is_past_input || machine->in != machine->in_end)) return false;
  uint64_t steps = machine->steps.left - (turn.stride ? 0 : MIN(machine->steps.left, steps_spared));
  uint64_t most = MIN(steps, (uint64_t)machine->fuel) / (uint64_t)turn.steps;
  if (turn.writes && machine->out == machine->out_end) return true;
  if (turn.writes)
    most = MIN(most, (uint64_t)((machine->out_end - machine->out - 1) / turn.writes));
  uint8_t unused, *out = turn.writes ? machine->out : &unused;
  bool is_ring = config->tape == TAPE_WRAP && tape->high == config->tape_size &&
                 turn.highest - turn.lowest < config->tape_size;
  uint64_t turns = tape->width ? run(&turn, tape, pointer, out, most, is_ring, tape->width)
                               : run(&turn, tape, pointer, out, most, is_ring, 0);
  if (turn.writes) machine->out += turns * (uint64_t)turn.writes;
  machine->reads_at_end += turns * (uint64_t)turn.reads;
  machine->steps.left -= turns * (uint64_t)turn.steps;
  machine->fuel -= (int64_t)turns * turn.steps;
  return true;
}
