// Compiling: source, parse, optimize, lower.
#include "api/program.h"

#include <stdlib.h>
#include <string.h>

#include "front/front.h"
#include "front/parse.h"
#include "native/native.h"
#include "runtime/scan.h"
#include "wasm/linked.h"

const char *bfc_version(void) { return BFC_VERSION; }

static bfc_status translate_syntax(Source *source, const bfc_options *options, Dialogue *dialogue,
                                   bfc_error *error) {
  source->has_counts = options->syntax == SYNTAX_BPK || options->syntax == SYNTAX_EBF;
  unsigned clashes = EXTENSION_IF | (options->syntax == SYNTAX_EBF ? EXTENSION_BANG : 0);
  if (source->has_counts && (options->config.extensions & clashes)) {
    bool is_if = options->config.extensions & EXTENSION_IF;
    return fail(error, BFC_BAD_USAGE, "the syntax %s has its own use for %s; leave out --ext=%s",
                bfc_choice("syntax", options->syntax, NULL), is_if ? "braces" : "'!'",
                is_if ? "if" : "bang");
  }
  switch (options->syntax) {
    case SYNTAX_OOK: return source_translate_ook(source, error);
    case SYNTAX_EBF: return source_expand_ebf(source, dialogue, error);
    case SYNTAX_DICTIONARY: return source_translate(source, options->dictionary, error);
    default: return BFC_OK;
  }
}

static bfc_status make_outline(bfc_program *program, const bfc_options *options, bfc_error *error) {
  static const struct {
    uint32_t most_uncut, section_size;
  } SIZES[] = {[FOR_VAST_PROGRAMS] = {MOST_AT_ONCE, 2048},
               [FOR_LONG_PROGRAMS] = {1 << 17, 2048},
               [FOR_ALL_PROGRAMS] = {0, 12}};
  // A profile counts in one piece of code, and a preset tape would not survive a restart.
  bool is_lazy = has_pass(program->passes, PASS_LAZY) && !program->config.profile &&
                 !program->config.preset_tape;
  Outlining how = {&program->config,
                   has_pass(program->passes, PASS_FOLD),
                   is_lazy ? SIZES[options->sections].most_uncut : UINT32_MAX,
                   SIZES[options->sections].section_size,
                   options->progress,
                   options->progress_context};
  bfc_status status = outline_source(&program->outline, &program->source, &how, error);
  program->fits_whole =
      program->outline.nodes <= MOST_AT_ONCE && options->sections != FOR_ALL_PROGRAMS;
  return status;
}

static Parsing parsing_of(const bfc_program *program) {
  return (Parsing){&program->source, &program->outline,
                   .fold = has_pass(program->passes, PASS_FOLD)};
}

static bool lint_sections(bfc_program *program) {
  Parsing how = parsing_of(program);
  Ir ir = {.config = &program->config, .mask = program->ir.mask};
  bool is_done = lint(&program->source, &program->ir, true);
  for (uint32_t i = 1; i < program->outline.sections.count && is_done; i++) {
    bool starts_program = program->outline.sections.items[i].span.start == program->source.start;
    ir.count = 0;
    is_done = parse(&how, i, &ir) && lint(&program->source, &ir, starts_program);
  }
  ir_free(&ir);
  return is_done;
}

static bfc_status read_source(bfc_program *program, const void *bytes, size_t size,
                              const bfc_options *options, bfc_error *error) {
  bfc_status status = source_decode(&program->source, bytes, size, options->encoding, error);
  if (!status) status = translate_syntax(&program->source, options, program->dialogue, error);
  if (!status) status = make_outline(program, options, error);
  if (status) return status;
  Parsing how = parsing_of(program);
  bool is_read = parse(&how, 0, &program->ir) && (!program->config.lint || lint_sections(program));
  return is_read ? BFC_OK : fail_out_of_memory(error);
}

static void fall_back_to_vm(bfc_program *program) {
  program->engine = engine_for_level(2);
  program->kind = ENGINE_BYTECODE;
}

