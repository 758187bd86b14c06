// Chooses superinstructions, and makes the code ready to run.
//
//     ADD ...;  ADD ...;  AGAIN ...        ADD_ADD_AGAIN ...;  ADD_AGAIN ...;  AGAIN ...
//
// Only opcodes change. Each instruction gets the longest superinstruction that starts with it,
// whose handler runs the parts in turn and ignores their opcodes. So a jump or a resumed run may
// land on any instruction, and there is nothing to prove about labels.
#include <string.h>

#include "vm/bytecode.h"

// A key is a row of primitives, the first in the highest digit that is used.
enum { DIGIT_BITS = 6 };
_Static_assert(PRIMITIVE_COUNT < 1 << DIGIT_BITS, "a primitive is one digit of a key");

#define OPEN(op, unused) (
#define DIGIT(op, unused) << DIGIT_BITS | (OP_##op + 1))
#define KEY(...) EACH_PART(OPEN, __VA_ARGS__) 0ULL EACH_PART(DIGIT, __VA_ARGS__)

#define SEQUENCE_CASE(unused, ...) \
  case KEY(__VA_ARGS__):           \
    return NAMED(OPCODE_NAMED, JOIN(__VA_ARGS__), );
#define WALK_CASE(unused, ...) \
  case KEY(__VA_ARGS__): return NAMED(OPCODE_NAMED, JOIN(WALK, __VA_ARGS__), );

static Opcode find_sequence(uint64_t key) {
  switch (key) { SEQUENCES(SEQUENCE_CASE, ) }
  return OPCODE_COUNT;
}

static Opcode find_walk(uint64_t key) {
  switch (key) { WALKS(WALK_CASE, ) }
  return OPCODE_COUNT;
}

static uint64_t extend(uint64_t key, uint8_t primitive) {
  return key << DIGIT_BITS | (primitive + 1U);
}

// A LINK is always the last operand.
static uint8_t *link_of(const Bytecode *bytecode, uint8_t *at) {
  bool has_link = *at == OP_ENTER || *at == OP_AGAIN || *at == OP_WHEN || *at == OP_SHUTTLE;
  return has_link ? at + bytecode->sizes[*at] - sizeof(void *) : NULL;
}

static uint8_t *target_of(const Bytecode *bytecode, const uint8_t *link) {
  uintptr_t offset;
  memcpy(&offset, link, sizeof offset);
  return bytecode->code + offset;
}

// Returns the walk for the loop that starts at `at`, or OPCODE_COUNT.
static Opcode match_walk(const Bytecode *bytecode, uint8_t *at) {
  uint8_t *body = at + bytecode->sizes[OP_ENTER];
  uint64_t key = 0;
  at = body;
  for (int parts = 0; parts < MAX_PARTS && *at < OP_MOVE; parts++, at += bytecode->sizes[*at]) {
    key = extend(key, *at);
  }
  bool loops = *at == OP_AGAIN && target_of(bytecode, link_of(bytecode, at)) == body;
  if (!loops) return OPCODE_COUNT;
  int32_t operands[2];
  memcpy(operands, at + bytecode->opcode_bytes, sizeof operands);
  int32_t move = operands[0], cell = operands[1];
  if (cell || !move || ABS(move) > MAX_STRIDE) return OPCODE_COUNT;
  return find_walk(key);
}

// The longest sequence that a key of MAX_SEQUENCE digits starts with, or else its first primitive.
static Opcode find_longest(uint64_t key) {
  for (; key >> DIGIT_BITS; key >>= DIGIT_BITS) {
    Opcode found = find_sequence(key);
    if (found != OPCODE_COUNT) return found;
  }
  return (Opcode)(key - 1);
}

// Code repeats a few keys, and looking one up is mostly wrong guesses of the CPU.
typedef struct {
  uint64_t keys[256];
  uint8_t opcodes[256];
} Memo;

static Opcode recall_longest(Memo *memo, uint64_t key) {
  size_t slot = (size_t)(key * 0x9E3779B97F4A7C15 >> 56);
  if (memo->keys[slot] != key) memo->opcodes[slot] = (uint8_t)find_longest(key);
  memo->keys[slot] = key;
  return memo->opcodes[slot];
}

typedef struct {
  uint8_t *at;
  Opcode walk;
} Upcoming;

// `window` is a ring of the next instructions, and `key` has their primitives. A walk's ENTER is a
// digit of 0, since a sequence that ran into it would lose the walk.
void bytecode_link(Bytecode *bytecode, bool fuse, const void *const *addresses) {
  Upcoming window[MAX_PARTS];
  Memo memo = {0};
  uint64_t key = 0;
  uint8_t *ahead = bytecode->code;
  for (size_t i = 0; i < bytecode->instructions + MAX_SEQUENCE; i++) {
    if (i >= MAX_SEQUENCE) {
      Upcoming next = window[(i - MAX_SEQUENCE) % MAX_PARTS];
      Opcode opcode = !fuse                       ? *next.at
                      : next.walk != OPCODE_COUNT ? next.walk
                                                  : recall_longest(&memo, key);
      uint8_t *link = link_of(bytecode, next.at);
      if (link) memcpy(link, &(uint8_t *){target_of(bytecode, link)}, sizeof(void *));
      *next.at = (uint8_t)opcode;
      if (addresses) memcpy(next.at, &addresses[opcode], sizeof(void *));
    }
    key = (key << DIGIT_BITS) % (1ULL << MAX_SEQUENCE * DIGIT_BITS);
    if (i >= bytecode->instructions) continue;
    Opcode walk = fuse && *ahead == OP_ENTER ? match_walk(bytecode, ahead) : OPCODE_COUNT;
    window[i % MAX_PARTS] = (Upcoming){ahead, walk};
    if (walk == OPCODE_COUNT) key |= *ahead + 1U;
    ahead += bytecode->sizes[*ahead];
  }
}
