#include "api/choices.h"

#include <stdio.h>
#include <string.h>

#include "api/engines.h"
#include "opt/passes.h"
#include "runtime/scan.h"

typedef struct {
  const char *option, *name, *summary;
} Choice;

static const Choice CHOICES[] = {
    {"cell", "8", "the default"},
    {"cell", "16", ""},
    {"cell", "32", ""},
    {"cell", "64", ""},
    {"eof", "zero", "store 0; the default"},
    {"eof", "unchanged", "leave the cell as it is"},
    {"eof", "minus-one", "store all ones"},
    {"eof", "error", "stop with status 3"},
    {"tape", "grow", "unbounded both ways; the default"},
    {"tape", "right", "touching a cell left of the first is an error"},
    {"tape", "clamp", "< on the first cell does nothing"},
    {"tape", "fixed", "touching a cell outside the tape is an error"},
    {"tape", "wrap", "the cells form a ring"},
    {"ext", "if", "{ } runs its body once if the cell is not 0"},
    {"ext", "dump", "# and ~ show the tape"},
    {"ext", "bang", "what follows the first ! outside a loop is the input"},
    {"ext", "procedures", "pbrain: ( ) stores its body under the cell's value, and : calls it"},
    {"syntax", "brainfuck", "the default"},
    {"syntax", "ook", "Ook!"},
    {"syntax", "bpk", "run-length source: a count in hexadecimal braces repeats + - < >"},
    {"syntax", "ebf", "EBF: named cells, macros, self-aligning loops and strings"},
    {"syntax", "blub", "Blub"},
    {"syntax", "pikalang", "Pikalang"},
    {"io", "bytes", "the default"},
    {"io", "numbers", ". writes a decimal number and a newline, and , reads one"},
    {"io", "utf8", ". writes a code point in UTF-8, and , reads one"},
    {"overflow", "wrap", "the default"},
    {"overflow", "error", "+ on the largest value and - on 0 stop with status 3"},
    {"brackets", "strict", "one without a partner is an error; the default"},
    {"brackets", "lenient", "it is a comment, so that any text is a program"},
    {"emit", "ir", "a listing of the optimized program"},
    {"emit", "bytecode", "a listing of what the VM runs"},
    {"emit", "c", "a C program"},
    {"emit", "js", "a JavaScript module"},
    {"emit", "wasm", "a WebAssembly module for WASI"},
    {"emit", "bf", "plain Brainfuck"},
    {"layout", "plain", "the commands, in lines of 80; the default"},
    {"layout", "minified", "without what cancels or cannot run"},
    {"layout", "pretty", "indented by loop, with the comments"},
    {"sections", "vast", "retired; does nothing"},
    {"sections", "long", "retired; does nothing"},
    {"sections", "all", "retired; does nothing"},
    {"tiering", "counted", "compile a loop once it is hot; the default"},
    {"tiering", "eager", "at its first jump back; for tests"},
    {"tiering", "restless", "soon, and without the blocks that have not run; for tests"},
    {"tiering", "never", "stay in the baseline interpreter; for benchmarks"},
    {"speculation", "thrifty", "on hot code, while it pays; the default"},
    {"speculation", "eager", "on all code, from its first turn; for tests"},
    {"speculation", "brittle", "eager, with guards so narrow that most fail; for tests"},
};

static Choice find_choice(const char *option, size_t index) {
  if (strcmp(option, "engine") == 0 && engine_at(index)) {
    return (Choice){option, engine_at(index)->name, engine_at(index)->summary};
  }
  if (strcmp(option, "pass") == 0 && index < PASS_COUNT) {
    return (Choice){option, PASSES[index].name, PASSES[index].summary};
  }
  if (strcmp(option, "vector") == 0 && index < VECTOR_LEVEL_COUNT) {
    return (Choice){option, VECTOR_LEVELS[index].name, VECTOR_LEVELS[index].summary};
  }
  for (size_t i = 0; i < COUNT_OF(CHOICES); i++) {
    if (strcmp(CHOICES[i].option, option) == 0 && index-- == 0) return CHOICES[i];
  }
  return (Choice){0};
}

const char *bfc_choice(const char *option, size_t index, const char **summary) {
  Choice choice = find_choice(option, index);
  if (summary) *summary = choice.summary;
  return choice.name;
}

int choice_index(const char *option, const char *value, size_t length) {
  const char *name;
  for (int i = 0; (name = bfc_choice(option, (size_t)i, NULL)); i++) {
    if (strlen(name) == length && strncmp(name, value, length) == 0) return i;
  }
  return -1;
}

bfc_status fail_choice(const char *option, const char *value, bfc_error *error) {
  if (!error) return BFC_BAD_USAGE;
  fail(error, BFC_BAD_USAGE, "'%.40s' is not a valid %s; choose from", value, option);
  const char *name;
  for (size_t i = 0; (name = bfc_choice(option, i, NULL)); i++) {
    size_t used = strlen(error->message);
    snprintf(error->message + used, sizeof error->message - used, "%s %s", i ? "," : "", name);
  }
  return BFC_BAD_USAGE;
}