static void choose_engine(bfc_program *program, const bfc_options *options) {
  program->engine = options->engine ? options->engine : engine_for_level(options->level);
  // Every rewrite counts on cells that wrap.
  if (program->config.checks_overflow) program->engine = engine_at(0);
  program->kind = program->engine->kind;
  program->technique = program->engine->technique;
  program->passes = options_passes(options);
  // The reference engine reads the source, so only its listings and its profile use the IR.
  if (program->kind == ENGINE_REFERENCE)
    program->passes = program->config.profile ? 0 : 1U << PASS_FOLD | 1U << PASS_LAZY;
  if (!VECTOR_LEVELS[program->config.vector].sweeps) program->passes &= ~(1U << PASS_SWEEPS);
  if (program->kind == ENGINE_NATIVE && !HAS_LINKED_CODE && !native_is_available())
    fall_back_to_vm(program);
  if (program->config.profile) {
    program->kind = ENGINE_BYTECODE;
    program->technique = &PROFILING_DISPATCH;
  }
}

// A preset tape would not survive a restart.
static bool must_be_careful(const bfc_program *program) {
  const Config *config = &program->config;
  return config->tape != TAPE_GROW && (config->preset_tape || program->kind == ENGINE_REFERENCE);
}

static void begin_ir(bfc_program *program) {
  program->ir = (Ir){.config = &program->config, .mask = cell_mask(program->config.width)};
}

static bfc_status optimize_section(const bfc_program *program, uint32_t section, Ir *ir,
                                   PassLog *log, bfc_error *error) {
  Span span = program->outline.sections.items[section].span;
  bfc_status status = optimize(ir, span, program->passes, log, error);
  if (status) return status;
  // The passes have shrunk the program; the bytecode can reuse what they no longer need.
  Node *trimmed = realloc(ir->items, (ir->count + 1) * sizeof(Node));
  if (trimmed) ir->items = trimmed, ir->capacity = ir->count + 1;
  return BFC_OK;
}

bfc_status program_compile_section(const bfc_program *program, uint32_t section, Ir *ir,
                                   Bytecode *bytecode, bfc_error *error) {
  Parsing how = parsing_of(program);
  if (!parse(&how, section, ir)) return fail_out_of_memory(error);
  bfc_status status = optimize_section(program, section, ir, &(PassLog){0}, error);
  if (status) return status;
  Lowering lowering = {program->technique, .fuse = has_pass(program->passes, PASS_FUSE)};
  return bytecode_build(bytecode, ir, lowering) ? BFC_OK : fail_out_of_memory(error);
}

static bool calls_sections(const bfc_program *program) {
  for (size_t i = 0; program->outline.sections.count > 1 && i < program->ir.count; i++) {
    if (program->ir.items[i].op == IR_CALL && program->ir.items[i].other) return true;
  }
  return false;
}

static bfc_status finish(bfc_program *program, bfc_error *error) {
  program->has_sections = calls_sections(program);
  bfc_status status = optimize_section(program, 0, &program->ir, &program->log, error);
  if (status) return status;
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
  if (program->config.profile && program->config.checks_overflow)
    return fail(error, BFC_BAD_USAGE,
                "a profile needs cells that wrap; leave out --overflow=error");
  choose_engine(program, options);
  program->config.is_careful = must_be_careful(program);
  bfc_status status = read_source(program, bytes, size, options, error);
  return status ? status : finish(program, error);
}

bfc_program *program_make_twin(const bfc_program *program, bool is_careful, const bool *inlined,
                               bfc_error *error) {
  bfc_program *twin = malloc(sizeof *twin);
  if (!twin) return fail_out_of_memory(error), NULL;
  *twin = *program;
  twin->is_twin = true;
  twin->config.is_careful = is_careful;
  twin->log.count = 0;
  twin->bytecode = (Bytecode){0};
  twin->linked = NULL;
  begin_ir(twin);
  Parsing how = parsing_of(program);
  how.inlined = inlined;
  how.inlines_all = !inlined;
  bfc_status status = parse(&how, 0, &twin->ir) ? BFC_OK : fail_out_of_memory(error);
  if (!status && !finish(twin, error)) return twin;
  bfc_program_free(twin);
  return NULL;
}

