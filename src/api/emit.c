// The table of things that a program can be written out as.
#include <stdlib.h>
#include <string.h>

#include "api/choices.h"
#include "api/program.h"
#include "emit/translate.h"

static void emit_ir(const bfc_program *program, Text *out) {
  ir_print(&program->ir, &program->source, out);
}

static void emit_bytecode(const bfc_program *program, Text *out) {
  Bytecode bytecode;
  Lowering lowering = {&SWITCH_DISPATCH, has_pass(program->passes, PASS_FUSE),
                       .with_offsets = true};
  if (bytecode_build(&bytecode, &program->ir, lowering)) {
    bytecode_print(&bytecode, &program->ir, &program->source, out);
  } else {
    out->failed = true;
  }
  bytecode_free(&bytecode);
}

// Each has one of the two functions. They are in the order of the choices.
static const struct Emitter {
  void (*list)(const bfc_program *program, Text *out);
  void (*translate)(const Translation *program, Text *out, bfc_error *error);
  bool needs_only_source;
} EMITTERS[] = {
    {.list = emit_ir},
    {.list = emit_bytecode},
    {.translate = translate_to_c},
    {.translate = translate_to_js},
    {.translate = translate_to_wasm},
    {.translate = translate_to_brainfuck, .needs_only_source = true},
};

// Both need the whole program. A translation cannot start again, so it needs careful code too.
static void emit(const struct Emitter *emitter, const bfc_program *program, Text *out,
                 bfc_error *error) {
  bool needs_care = !emitter->list && is_hasty(&program->config);
  bfc_program *twin = NULL;
  if (!emitter->needs_only_source && (needs_care || program->has_sections)) {
    program = twin =
        program_make_twin(program, needs_care || program->config.is_careful, NULL, error);
    if (!twin) return;
  }
  if (emitter->list) {
    emitter->list(program, out);
  } else {
    emitter->translate(&(Translation){&program->ir, &program->source, program->name}, out, error);
  }
  bfc_program_free(twin);
}

void *bfc_emit_bytes(const bfc_program *program, const char *target, size_t *size,
                     bfc_error *error) {
  int index = choice_index("emit", target, strlen(target));
  if (index < 0) return fail_choice("emit", target, error), NULL;
  Text out = {0};
  bfc_error refusal = {0};
  emit(&EMITTERS[index], program, &out, &refusal);
  if (size) *size = out.count;
  if (!refusal.status) return text_finish(&out, error);
  if (error) *error = refusal;
  free(out.items);
  return NULL;
}

char *bfc_emit(const bfc_program *program, const char *target, bfc_error *error) {
  return bfc_emit_bytes(program, target, NULL, error);
}
