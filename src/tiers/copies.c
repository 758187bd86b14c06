#include "tiers/copies.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_BLOCKS = 1 << 21, BLOCKS_PER_LIST = 4, BUDGET_PER_BYTE = 4, BYTES_PER_LOOK = 16 };

void copies_reset(Copies *self, const Source *source, const Outline *outline,
                  uint32_t least_bytes) {
  self->source = source;
  self->outline = outline;
  self->least_bytes = least_bytes;
  self->firsts.count = 0;
  self->budget = outline->count > MAX_BLOCKS ? 0 : BUDGET_PER_BYTE * (int64_t)source->end;
}

void copies_free(Copies *self) {
  free(self->firsts.items);
  free(self->nexts.items);
}

static uint32_t length_of(const Block *block) { return block->close - block->open; }

// The outline alone gives the hash, so that making the lists reads no code.
static uint32_t *list_for(const Copies *self, uint32_t number) {
  const Block *block = &self->outline->items[number];
  uint32_t inner = block->next - number - 1, lead = inner ? block[1].open - block->open : 0;
  uint32_t hash = ((length_of(block) * 31 + inner) * 31 + lead) * 0x9E3779B1U;
  return &self->firsts.items[(uint64_t)hash * self->firsts.count >> 32];
}

static bool make_lists(Copies *self) {
  size_t blocks = self->outline->count;
  if (!RESERVE(self->nexts, blocks) || !RESET_TO_ZEROS(self->firsts, blocks / BLOCKS_PER_LIST + 1))
    return false;
  for (uint32_t number = (uint32_t)blocks - 1; number; number--) {
    if (length_of(&self->outline->items[number]) < self->least_bytes) continue;
    uint32_t *first = list_for(self, number);
    self->nexts.items[number] = *first;
    *first = number;
  }
  return true;
}

uint32_t copies_take(Copies *self, uint32_t number, uint32_t **place) {
  const Block *blocks = self->outline->items;
  const char *code = self->source->code;
  uint32_t length = length_of(&blocks[number]);
  if (length < self->least_bytes || self->budget <= 0 || (!self->firsts.count && !make_lists(self)))
    return 0;
  for (uint32_t *link = *place ? *place : list_for(self, number); *link && self->budget > 0;
       link = &self->nexts.items[*link]) {
    uint32_t other = *link;
    bool is_as_long = length_of(&blocks[other]) == length;
    self->budget -= is_as_long ? length : BYTES_PER_LOOK;
    if (!is_as_long || memcmp(code + blocks[other].open, code + blocks[number].open, length) != 0)
      continue;
    *link = self->nexts.items[other];
    *place = link;
    return other;
  }
  return 0;
}