static bfc_program *compile(const void *source, size_t size, const bfc_options *options,
                            Dialogue *dialogue, bfc_error *error) {
  bfc_error ignored;
  if (!error) error = &ignored;
  double start = clock_seconds();
  bfc_options chosen = options ? *options : default_options();
  bfc_program *program = calloc(1, sizeof *program);
  if (!program) return fail_out_of_memory(error), NULL;
  program->dialogue = dialogue;
  bfc_status status = build(program, source, size, &chosen, error);
  if (dialogue) dialogue_settle(dialogue, &program->source, !status);
  if (status) {
    program->dialogue = NULL;
    bfc_program_free(program);
    return NULL;
  }
  program->identity = clock_seconds();
  program->compile_seconds = program->identity - start;
  return program;
}

bfc_program *bfc_compile(const void *source, size_t size, const bfc_options *options,
                         bfc_error *error) {
  return compile(source, size, options, NULL, error);
}

bfc_program *bfc_compile_next(bfc_program *previous, const void *source, size_t size,
                              const bfc_options *options, bfc_error *error) {
  if (!options || options->syntax != SYNTAX_EBF) return bfc_compile(source, size, options, error);
  Dialogue *dialogue = previous && previous->dialogue ? previous->dialogue : dialogue_new();
  if (!dialogue) return fail_out_of_memory(error), NULL;
  bool is_new = !previous || !previous->dialogue;
  bfc_program *program = compile(source, size, options, dialogue, error);
  if (program && previous) previous->dialogue = NULL;
  if (!program && is_new) dialogue_free(dialogue);
  if (!program && !is_new) dialogue_lend(dialogue, &previous->source);
  return program;
}

static int by_position(const void *a, const void *b) {
  uint32_t left = *(const uint32_t *)a, right = *(const uint32_t *)b;
  return (left > right) - (left < right);
}

size_t bfc_check(const void *bytes, size_t size, const bfc_options *options, bfc_error *errors,
                 size_t capacity) {
  bfc_options chosen = options ? *options : default_options();
  bfc_error first;
  bfc_program *program = bfc_compile(bytes, size, &chosen, &first);
  bfc_program_free(program);
  if (program) return 0;
  if (capacity) errors[0] = first;
  Source source = {0};
  Positions unmatched = {0};
  if (first.status == BFC_BAD_SOURCE &&
      !source_decode(&source, bytes, size, chosen.encoding, &first) &&
      !translate_syntax(&source, &chosen, NULL, &first) &&
      find_unmatched(&source, chosen.config.extensions, &unmatched) && unmatched.count) {
    qsort(unmatched.items, unmatched.count, sizeof *unmatched.items, by_position);
    for (size_t i = 0; i < MIN(unmatched.count, capacity); i++)
      fail_unmatched(&source, unmatched.items[i], &errors[i]);
  }
  source_free(&source);
  free(unmatched.items);
  return MAX(unmatched.count, 1);
}

void bfc_program_free(bfc_program *program) {
  if (!program) return;
  if (!program->is_twin) {
    free(program->outline.sections.items);
    source_free(&program->source);
    dialogue_free(program->dialogue);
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
  return program->source.has_own_input ? (int64_t)program->source.end : -1;
}

size_t bfc_program_size(const bfc_program *program) {
  size_t offsets = program->bytecode.offsets ? program->ir.count * sizeof(size_t) : 0;
  return sizeof *program + source_weight(&program->source) +
         program->outline.sections.capacity * sizeof(Section) +
         program->ir.capacity * sizeof(Node) + program->ir.open.capacity * sizeof(uint32_t) +
         program->bytecode.size + offsets + program->bytecode.doors.capacity * sizeof(Door);
}

void bfc_locate(const bfc_program *program, size_t offset, bfc_error *place) {
  if (!place) return;
  *place = (bfc_error){0};
  source_locate_offset(&program->source, (uint32_t)MIN(offset, program->source.size), place);
}

int bfc_warning(const bfc_program *program, size_t index, bfc_error *warning) {
  if (index >= program->source.warnings.count) return 0;
  const Warning *found = &program->source.warnings.items[index];
  fail(warning, BFC_OK, "%s", found->message);
  if (warning) source_locate(&program->source, found->position, warning);
  return 1;
}
