// Cuts the program into functions of a few hundred nodes, which a browser can optimize one by one
// as each gets hot, and lays out their blocks.
//
// No jump can enter a block. So to resume, each level on the way in begins by jumping to the loop
// or the call that holds the place, and the last to the place itself. Other runs pay one test a
// level.
#include <stdlib.h>

#include "wasm/writer.h"

enum { PART_NODES = 200, MAX_CALLS = 32, SMALLEST_PART = 8, BLOCK_WEIGHT = 4 };

static void open_level(Writer *self) { self->failed |= !PUSH(self->levels, (Level){0}); }

// Returns whether there is a place to resume at within it.
static bool close_level(Writer *self, Text *out) {
  Level *level = &self->levels.items[--self->levels.count];
  for (size_t i = level->labels.count; i--;) text_printf(out, "block $%u ", level->labels.items[i]);
  if (level->ways_in.count)
    text_printf(out, "local.get $resume unlikely if\n%s end\n", level->ways_in.items);
  text_append(out, level->code.items, level->code.count);
  self->failed |= level->code.failed || level->ways_in.failed;
  free(level->code.items);
  free(level->ways_in.items);
  free(level->labels.items);
  return level->ways_in.count;
}

// For what comes next, which holds the places up to `last`.
static void allow_way_in(Writer *self, const Node *last) {
  text_printf(&LAST(self->levels).ways_in, "local.get $resume i32.const %u i32.le_u br_if $%u\n",
              resume_number(index_of(self, last)), place_label(self, self->next_label++));
}

static void put_count_transfer(Writer *self, bool saves) {
  PUT(self,
      saves ? "global.get $machine local.get $n %s.store offset=%zu\n"
            : "global.get $machine %s.load offset=%zu local.set $n\n",
      self->type, offsetof(Machine, count));
}

static const Node *end_of_statement(const Writer *self, const Node *node) {
  return (opens_block(node) ? &self->ir->items[node->other] : node) + 1;
}

// The place after the last statement is one to resume at in the caller, since not every part has
// it.
static void put_call(Writer *self, const Node *first, const Node *end) {
  evict_all(&self->cache);
  put_count_transfer(self, true);
  if (self->is_linked) allow_way_in(self, end - 1);
  PUT(self,
      "local.get $p local.get $fuel local.get $resume call $part_%zu local.set $fuel local.set "
      "$p\n",
      self->parts.count);
  if (self->is_linked) {
    PUT(self,
        "i32.const 0 local.set $resume local.get $fuel global.get $STOPPED i32.eq unlikely if "
        "local.get $p local.get $fuel return end\n");
  }
  put_count_transfer(self, false);
  allow_resume(self, end);
  self->failed |= !PUSH(self->parts, (Part){first, end});
  self->room -= BLOCK_WEIGHT;
}

// NOLINTBEGIN(misc-no-recursion): a function has room for only so many blocks.
static void put_statements(Writer *self, const Node *first, const Node *end);

static void put_loop(Writer *self, const Node *loop, const Node *repeat, uint32_t exit) {
  CachedCells carried = self->cache.cached = cache_across_turns(&self->cache, loop);
  open_level(self);
  if (self->failed) return;
  put_statements(self, loop + 1, repeat);
  put_test(self, loop, repeat->cell, 0, true);
  restore_cache(&self->cache, &carried);
  PUT(self, "br_if $%u ", exit);
  put_payment(self, repeat->value);
  PUT(self, "i32.eqz likely br_if $turn_%u ", exit);
  put_refuelling(self, loop, loop);
  if (!self->is_linked) PUT(self, "br $turn_%u ", exit);
  Text body = {0};
  if (close_level(self, &body)) allow_way_in(self, repeat);
  PUT(self, "loop $turn_%u ", exit);
  text_append(&LAST(self->levels).code, body.items, body.count);
  PUT(self, "end\n");
  self->failed |= body.failed;
  free(body.items);
}

