// Compiling: source, parse, optimize, lower.
#include "api/program.h"

#include <stdlib.h>
#include <string.h>

#include "front/parse.h"
#include "native/native.h"
#include "wasm/linked.h"

const char *bfc_version(void) { return BFC_VERSION; }

static bfc_status read_source(bfc_program *program, const void *bytes, size_t size,
                              const bfc_options *options, bfc_error *error) {
  Source *source = &program->source;
  bfc_status status = source_decode(source, bytes, size, options->encoding, error);
  if (!status && options->syntax == SYNTAX_OOK) status = source_translate_ook(source, error);
  if (!status && options->syntax == SYNTAX_DICTIONARY) {
    status = source_translate(source, options->dictionary, error);
  }
  if (!status) status = parse(source, has_pass(program->passes, PASS_FOLD), &program->ir, error);
  if (status || !program->config.lint) return status;
  ir_link(&program->ir);
  return lint(source, &program->ir) ? BFC_OK : fail_out_of_memory(error);
}

static void fall_back_to_vm(bfc_program *program) {
  program->engine = engine_for_level(2);
  program->kind = ENGINE_BYTECODE;
}

static void choose_engine(bfc_program *program, const bfc_options *options) {
  program->engine = options->engine ? options->engine : engine_for_level(options->level);
  program->kind = program->engine->kind;
  program->technique = program->engine->technique;
  program->passes = options_passes(options);
  // The reference engine reads the source, so only its listings and its profile use the IR.
  if (program->kind == ENGINE_REFERENCE)
    program->passes = program->config.profile ? 0 : 1U << PASS_FOLD;
  if (!VECTOR_LEVELS[program->config.vector].sweeps) program->passes &= ~(1U << PASS_SWEEPS);
  if (program->kind == ENGINE_NATIVE && !HAS_LINKED_CODE && !native_is_available())
    fall_back_to_vm(program);
  if (program->config.profile) {
    program->kind = ENGINE_BYTECODE;
    program->technique = &PROFILING_DISPATCH;
  }
}

// A profile and a preset tape would not survive a restart.
static bool must_be_careful(const bfc_program *program) {
  const Config *config = &program->config;
  return config->tape != TAPE_GROW &&
         (config->profile || config->preset_tape || program->kind == ENGINE_REFERENCE ||
          safe_travel(program, 0) < MIN_SAFE_TRAVEL);
}

static void begin_ir(bfc_program *program) {
  program->ir = (Ir){.config = &program->config, .mask = cell_mask(program->config.width)};
}

static bfc_status finish(bfc_program *program, bfc_error *error) {
  bfc_status status =
      optimize(&program->ir, &program->source, program->passes, &program->log, error);
  if (status) return status;

  // The passes have shrunk the program; the bytecode can reuse what they no longer need.
  Node *trimmed = realloc(program->ir.items, (program->ir.count + 1) * sizeof(Node));
  if (trimmed) program->ir.items = trimmed, program->ir.capacity = program->ir.count + 1;
  if (program->kind == ENGINE_NATIVE && HAS_LINKED_CODE) {
    program->linked = linked_build(&program->ir);
    if (!program->linked) fall_back_to_vm(program);
  }
  if (program->kind != ENGINE_BYTECODE) return BFC_OK;
  Lowering lowering = {program->technique, has_pass(program->passes, PASS_FUSE),
                       .with_offsets = program->config.profile,
                       .with_doors = has_pass(program->passes, PASS_SPECULATE)};
  return bytecode_build(&program->bytecode, &program->ir, lowering) ? BFC_OK
                                                                    : fail_out_of_memory(error);
}

static bfc_status build(bfc_program *program, const void *bytes, size_t size,
                        const bfc_options *options, bfc_error *error) {
  program->config = options->config;
  begin_ir(program);
  program->name = strdup(options->name ? options->name : "program");
  if (!program->name) return fail_out_of_memory(error);
  choose_engine(program, options);
  program->config.is_careful = must_be_careful(program);
  bfc_status status = read_source(program, bytes, size, options, error);
  return status ? status : finish(program, error);
}

bfc_program *program_make_careful(const bfc_program *program, bfc_error *error) {
  bfc_program *twin = malloc(sizeof *twin);
  if (!twin) return fail_out_of_memory(error), NULL;
  *twin = *program;
  twin->borrows_source = twin->config.is_careful = true;
  twin->log.count = 0;
  twin->bytecode = (Bytecode){0};
  twin->linked = NULL;
  begin_ir(twin);
  Source source = program->source;
  memset(&source.warnings, 0, sizeof source.warnings);
  bfc_status status = parse(&source, has_pass(twin->passes, PASS_FOLD), &twin->ir, error);
  free(source.warnings.items);
  if (!status && !finish(twin, error)) return twin;
  bfc_program_free(twin);
  return NULL;
}

bfc_program *bfc_compile(const void *source, size_t size, const bfc_options *options,
                         bfc_error *error) {
  bfc_error ignored;
  if (!error) error = &ignored;
  double start = clock_seconds();
  bfc_options chosen = options ? *options : default_options();
  bfc_program *program = calloc(1, sizeof *program);
  if (!program) fail_out_of_memory(error);
  if (!program || build(program, source, size, &chosen, error)) {
    bfc_program_free(program);
    return NULL;
  }
  program->identity = clock_seconds();
  program->compile_seconds = program->identity - start;
  return program;
}

void bfc_program_free(bfc_program *program) {
  if (!program) return;
  if (!program->borrows_source) {
    source_free(&program->source);
    free(program->name);
  }
  ir_free(&program->ir);
  bytecode_free(&program->bytecode);
  linked_free(program->linked);
  free(program);
}

const char *bfc_source(const bfc_program *program, size_t *size) {
  if (size) *size = program->source.size;
  return program->source.text;
}

int64_t bfc_own_input(const bfc_program *program) {
  return program->source.end < program->source.size ? (int64_t)program->source.end : -1;
}

size_t bfc_program_size(const bfc_program *program) {
  const Source *source = &program->source;
  size_t offsets = program->bytecode.offsets ? program->ir.count * sizeof(size_t) : 0;
  return sizeof *program + (size_t)source->size * (source->code == source->text ? 1 : 2) +
         program->ir.capacity * sizeof(Node) + program->ir.open.capacity * sizeof(uint32_t) +
         program->bytecode.size + offsets + program->bytecode.doors.capacity * sizeof(Door);
}

void bfc_locate(const bfc_program *program, size_t offset, bfc_error *place) {
  if (!place) return;
  *place = (bfc_error){0};
  source_locate(&program->source, (uint32_t)MIN(offset, program->source.size), place);
}

int bfc_warning(const bfc_program *program, size_t index, bfc_error *warning) {
  if (index >= program->source.warnings.count) return 0;
  const Warning *found = &program->source.warnings.items[index];
  fail(warning, BFC_OK, "%s", found->message);
  if (warning) source_locate(&program->source, found->position, warning);
  return 1;
}
