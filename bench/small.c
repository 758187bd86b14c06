// Many small random programs under a limit on steps, as a search would run them.
//
// usage: small textbook|library|jobs COUNT
//
// The first two print a checksum of all steps and output, and then the seconds of their loop.
// `jobs` prints the same programs as a jobs file.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "bfc.h"

enum { SHORTEST = 20, LONGEST = 100, CELLS = 1024, MAX_STEPS = 5000 };

typedef char Code[LONGEST + 1];

static uint64_t next_random(uint64_t *state) {
  *state = *state * 6364136223846793005 + 1442695040888963407;
  return *state >> 33;
}

static void make_code(Code code, uint64_t *state) {
  size_t size = SHORTEST + next_random(state) % (LONGEST - SHORTEST + 1);
  for (code[size] = 0; size--;) code[size] = "+-<>.,[]"[next_random(state) % 8];
}

static uint64_t checksum(uint64_t steps, const unsigned char *output, size_t size) {
  return steps * 1000003 + size * 257 + (size ? output[size - 1] : 0);
}

// A bracket without a partner is a comment, and the input is empty.
static uint64_t run_textbook(const char *code) {
  int partner[LONGEST], open[LONGEST], depth = 0, size = (int)strlen(code);
  for (int i = 0; i < size; i++) {
    partner[i] = -1;
    if (code[i] == '[') open[depth++] = i;
    if (code[i] == ']' && depth) partner[partner[i] = open[--depth]] = i;
  }
  unsigned char tape[CELLS] = {0}, output[MAX_STEPS];
  size_t at = 0, written = 0, steps = 0;
  for (int i = 0; i < size && steps < MAX_STEPS; i++, steps++) {
    switch (code[i]) {
      case '+': tape[at]++; break;
      case '-': tape[at]--; break;
      case '>': at = (at + 1) % CELLS; break;
      case '<': at = (at + CELLS - 1) % CELLS; break;
      case '.': output[written++] = tape[at]; break;
      case ',': tape[at] = 0; break;
      default:
        steps -= partner[i] < 0;
        if (partner[i] >= 0 && (code[i] == '[') == !tape[at]) i = partner[i];
    }
  }
  return checksum(steps, output, written);
}

static uint64_t run_library(const char *code, const bfc_options *options, bfc_run **run) {
  bfc_program *program = bfc_compile(code, strlen(code), options, NULL);
  if (!program || (*run ? bfc_reset(*run, program) : !(*run = bfc_run_new(program)))) abort();
  bfc_close_input(*run);
  bfc_resume(*run, BFC_UNLIMITED);
  size_t size;
  const unsigned char *output = bfc_output(*run, &size);
  uint64_t sum = checksum(bfc_count(*run, BFC_STEPS), output, size);
  bfc_program_free(program);
  return sum;
}

static double seconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

int main(int argc, char **argv) {
  if (argc != 3) return fputs("usage: small textbook|library|jobs COUNT\n", stderr), 2;
  size_t count = strtoull(argv[2], NULL, 10);
  Code *codes = calloc(count + 1, sizeof *codes);
  bfc_options *options = bfc_options_new(NULL);
  if (!codes || !options) abort();
  uint64_t state = 1, sum = 0;
  for (size_t i = 0; i < count; i++) make_code(codes[i], &state);
  bfc_options_set(options, "brackets", "lenient", NULL);
  bfc_options_set(options, "tape", "wrap", NULL);
  bfc_options_set(options, "tape-size", "1024", NULL);
  bfc_options_set(options, "max-steps", "5000", NULL);
  bfc_run *run = NULL;
  char mode = argv[1][0];
  double start = seconds();
  for (size_t i = 0; i < count; i++) {
    if (mode == 'j') printf("{\"code\":\"%s\"}\n", codes[i]);
    if (mode == 't') sum = sum * 31 + run_textbook(codes[i]);
    if (mode == 'l') sum = sum * 31 + run_library(codes[i], options, &run);
  }
  if (mode != 'j') printf("%" PRIu64 " %f\n", sum, seconds() - start);
  bfc_run_free(run);
  bfc_options_free(options);
  free(codes);
  return 0;
}
