// Lays out a unit: its blocks, its input and output, and what it leaves for later.
#include <stdlib.h>

#include "native/generate/generator.h"

#if HAS_NATIVE_CODE
// A small program is compiled whole. In a large one, a unit takes its first AT_ONCE nodes as they
// come, then postpones the blocks of over SMALL_BLOCK nodes, and at MAX_UNIT all that is left.
// Checked builds make these tiny, so that short test programs cross every kind of seam.
#ifdef BFC_CHECKED
enum { SMALL_PROGRAM = 40, AT_ONCE = 8, SMALL_BLOCK = 12, MAX_UNIT = 60 };
#else
enum { SMALL_PROGRAM = 1 << 13, AT_ONCE = 128, SMALL_BLOCK = 64, MAX_UNIT = 1 << 14 };
#endif

// A short loop is bound by the chain of its moves, so there the pointer lags, as far as a one-byte
// offset reaches. Elsewhere that measures slower.
enum { SHORT_LOOP = 32, MAX_LAG_BYTES = 64 };

typedef struct {
  const Node *node;
  Label skip, head;
  Copies skipped, carried;
  int32_t lag;
  size_t exit;  // of a guard
  uint32_t outer_loop;
} Block;

typedef struct {
  Generator generator;
  ARRAY(Block) blocks;
  const Node *end;
  ptrdiff_t left;  // nodes that this unit may still take
  uint32_t next_piece;
  uint32_t loop;  // the source position of the innermost
} Layout;

static uint32_t index_of(const Generator *self, const Node *node) {
  return (uint32_t)(node - self->ir->items);
}

static void mark_loop(Layout *layout, uint32_t position) {
  Unit *unit = layout->generator.unit;
  layout->loop = position;
  if (!layout->generator.ir->config->perf_map) return;
  if (!PUSH(unit->landmarks, (Landmark){here(unit), position})) unit->failed = true;
}

static Operand piece_field(uint32_t piece, size_t offset) {
  return memory(PIECES, (int32_t)(piece * sizeof(Piece) + offset));
}

static void postpone(Layout *layout, const Node *first, const Node *end) {
  Generator *self = &layout->generator;
  Unit *unit = self->unit;
  uint32_t piece = layout->next_piece++;
  set_lag(self, 0);
  forget_copies(&self->copier);
  Label jump = here(unit);
  CPU.jump_through(unit, piece_field(piece, offsetof(Piece, start)));
  Label uncompiled = here(unit);
  exit_if(self, ALWAYS, STOP_UNCOMPILED, piece)->resume = jump;
  Postponed later = {uncompiled, here(unit), index_of(self, first), index_of(self, end)};
  if (!PUSH(unit->postponed, later)) unit->failed = true;
}

static void check_range(Generator *self, const Node *node, int sides) {
  Label below = 0;
  if (sides & CHECKS_LEFT) compare_address(self, node->cell + node->low, MACHINE_FIELD(low));
  if ((sides & CHECKS_LEFT) && (sides & CHECKS_RIGHT)) below = CPU.jump(self->unit, IF_LESS);
  if (sides & CHECKS_RIGHT) compare_address(self, node->cell + node->high, MACHINE_FIELD(high));
  Condition fails = sides & CHECKS_RIGHT ? IF_NOT_LESS : IF_LESS;
  exit_if(self, fails, STOP_GUARD, index_of(self, node))->jumps[1] = below;
}

static void open_block(Layout *layout, const Node *node) {
  Generator *self = &layout->generator;
  // The runtime rejoins with the pointer in its true place.
  if (node->op == IR_GUARD) set_lag(self, 0);
  Block block = {node, .lag = self->lag, .outer_loop = layout->loop};
  if (node->op == IR_GUARD) {
    check_range(self, node, CHECKS_LEFT | CHECKS_RIGHT);
    block.exit = self->exits.count - 1;
  } else if (!(node->flags & ENTERED)) {
    if (node->op == IR_WHEN) {
      CPU.test(self->unit, QWORD, COUNT);
    } else {
      compare_cell(self, node, node->cell, 0);
    }
    block.skip = CPU.jump(self->unit, IF_EQUAL);
    block.skipped = self->copier.copies;
  }
  if (node->op == IR_LOOP) {
    mark_loop(layout, node->position);
    block.carried = self->copier.copies = carry_copies(&self->copier, node);
    block.head = here(self->unit);
  }
  if (!PUSH(layout->blocks, block)) self->unit->failed = true;
}

