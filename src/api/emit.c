// The table of things that a program can be written out as.
#include <stdlib.h>
#include <string.h>

#include "api/choices.h"
#include "api/program.h"
#include "emit/translate.h"
#include "vm/bytecode.h"

static void emit_ir(const bfc_program *program, const Ir *ir, Text *out) {
  ir_print(ir, &program->source, out);
}

static void emit_bytecode(const bfc_program *program, const Ir *ir, Text *out) {
  Bytecode bytecode;
  Lowering lowering = {&SWITCH_DISPATCH, has_pass(program->passes, PASS_FUSE),
                       .with_offsets = true};
  if (bytecode_build(&bytecode, ir, lowering)) {
    bytecode_print(&bytecode, ir, &program->source, out);
  } else {
    out->failed = true;
  }
  bytecode_free(&bytecode);
}

// Each has one of the two functions. They are in the order of the choices.
static const struct Emitter {
  void (*list)(const bfc_program *program, const Ir *ir, Text *out);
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

static void emit(const struct Emitter *emitter, const bfc_program *program, Text *out,
                 bfc_error *error) {
  Parsing how = program_parsing(program);
  Ir ir = {.config = &program->config,
           .is_translation = !emitter->list,
           .spare_cells = spare_cells_for(&program->config)};
  if (emitter->needs_only_source ||
      !program_optimize(program, &how, 0, &ir, &(PassLog){0}, error)) {
    if (emitter->list) emitter->list(program, &ir, out);
    if (!emitter->list)
      emitter->translate(&(Translation){&ir, &program->source, &program->outline, program->name},
                         out, error);
  }
  ir_free(&ir);
}

// Returns why the emitter cannot keep the program's meaning, or NULL.
static const char *find_obstacle(const struct Emitter *emitter, const Config *config) {
  if (is_counted(&config->limits))
    return "emitted code does not count steps; leave out --max-steps and --count-steps";
  if (emitter->needs_only_source) return NULL;
  if (config->extensions & EXTENSION_PROCEDURES)
    return "procedures (--ext=procedures) are only interpreted, and cannot be translated";
  return emitter->translate && config->io == IO_UTF8
             ? "translations have no --io=utf8; --emit=exe has, if $CC is not set"
             : NULL;
}

void *bfc_emit_bytes(const bfc_program *program, const char *target, size_t *size,
                     bfc_error *error) {
  int index = choice_index("emit", target, strlen(target));
  if (index < 0) return fail_choice("emit", target, error), NULL;
  const char *obstacle = find_obstacle(&EMITTERS[index], &program->config);
  if (obstacle) return fail(error, BFC_BAD_USAGE, "%s", obstacle), NULL;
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