static void put_block(Writer *self, const Node *opener) {
  const Node *closer = &self->ir->items[opener->other];
  uint32_t exit = self->next_label++;
  if (opener->op == IR_REGION) {
    put_region(self, opener, exit);
  } else if (opener->op == IR_WHEN) {
    PUT(self, "local.get $n %s.eqz br_if $%u\n", self->type, exit);
  } else if (opener->op == IR_SHUTTLE) {
    put_address(self, 0);
    PUT(self, "global.get $machine i32.load offset=%zu i32.ne br_if $%u\n", mark_offset(HOME_MARK),
        exit);
  } else if (!(opener->flags & ENTERED)) {
    put_test(self, opener, opener->cell, 0, true);
    PUT(self, "br_if $%u\n", exit);
  }
  CachedCells skipped = opener->op == IR_REGION ? (CachedCells){0} : self->cache.cached;
  if (opener->op == IR_LOOP) {
    put_loop(self, opener, closer, exit);
  } else {
    put_statements(self, opener + 1, closer);
  }
  place_label(self, exit);
  if (!(opener->flags & ENTERED) || opener->op == IR_WHEN)
    keep_common_cells(&self->cache, &skipped);
}

static void put_statement(Writer *self, const Node *node) {
  if (node->op == IR_WHEN && (node->flags & UNBALANCED)) return;  // a bulk walk is only a short cut
  self->room -= opens_block(node) ? BLOCK_WEIGHT : 1;
  if (node->flags & MARKS) put_trail_start(self, node);
  if (node->op == IR_LOOP || node->op == IR_SCAN) allow_resume(self, node);
  if (node->op == IR_SCAN || (node->flags & WALKS)) {
    put_travel(self, node);
  } else if (opens_block(node)) {
    put_block(self, node);
  } else if (node->op == IR_MOVE) {
    put_move(self, node->cell);
  } else if (has_effect(node, MAY_YIELD)) {
    put_transfer(self, node);
  } else if (node->op == IR_TICK) {
    put_payment(self, node->value);
    PUT(self, "unlikely if ");
    put_refuelling(self, node, node + 1);
    PUT(self, "end\n");
    allow_resume(self, node + 1);
  } else if (node->op == IR_MARK) {
    put_mark(self, node->other, node->cell);
  } else if (node->op != IR_ROTATE) {
    (node->op == IR_BOUNDS ? put_bounds : put_arithmetic)(self, node);
  }
  if (node->flags & MARKS) put_mark(self, mark_towards(node, stride_of(self->ir->items, node)), 0);
}

// A long row of statements becomes a few calls. A long block stays while there is room.
static void put_statements(Writer *self, const Node *first, const Node *end) {
  ptrdiff_t size = end - first, most = MAX(PART_NODES, size / MAX_CALLS);
  while (first < end && !self->failed) {
    const Node *second = end_of_statement(self, first), *next = second;
    while (next < end && end_of_statement(self, next) - first <= most)
      next = end_of_statement(self, next);
    bool is_long_block = next == second && next - first > PART_NODES;
    if (size > PART_NODES && next - first >= SMALLEST_PART && !(is_long_block && self->room > 0)) {
      put_call(self, first, next);
      first = next;
    }
    for (; first < next; first = end_of_statement(self, first)) {
      self->limit = next;
      put_statement(self, first);
    }
  }
}
// NOLINTEND(misc-no-recursion)

static void put_part(Writer *self, size_t number, Text *out) {
  Part part = self->parts.items[number];
  text_printf(
      out,
      "(func $part_%zu (param $p i32) (param $fuel i32) (param $resume i32) (result i32 i32)\n"
      "(local $at i32) (local $n %s) (local $term %s)\n",
      number, self->type, self->type);
  for (int slot = 0; slot < CACHE_SLOTS; slot++)
    text_printf(out, "(local $c%d %s) ", slot, self->type);
  text_printf(out, "\nglobal.get $machine %s.load offset=%zu local.set $n\n", self->type,
              offsetof(Machine, count));
  evict_all(&self->cache);
  self->room = PART_NODES;
  self->next_label = 0;
  open_level(self);
  if (self->failed) return;
  put_statements(self, part.first, part.end);
  put_count_transfer(self, true);
  close_level(self, out);
  text_puts(out, "local.get $p local.get $fuel)\n");
}

void write_wasm_parts(const Ir *ir, const Source *source, bool is_linked, Text *out) {
  unsigned width = ir->config->width;
  Writer writer = {make_register_cache(ir), ir, width, width == 3 ? "i64" : "i32",
                   .is_linked = is_linked};
  writer.failed = !PUSH(writer.parts, (Part){ir->items, ir->items + ir->count}) ||
                  (!is_linked && !places_build(&writer.places, source));
  for (size_t i = 0; i < writer.parts.count && !writer.failed; i++) put_part(&writer, i, out);
  while (writer.levels.count) close_level(&writer, out);
  out->failed |= writer.failed;
  free(writer.parts.items);
  free(writer.levels.items);
  free(writer.places.marks);
}
