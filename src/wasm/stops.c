// What code cannot do by itself. Linked code stops, and is resumed at a node; other code calls.
#include "wasm/writer.h"

uint32_t place_label(Writer *self, uint32_t label) {
  PUT(self, "end\n");
  self->failed |= !PUSH(LAST(self->levels).labels, label);
  return label;
}

// The copies are loaded afresh on the way.
void allow_resume(Writer *self, const Node *at) {
  if (!self->is_linked) return;
  Level *level = &LAST(self->levels);
  uint32_t label = place_label(self, self->next_label++);
  Text code = level->code;
  level->code = level->ways_in;
  PUT(self, "local.get $resume i32.const %u i32.eq if i32.const 0 local.set $resume ",
      resume_number(index_of(self, at)));
  CachedCells wanted = self->cache.cached;
  evict_all(&self->cache);
  restore_cache(&self->cache, &wanted);
  PUT(self, "br $%u end\n", label);
  level->ways_in = level->code;
  level->code = code;
}

static void put_stop(Writer *self, Stop stop, const Node *node, const Node *next) {
  PUT(self,
      "local.get $p local.get $fuel local.get $n %s i32.const %d i32.const %u i32.const %u call "
      "$stop return\n",
      self->width == 3 ? "" : "i64.extend_i32_u", stop, index_of(self, node),
      resume_number(index_of(self, next)));
}

// For a function of the runtime that returns where the pointer now is.
static void put_moving_call(Writer *self, const char *name) {
  PUT(self, "call $%s i32.const %d i32.sub local.set $p ", name, BIAS);
  put_forgetting(self);
}

void put_payment(Writer *self, uint64_t cost) {
  PUT(self, "local.get $fuel i32.const %" PRIu64 " i32.sub local.tee $fuel i32.const 0 i32.lt_s ",
      cost);
}

void put_refuelling(Writer *self, const Node *node, const Node *next) {
  if (self->is_linked) {
    put_stop(self, STOP_FUEL, node, next);
  } else {
    put_address(self, 0);
    put_moving_call(self, "refuel");
    PUT(self, "global.get $SLICE local.set $fuel\n");
  }
}

static void put_byte_to_write(Writer *self, const Node *node) {
  put_cell(self, node, node->cell);
  if (self->width == 3) PUT(self, "i32.wrap_i64 ");
}

static void put_called_transfer(Writer *self, const Node *node) {
  if (node->op == IR_READ || node->op == IR_DUMP) put_address(self, node->cell);
  if (node->op == IR_READ) {
    Place place = places_find(&self->places, node->position);
    PUT(self, "i32.const %u i32.const %u call $input\n", place.line, place.column);
  } else if (node->op == IR_DUMP) {
    PUT(self, "call $index_of call $dump\n");
  } else if (self->ir->config->io == IO_NUMBERS) {
    put_address(self, node->cell);
    PUT(self, "call $output_cell\n");
  } else {
    put_byte_to_write(self, node);
    PUT(self, "call $output\n");
  }
}

// Moves one byte through a cursor of the machine.
static void put_linked_transfer(Writer *self, const Node *node) {
  static const char *const STORES[] = {"i64.store8", "i64.store16", "i64.store32", "i64.store"};
  bool reads = node->op == IR_READ;
  size_t cursor = reads ? offsetof(Machine, in) : offsetof(Machine, out);
  PUT(self,
      "global.get $machine i32.load offset=%zu local.tee $at global.get $machine i32.load "
      "offset=%zu i32.eq unlikely if ",
      cursor, reads ? offsetof(Machine, in_end) : offsetof(Machine, out_end));
  put_stop(self, reads ? STOP_READ : STOP_WRITE, node, node + 1);
  PUT(self, "end ");
  if (reads) {
    put_address(self, node->cell);
    PUT(self, "local.get $at i64.load8_u %s ", STORES[self->width]);
  } else {
    PUT(self, "local.get $at ");
    put_byte_to_write(self, node);
    PUT(self, "i32.store8 ");
  }
  PUT(self, "global.get $machine local.get $at i32.const 1 i32.add i32.store offset=%zu\n", cursor);
}

void put_transfer(Writer *self, const Node *node) {
  if (!self->is_linked) {
    put_called_transfer(self, node);
  } else if (node->op == IR_DUMP || node->op == IR_DEOPT) {
    put_stop(self, STOP_YIELD, node, node + 1);
  } else {
    put_linked_transfer(self, node);
  }
  if (node->op == IR_READ) evict(&self->cache, node->cell);
  allow_resume(self, node + 1);
}

void put_region(Writer *self, const Node *region, uint32_t rejoin_label) {
  put_is_committed(self, region->low, region->high);
  PUT(self, "i32.eqz unlikely if ");
  put_address(self, 0);
  PUT(self, "i64.const %d i64.const %d i32.const %u i32.const %u ", region->low, region->high,
      region->position, self->ir->items[region->other].position);
  put_moving_call(self, "check_region");
  PUT(self, "global.get $ran_exactly br_if $%u end\n", rejoin_label);
}

void put_bounds(Writer *self, const Node *check) {
  put_is_committed(self, check->cell + check->low, check->cell + check->high);
  PUT(self, "i32.eqz unlikely if $bounds ");
  if (check->other & IF_NONZERO) {
    put_test(self, NULL, check->cell, 0, true);
    PUT(self, "br_if $bounds ");
  }
  put_stop(self, STOP_BOUNDS, check, check + 1);
  PUT(self, "end\n");
  allow_resume(self, check + 1);
}
