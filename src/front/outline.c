// A section ends where its row of statements has grown long enough, and from then on counts as one
// node of the block round it. So no section is much longer than asked for, and no short loop is
// cut.
#include "front/outline.h"

#include <stdlib.h>
#include <string.h>

#include "front/front.h"

enum { BYTES_PER_REPORT = 4 << 20 };

// The top level, or a block that is open.
typedef struct {
  uint32_t bracket, row_start;  // positions
  uint32_t row_nodes;
  uint32_t sections;  // that have been cut from its statements
} Level;

// What the sweep does with a byte. The first two need no branch.
enum { IS_COMMAND = 1, FOLDS = 2, IS_SPECIAL = 4 };

typedef struct {
  Outline *outline;
  Source *source;
  const Outlining *how;
  bfc_error *error;
  uint8_t kinds[256];
  Level level;
  ARRAY(Level) outer;
} Outliner;

static void classify_bytes(Outliner *self) {
  unsigned extensions = self->how->config->extensions;
  for (const char *byte = "+-<>.,[]{}#~"; *byte; byte++) {
    bool folds = takes_count(*byte) && self->how->fold && !self->source->has_counts;
    if (!is_command(*byte, extensions)) continue;
    self->kinds[(uint8_t)*byte] =
        IS_COMMAND | (folds ? FOLDS : 0) | (strchr("[]{}", *byte) ? IS_SPECIAL : 0);
  }
  self->kinds['{'] |= IS_SPECIAL;
  if (extensions & EXTENSION_BANG) self->kinds['!'] = IS_SPECIAL;
}

static bfc_status open_block(Outliner *self, uint32_t position) {
  if (self->outer.count == MAX_NESTING) {
    fail(self->error, BFC_LIMIT, "loops are nested more than 1,000,000 deep");
    return source_locate(self->source, position, self->error);
  }
  if (!PUSH(self->outer, self->level)) return fail_out_of_memory(self->error);
  self->level = (Level){position, position + 1, 0, 0};
  return BFC_OK;
}

// `]` and `}` each come two after their partner in ASCII.
static bfc_status close_block(Outliner *self, uint32_t position) {
  const char *code = self->source->code;
  if (!self->outer.count || code[self->level.bracket] + 2 != code[position])
    return fail_unmatched(self->source, position, self->error);
  uint32_t nodes = self->level.row_nodes + self->level.sections + 2;
  self->level = self->outer.items[--self->outer.count];
  self->level.row_nodes += nodes;
  return BFC_OK;
}

static bfc_status check_count(Outliner *self, uint32_t *position) {
  const char *brace = self->source->code + *position;
  uint64_t count;
  uint64_t most =
      is_move(brace[-1]) ? (uint64_t)longest_move(self->how->config->width) : UINT32_MAX;
  uint32_t length = read_count(brace, &count);
  if (length && count <= most) return *position += length - 1, BFC_OK;
  if (length) {
    fail(self->error, BFC_BAD_SOURCE, "this count is too large; the most is %lu, or {%lx}",
         (unsigned long)most, (unsigned long)most);
  } else {
    fail(self->error, BFC_BAD_SOURCE, "a count needs hexadecimal digits and then '}', as in {1c}");
  }
  return source_locate(self->source, *position, self->error);
}

// Such a count would be taken for a comment, and the program would quietly do something else.
static bfc_status warn_of_count(Outliner *self, uint32_t position) {
  if (!read_count(self->source->code + position, &(uint64_t){0})) return BFC_OK;
  self->kinds['{'] = 0;
  Warning warning = {position,
                     "this looks like a count of run-length source, but is read as a comment; "
                     "if it is a count, pass --syntax=bpk"};
  return PUSH(self->source->warnings, warning) ? BFC_OK : fail_out_of_memory(self->error);
}

// Leaves `position` at the last byte that it has dealt with.
static bfc_status take_special(Outliner *self, uint32_t *position) {
  Source *source = self->source;
  uint32_t at = *position;
  char byte = source->code[at];
  if (self->kinds[(uint8_t)byte] & IS_COMMAND) {
    source->commands++;
    self->outline->nodes++;
    return byte == '[' || byte == '{' ? open_block(self, at) : close_block(self, at);
  }
  if (byte == '!') {
    if (!self->outer.count) source->end = at, source->has_own_input = true;
    return BFC_OK;
  }
  if (at == source->start || !takes_count(source->code[at - 1])) return BFC_OK;
  return source->has_counts ? check_count(self, position) : warn_of_count(self, at);
}

