// Seeded properties of the syntaxes with counts: each behaves as the plain commands it stands for.
#include <stdlib.h>

#include "../differential/differential.h"
#include "../support/support.h"

enum { CASES = 400, FUEL = 1 << 17 };

static unsigned below(uint64_t *state, unsigned limit) {
  *state = *state * 6364136223846793005 + 1442695040888963407;
  return (unsigned)(*state >> 33) % limit;
}

// The status, the output and the cells round the pointer, as text for free(); NULL if it runs on.
static char *observe(const Text *code, const char *settings, const Text *input, uint64_t fuel) {
  bfc_program *program = compile(code->items, settings);
  bfc_run *run = bfc_run_new(program);
  bfc_feed(run, input->items, input->count);
  bfc_close_input(run);
  bfc_status status = bfc_resume(run, fuel);
  Text seen = {0};
  size_t size;
  const unsigned char *output = bfc_output(run, &size);
  text_printf(&seen, "status %d:", status);
  for (size_t i = 0; i < size; i++) text_printf(&seen, " %d", output[i]);
  for (int i = -9; i <= 9 && !status; i++)
    text_printf(&seen, " [%llu]", (unsigned long long)bfc_cell(run, bfc_pointer(run) + i));
  bfc_run_free(run);
  bfc_program_free(program);
  if (status == BFC_PAUSED) return free(seen.items), NULL;
  return seen.items;
}

static void expect_alike(const Case *plain, const Text *other, const char *syntax, uint64_t seed) {
  static const char *const WAYS[] = {"engine=reference", "level=0", "level=2", "level=3",
                                     "tiering=restless"};
  char language[128], settings[192];
  snprintf(language, sizeof language, "cell=%s tape=%s tape-size=%u eof=%s overflow=%s",
           bfc_choice("cell", seed % 4, NULL), bfc_choice("tape", seed % 5, NULL), plain->tape_size,
           plain->eof, seed % 7 ? "wrap" : "error");
  snprintf(settings, sizeof settings, "%s engine=reference", language);
  char *expected = observe(&plain->code, settings, &plain->input, FUEL);
  for (size_t i = 0; expected && i < COUNT_OF(WAYS); i++) {
    snprintf(settings, sizeof settings, "%s syntax=%s %s", language, syntax, WAYS[i]);
    char *actual = observe(other, settings, &plain->input, (uint64_t)FUEL << 10);
    cr_assert(actual && !strcmp(actual, expected), "%s: %s", settings, other->items);
    free(actual);
  }
  free(expected);
}

static void generate_plain(Case *test, uint64_t seed) {
  generate_case(test, seed);
  for (char *at = test->code.items; (at = strpbrk(at, "{}#"));) *at = ' ';
}

Test(syntaxes, counts_are_their_runs) {
  Case test = {0};
  Text packed = {0};
  for (uint64_t seed = 0, state = 1; seed < CASES; seed++, packed.count = 0) {
    generate_plain(&test, seed);
    for (const char *at = test.code.items; *at;) {
      unsigned run = (unsigned)strspn(at, (char[]){*at, 0}), count = run - below(&state, 2);
      bool is_counted = strchr("+-<>", *at) && below(&state, 4);
      text_append(&packed, at, 1);
      if (is_counted) text_printf(&packed, below(&state, 2) ? "{%x}" : "{%04X}", count);
      if (!below(&state, 9)) text_puts(&packed, " {a}\n");
      at += is_counted ? count : 1;
    }
    expect_alike(&test, &packed, "bpk", seed);
  }
  free(packed.items);
  case_free(&test);
}

// Moves become variables where they can, and stretches of the program become macros.
static void write_as_ebf(const char *at, uint64_t *state, Text *out) {
  enum { VARIABLES = 12 };
  Text body = {0}, macro = {0}, *into = &body;
  for (int i = 0; i < VARIABLES; i++) text_printf(out, ":v%d ", i);
  int pointer = 0, base = 0, macros = 0;
  for (int run; *at; at += run) {
    run = strchr("+-<>", *at) ? (int)strspn(at, (char[]){*at, 0}) : 1;
    bool moves = *at == '<' || *at == '>';
    pointer += moves ? (*at - '=') * run : 0;
    if (moves && into == &macro && pointer >= base && pointer - base <= 9) {
      text_printf(into, "^%d ", pointer - base);
    } else if (moves && pointer >= 0 && pointer < VARIABLES) {
      text_printf(into, "$v%d ", pointer);
    } else {
      if (strchr("+-<>", *at)) text_printf(into, " %d", run);
      text_append(into, at, 1);
    }
    if (!below(state, 20)) text_puts(into, "; [ignored: &it}\r\n");
    if (at[run] && below(state, 12)) continue;
    if (into == &macro) {
      text_printf(out, "{m%d %s}\n", macros, macro.items);
      text_printf(&body, "&m%d ", macros++);
    }
    into = into == &macro ? &body : &macro;
    macro.count = 0;
    base = pointer;
  }
  text_append(out, body.items, body.count);
  free(body.items);
  free(macro.items);
}

Test(syntaxes, ebf_is_its_expansion) {
  Case test = {0};
  Text ebf = {0};
  for (uint64_t seed = 0, state = 1; seed < CASES; seed++, ebf.count = 0) {
    generate_plain(&test, seed);
    write_as_ebf(test.code.items, &state, &ebf);
    expect_alike(&test, &ebf, "ebf", seed);
  }
  free(ebf.items);
  case_free(&test);
}

Test(syntaxes, any_text_compiles_or_is_refused_at_a_place) {
  static const char *const WORDS[] = {"+",  ">",  "{",  "}",  "{1f}", "{a ", "&a ", "{b ", "&b ",
                                      ":x", "$x", "!x", "@x", "(",    ")",   "[",   "]",   "^1",
                                      "*-", "|'", "'",  "~",  "9",    ";",   "\n",  "\xC3"};
  int accepted = 0;
  uint64_t state = 1;
  for (int i = 0; i < 20000; i++) {
    Text text = {0};
    for (unsigned left = 1 + below(&state, 7); left; left--)
      text_puts(&text, WORDS[below(&state, COUNT_OF(WORDS))]);
    bfc_options *options = make_options(i % 2 ? "syntax=bpk" : "syntax=ebf");
    bfc_error error;
    bfc_program *program = bfc_compile(text.items, text.count, options, &error);
    cr_assert(
        program || (error.status == BFC_BAD_SOURCE && error.line && error.offset < text.count),
        "%s", text.items);
    accepted += !!program;
    bfc_program_free(program);
    bfc_options_free(options);
    free(text.items);
  }
  cr_expect(accepted > 2000 && accepted < 18000);
}
