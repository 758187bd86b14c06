// Fuzzes the optimizer and the engines: a fuel-limited run must agree with the reference engine.
// Three bytes choose the options, the next eight are the input, and each of the rest is a command.
#include <stdlib.h>

#include "../differential/differential.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

enum { HEADER = 3, INPUT = 8, MAX_OPEN = 64 };

// Brackets are repaired, so that every input gets past the parser.
static void decode(Text *code, const uint8_t *data, size_t size) {
  char closers[MAX_OPEN];
  size_t open = 0;
  text_puts(code, "");
  for (size_t i = 0; i < size; i++) {
    char command = "+-<>+-<>[][].,{#"[data[i] % 16];
    if (command == '[' || command == '{') {
      if (open == MAX_OPEN) continue;
      closers[open++] = command == '[' ? ']' : '}';
    } else if (command == ']') {
      if (!open) continue;
      command = closers[--open];
    }
    text_append(code, &command, 1);
  }
  while (open) text_append(code, &closers[--open], 1);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  static bfc_run *runs[4];
  if (size < HEADER + INPUT) return 0;
  unsigned width = data[0] % 4;
  Case test = {.cell = bfc_choice("cell", width, NULL),
               .eof = bfc_choice("eof", data[0] / 4 % 4, NULL),
               .tape = bfc_choice("tape", data[0] / 16 % 8 % 5, NULL),
               .tape_size = data[1] + 1U};
  Variant variant = {
      data[0] / 128 ? "jit" : VM_ENGINE, .slice = data[2] % 2 ? data[2] : 0,
      .speculation = data[2] / 2 % 3 ? bfc_choice("speculation", data[2] / 2 % 3, NULL) : NULL};
  text_append(&test.input, data + HEADER, INPUT);
  decode(&test.code, data + HEADER + INPUT, size - HEADER - INPUT);
  Verdict verdict = compare_one(&runs[width], &test, &variant);
  if (verdict == DIFFERED) {
    shrink(&runs[width], &test, &variant);
    print_command(stderr, &test, &variant);
    abort();
  }
  // Too long to compare, but the sanitizers can still watch it.
  if (verdict == TOO_LONG) {
    bfc_program *program = compile_case(&test, &variant, false);
    bfc_reset(runs[width], program);
    bfc_set_writer(runs[width], NULL, NULL, 0);
    bfc_set_dump_writer(runs[width], NULL, NULL);
    bfc_close_input(runs[width]);
    bfc_resume(runs[width], 1 << 15);
    bfc_program_free(program);
  }
  case_free(&test);
  return 0;
}