// Goes on to a special byte or to `limit`, or until the row is long enough and may end. It had
// better not end where the pointer has just moved, and may be anywhere.
static uint32_t take_plain(Outliner *self, uint32_t at, uint32_t limit) {
  const uint8_t *code = (const uint8_t *)self->source->code;
  uint32_t commands = 0, nodes = 0;
  uint32_t room = self->how->section_size - MIN(self->level.row_nodes, self->how->section_size);
  for (uint8_t last = at > self->source->start ? code[at - 1] : 0; at < limit; at++) {
    uint8_t byte = code[at], kind = self->kinds[byte];
    if (kind & IS_SPECIAL) break;
    if (UNLIKELY(nodes >= room) && kind && byte != last && !is_move((char)last)) break;
    commands += kind & IS_COMMAND;
    nodes += kind & IS_COMMAND & ~((kind >> 1) & (byte == last));
    last = byte;
    // Generated code is mostly long runs.
    while ((kind & FOLDS) && at + 8 < limit && memcmp(code + at, code + at + 1, 8) == 0)
      at += 8, commands += 8;
  }
  self->source->commands += commands;
  self->outline->nodes += nodes;
  self->level.row_nodes += nodes;
  return at;
}

static bfc_status cut_if_due(Outliner *self, uint32_t at) {
  Level *level = &self->level;
  if (level->row_nodes < self->how->section_size) return BFC_OK;
  const char *code = self->source->code;
  bool is_inside_command =
      takes_count(code[at - 1]) && (code[at] == '{' || code[at] == code[at - 1]);
  if (is_inside_command) return BFC_OK;
  Section section = {{level->row_start, at}, level->row_nodes, .is_in_block = self->outer.count};
  *level = (Level){level->bracket, at, 0, level->sections + 1};
  return PUSH(self->outline->sections, section) ? BFC_OK : fail_out_of_memory(self->error);
}

static bfc_status sweep(Outliner *self) {
  Source *source = self->source;
  bfc_status status = BFC_OK;
  for (uint32_t at = source->start, report = at + BYTES_PER_REPORT; at < source->end && !status;) {
    if (at >= report) {
      if (self->how->progress) self->how->progress(self->how->context, at, source->end);
      report = at + BYTES_PER_REPORT;
    }
    at = take_plain(self, at, MIN(report, source->end));
    status = cut_if_due(self, at);
    if (status || at == source->end || !(self->kinds[(uint8_t)source->code[at]] & IS_SPECIAL))
      continue;
    status = take_special(self, &at);
    at++;
  }
  return status || !self->outer.count ? status
                                      : fail_unmatched(source, self->level.bracket, self->error);
}

static int by_start(const void *a, const void *b) {
  uint32_t left = ((const Section *)a)->span.start, right = ((const Section *)b)->span.start;
  return (left > right) - (left < right);
}

static void order_sections(Outline *outline) {
  Section *sections = outline->sections.items;
  uint32_t count = (uint32_t)outline->sections.count;
  qsort(sections + 1, count - 1, sizeof *sections, by_start);
  for (uint32_t i = count; i--;) {
    uint32_t next = i + 1;
    while (next < count && sections[next].span.start < sections[i].span.end)
      next = sections[next].next;
    sections[i].next = next;
  }
}

// Text without a single command is likely in another syntax, and would pass for a silent program.
static bool warn_if_idle(Source *source) {
  if (source->commands || source->origins.count || source->warnings.count) return true;
  uint32_t first = source->start + (uint32_t)strspn(source->text + source->start, " \t\r\n");
  return first >= source->size ||
         PUSH(source->warnings,
              (Warning){first, "the source has text but no commands; is --syntax right?"});
}

bfc_status outline_source(Outline *outline, Source *source, const Outlining *how,
                          bfc_error *error) {
  Outliner outliner = {outline, source, how, error, .level = {.row_start = source->start}};
  classify_bytes(&outliner);
  bfc_status status =
      PUSH(outline->sections, (Section){0}) ? sweep(&outliner) : fail_out_of_memory(error);
  free(outliner.outer.items);
  if (status) return status;
  bool is_cut = outline->nodes > how->most_uncut;
  if (!is_cut) outline->sections.count = 1;
  outline->sections.items[0] =
      (Section){{source->start, source->end},
                is_cut ? outliner.level.row_nodes + outliner.level.sections : outline->nodes,
                0,
                false};
  order_sections(outline);
  bool is_plain = source->code == source->text;
  return (!is_plain || warn_of_misreading(source)) && warn_if_idle(source)
             ? BFC_OK
             : fail_out_of_memory(error);
}