static void close_block(Layout *layout, const Node *node) {
  Generator *self = &layout->generator;
  const Block *block = &layout->blocks.items[--layout->blocks.count];
  set_lag(self, block->lag);
  if (node->op == IR_REJOIN) {
    self->exits.items[block->exit].rejoin = here(self->unit);
    forget_copies(&self->copier);
  } else if (node->op == IR_REPEAT) {
    // The last turn pays as well, which leaves one taken branch a turn.
    spend_fuel(self, node);
    compare_cell(self, block->node, node->cell, 0);
    restore_copies(&self->copier, &block->carried);
    CPU.jump_back(self->unit, IF_NOT_EQUAL, block->head);
    mark_loop(layout, block->outer_loop);
  }
  if (!block->skip) return;
  land(self->unit, block->skip);
  keep_common_copies(&self->copier, &block->skipped);
}

// Moves one byte through a cursor of the machine, or has the runtime do it.
static void generate_transfer(Generator *self, const Node *node) {
  Unit *unit = self->unit;
  bool reads = node->op == IR_READ;
  Operand cursor = reads ? MACHINE_FIELD(in) : MACHINE_FIELD(out);
  CPU.load(unit, QWORD, RESULT, cursor);
  CPU.compute_from(unit, COMPARE, QWORD, RESULT,
                   reads ? MACHINE_FIELD(in_end) : MACHINE_FIELD(out_end));
  Exit *exit = exit_if(self, IF_EQUAL, reads ? STOP_READ : STOP_WRITE, index_of(self, node));
  if (reads) {
    Register copy = claim_copy(self, node->cell);
    CPU.load(unit, BYTE, copy, memory(RESULT, 0));
    CPU.store(unit, self->width, cell_address(self, node->cell), copy);
  } else if (node->op == IR_WRITE) {
    CPU.store(unit, BYTE, memory(RESULT, 0), load_copy(self, node->cell));
  } else {
    CPU.store_constant(unit, BYTE, memory(RESULT, 0), (int32_t)node->value);
  }
  CPU.compute_constant(unit, ADD, QWORD, direct(RESULT), 1);
  CPU.store(unit, QWORD, cursor, RESULT);
  resume_here(self, exit);
}

static void generate_travel(Layout *layout, const Node *node) {
  uint32_t outer_loop = layout->loop;
  mark_loop(layout, node->position);
  (node->op == IR_SCAN ? generate_scan : generate_walk)(&layout->generator, node);
  mark_loop(layout, outer_loop);
}

static bool may_lag(const Layout *layout) {
  const Generator *self = &layout->generator;
  const Node *block = layout->blocks.count ? LAST(layout->blocks).node : NULL;
  return block && block->op == IR_LOOP && &self->ir->items[block->other] - block <= SHORT_LOOP &&
         ABS(self->lag) <= MAX_LAG_BYTES >> self->width;
}

// Returns the next node to do.
static const Node *generate_node(Layout *layout, const Node *node) {
  Generator *self = &layout->generator;
  if (node->flags & (MARKS | RETRACES | FORGETS)) generate_marks(self, node);
  if (node->flags & WALKS) {
    generate_travel(layout, node);
    return self->ir->items + node->other + 1;
  }
  switch (node->op) {
    case IR_MOVE:
      self->lag += node->cell;
      if (!may_lag(layout)) set_lag(self, 0);
      shift_copies(&self->copier, node->cell);
      break;
    case IR_READ:
    case IR_WRITE:
    case IR_PRINT: generate_transfer(self, node); break;
    case IR_CALL: forget_copies(&self->copier); __attribute__((fallthrough));
    case IR_DUMP: exit_if(self, ALWAYS, STOP_DUMP, index_of(self, node)); break;
    case IR_LOOP:
    case IR_IF:
    case IR_WHEN:
    case IR_GUARD: open_block(layout, node); break;
    case IR_REPEAT:
    case IR_END:
    case IR_REJOIN: close_block(layout, node); break;
    case IR_SCAN: generate_travel(layout, node); break;
    case IR_SKIM: generate_skim(self, node); break;
    case IR_SHUTTLE: generate_shuttle(self, node); break;
    case IR_FENCE: check_range(self, node, node->other); break;
    case IR_TICK: spend_fuel(self, node); break;
    case IR_ROW:
    case IR_MARCH:
    case IR_FILL:
    case IR_CHECK:
    case IR_ENSURE:
    case IR_SWITCH:
    case IR_JUMP: return generate_speculated(self, node);
    default: generate_arithmetic(self, node); break;
  }
  return node + 1;
}

