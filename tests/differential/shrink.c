// Cuts a failing case down to what matters, and prints it as a command.
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "differential.h"

typedef struct {
  bfc_run **run;
  Case *test;
  const Variant *variant;
} Shrinker;

static void cut(Text *text, size_t at, size_t size) {
  memmove(text->items + at, text->items + at + size, text->count - at - size + 1);
  text->count -= size;
}

// Cuts `size` bytes at `first`, and one at `second` if that is not 0, provided the failure stays.
static bool try_cut(const Shrinker *self, Text *text, size_t first, size_t size, size_t second) {
  Text before = {0};
  text_append(&before, text->items, text->count);
  if (second) cut(text, second, 1);
  cut(text, first, size);
  bool still_fails = compare_one(self->run, self->test, self->variant) == DIFFERED;
  if (!still_fails) {
    text->count = 0;
    text_append(text, before.items, before.count);
  }
  free(before.items);
  return still_fails;
}

static void cut_spans(const Shrinker *self, Text *text) {
  for (size_t size = text->count; size; size = size > 16 ? size / 2 : size - 1) {
    for (size_t at = 0; at + size <= text->count;) {
      if (!try_cut(self, text, at, size, 0)) at += 1 + size / 16;
    }
  }
}

// Pairs of brackets, or of moves, often go only together.
static void cut_pairs(const Shrinker *self, Text *code) {
  enum { REACH = 40 };
  for (size_t first = 0; first < code->count; first++) {
    for (size_t second = first + 2; second < MIN(code->count, first + REACH); second++) {
      char pair[] = {code->items[first], code->items[second], 0};
      if (strstr("[] {} <><", pair)) try_cut(self, code, first, 1, second);
    }
  }
}

void shrink(bfc_run **run, Case *test, const Variant *variant) {
  Shrinker shrinker = {run, test, variant};
  for (size_t before = SIZE_MAX; test->code.count + test->input.count < before;) {
    before = test->code.count + test->input.count;
    cut_spans(&shrinker, &test->code);
    cut_pairs(&shrinker, &test->code);
    cut_spans(&shrinker, &test->input);
  }
}

// The dump at the end shows the cells, in case only they differ.
void print_command(FILE *stream, const Case *test, const Variant *variant) {
  fputs("printf '", stream);
  for (size_t i = 0; i < MIN(test->input.count, 200); i++) {
    fprintf(stream, "\\%o", (uint8_t)test->input.items[i]);
  }
  fputs("' | ", stream);
  if (variant->vector) fprintf(stream, "BFC_VECTOR=%s ", variant->vector);
  fprintf(stream, "bfc --ext=if,dump --cell=%s --tape=%s --tape-size=%u --eof=%s --engine=%s",
          test->cell, test->tape, test->tape_size, test->eof,
          variant->engine ? variant->engine : VM_ENGINE);
  if (variant->speculation) fprintf(stream, " --speculation=%s", variant->speculation);
  if (variant->tiering) fprintf(stream, " --tiering=%s", variant->tiering);
  if (*test->max_steps) fprintf(stream, " --max-steps=%s", test->max_steps);
  if (variant->is_whole) fputs(" -fno-lazy", stream);
  if (variant->level) fprintf(stream, " -O%s", variant->level);
  if (variant->pass_off) fprintf(stream, " -fno-%s", variant->pass_off);
  fprintf(stream, " -e '%.*s#'", (int)test->code.count, test->code.items);
  if (variant->slice) fprintf(stream, "  # resumed with fuel %" PRIu64, variant->slice);
  fputs("\n", stream);
}
