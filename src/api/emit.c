// The table of things that a program can be written out as.
#include <stdlib.h>
#include <string.h>

#include "api/program.h"
#include "emit/translate.h"

static void emit_ir(const bfc_program *program, Text *out, bfc_error *error) {
  (void)error;
  ir_print(&program->ir, &program->source, out);
}

static void emit_bytecode(const bfc_program *program, Text *out, bfc_error *error) {
  (void)error;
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

// A translation cannot start again, so it needs careful code.
static void translate(const bfc_program *program,
                      void (*write)(const Translation *, Text *, bfc_error *), Text *out,
                      bfc_error *error) {
  bfc_program *careful = NULL;
  if (is_hasty(&program->config)) program = careful = program_make_careful(program, error);
  if (program) write(&(Translation){&program->ir, &program->source, program->name}, out, error);
  bfc_program_free(careful);
}

static void emit_c(const bfc_program *program, Text *out, bfc_error *error) {
  translate(program, translate_to_c, out, error);
}

static void emit_js(const bfc_program *program, Text *out, bfc_error *error) {
  translate(program, translate_to_js, out, error);
}

static void emit_wasm(const bfc_program *program, Text *out, bfc_error *error) {
  translate(program, translate_to_wasm, out, error);
}

static const Emitter EMITTERS[] = {
    {"ir", emit_ir, "a listing of the optimized program"},
    {"bytecode", emit_bytecode, "a listing of what the VM runs"},
    {"c", emit_c, "a C program"},
    {"js", emit_js, "a JavaScript module"},
    {"wasm", emit_wasm, "a WebAssembly module for WASI"},
};

const Emitter *emitter_at(size_t index) {
  return index < COUNT_OF(EMITTERS) ? &EMITTERS[index] : NULL;
}

void *bfc_emit_bytes(const bfc_program *program, const char *target, size_t *size,
                     bfc_error *error) {
  for (const Emitter *emitter = EMITTERS; emitter < EMITTERS + COUNT_OF(EMITTERS); emitter++) {
    if (strcmp(emitter->name, target) != 0) continue;
    Text out = {0};
    bfc_error refusal = {0};
    emitter->emit(program, &out, &refusal);
    if (size) *size = out.count;
    if (!refusal.status) return text_finish(&out, error);
    if (error) *error = refusal;
    free(out.items);
    return NULL;
  }
  fail_choice("emit", target, error);
  return NULL;
}

char *bfc_emit(const bfc_program *program, const char *target, bfc_error *error) {
  return bfc_emit_bytes(program, target, NULL, error);
}