// Input and output take several times the code of any other node.
static bool is_small(const Node *opener, const Node *closer) {
  int size = 0;
  for (const Node *node = opener; node < closer && size <= SMALL_BLOCK; node++) {
    size += node->op == IR_READ || node->op == IR_WRITE || node->op == IR_PRINT ? 4 : 1;
  }
  return size <= SMALL_BLOCK;
}

// Postpones what starts at `node` if that is due, and returns the next node to do.
static const Node *postpone_if_due(Layout *layout, const Node *node) {
  Generator *self = &layout->generator;
  const Node *nodes = self->ir->items;
  if (layout->left <= 0 && !closes_block(node)) {
    const Node *end = layout->blocks.count ? &nodes[LAST(layout->blocks).node->other] : layout->end;
    postpone(layout, node, end);
    return end;
  }
  if (layout->left > MAX_UNIT - AT_ONCE || self->ir->count <= SMALL_PROGRAM) return node;
  if ((node->op != IR_LOOP && node->op != IR_IF) || is_small(node, &nodes[node->other]))
    return node;
  set_lag(self, 0);
  compare_cell(self, node, node->cell, 0);
  Label skip = CPU.jump(self->unit, IF_EQUAL);
  postpone(layout, node, &nodes[node->other + 1]);
  land(self->unit, skip);
  return &nodes[node->other + 1];
}

static bool begin_unit(Layout *layout) {
  Generator *self = &layout->generator;
  self->unit->failed = !RESERVE(self->exits, 1);
  generate_doorway(self);
  self->unit->start = here(self->unit);
  mark_loop(layout, layout->loop);
  return !self->unit->failed;
}

static void end_unit(Layout *layout) {
  generate_exits(&layout->generator);
  mark_loop(layout, NO_LOOP);
  free(layout->generator.exits.items);
  free(layout->blocks.items);
}

static void generate_piece(Layout *layout, const Node *node, uint32_t piece) {
  Generator *self = &layout->generator;
  while (node < layout->end && !self->unit->failed) {
    const Node *next = postpone_if_due(layout, node);
    if (next == node) {
      self->limit = node + MIN(layout->left, layout->end - node);
      next = generate_node(layout, node);
      layout->left -= next - node;
    }
    node = next;
  }
  set_lag(self, 0);
  if (piece) {
    CPU.jump_through(self->unit, piece_field(piece, offsetof(Piece, after)));
  } else {
    exit_if(self, ALWAYS, STOP_END, 0)->copies.held = 0;
  }
}

void generate_unit(Unit *unit, const Ir *ir, const Pieces *pieces, uint32_t piece) {
  Layout layout = {.generator = make_generator(unit, ir),
                   .end = ir->items + pieces->items[piece].end,
                   .left = MAX_UNIT,
                   .next_piece = (uint32_t)pieces->count,
                   .loop = NO_LOOP};
  if (begin_unit(&layout)) generate_piece(&layout, ir->items + pieces->items[piece].first, piece);
  end_unit(&layout);
}

void generate_rule(Unit *unit, const Ir *ir, size_t first) {
  const Node *node = ir->items + first, *end = ir->items + ir->count;
  Layout layout = {.generator = make_generator(unit, ir), .loop = node->position};
  layout.generator.limit = end;
  begin_unit(&layout);
  while (node < end && !unit->failed) node = generate_node(&layout, node);
  end_unit(&layout);
}
#endif
