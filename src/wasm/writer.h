// Writes the IR as WebAssembly text. parts.c cuts it into functions and lays out their blocks,
// arithmetic.c computes, travel.c does scans and walks, and stops.c asks the runtime for things.
//
// *Linked* code shares the memory of a bfc that is itself WebAssembly, and stops and resumes as any
// engine does. Other code is for a module that stands alone, and calls its runtime instead.
#pragma once

#include <inttypes.h>

#include "base/text.h"
#include "opt/register_cache.h"
#include "runtime/machine.h"

// A load's offset cannot be negative, so $p is this many bytes below the pointer. With few, the
// nearest cells have offsets of one byte in machine code.
enum { BIAS = 64 };

// Writes the functions $part_0, $part_1 and so on; the first is the whole program. Each takes $p,
// $fuel and $resume, and returns the first two; or, once it has stopped, a $fuel of $STOPPED. They
// use the global $machine and the functions of a runtime: linked.wat or emit/prelude.wat. `source`
// is needed only for the second.
void write_wasm_parts(const Ir *ir, const Source *source, bool is_linked, Text *out);

// The body of a function or of a loop. A jump forwards is a way out of a block, so each place that
// is jumped to ends a block that began at the top of its level.
typedef struct {
  Text code;
  Text ways_in;  // for each place to resume at, in order: a test of $resume, and a jump
  ARRAY(uint32_t) labels;
} Level;

typedef struct {
  const Node *first, *end;
} Part;

typedef struct {
  RegisterCache cache;  // its slots are the locals $c0, $c1 and so on
  const Ir *ir;
  unsigned width;
  const char *type;  // of a cell's value
  bool is_linked, failed;
  PlaceIndex places;
  ARRAY(Part) parts;
  ARRAY(Level) levels;
  uint32_t next_label;
  const Node *limit;  // this node and those after it may go into another function
  int room;           // for nodes in this function
} Writer;

#define PUT(self, ...) text_printf(&LAST((self)->levels).code, __VA_ARGS__)

// Pushes the 32 bits of a field of the machine.
#define PUT_FIELD(self, name) \
  PUT(self, "global.get $machine i32.load offset=%zu ", offsetof(Machine, name))

static inline uint32_t index_of(const Writer *self, const Node *node) {
  return (uint32_t)(node - self->ir->items);
}

// What the machine's `next` is for a node.
static inline uint32_t resume_number(uint32_t node) { return node + 1; }

// arithmetic.c. Each of the first five pushes a value. A cell's may have junk above its width,
// unless it is loaded from the tape. So is one that is tested for no node.
void put_address(Writer *self, int32_t cell);
void put_test(Writer *self, const Node *node, int32_t cell, uint64_t value, bool is_equal);
void put_is_committed(Writer *self, int32_t low, int32_t high);
void put_cell(Writer *self, const Node *node, int32_t cell);
void put_load(Writer *self, int32_t cell);
RegisterCache make_register_cache(const Ir *ir);
void put_move(Writer *self, int32_t cells);
void put_arithmetic(Writer *self, const Node *node);

// travel.c
void put_mark(Writer *self, int mark, int32_t cell);
void put_forgetting(Writer *self);  // of the marks
void put_trail_start(Writer *self, const Node *travel);
void put_travel(Writer *self, const Node *node);  // a scan or a walk

// stops.c
uint32_t place_label(Writer *self, uint32_t label);
void allow_resume(Writer *self, const Node *at);
void put_payment(Writer *self, uint64_t cost);  // and pushes whether that was too much
void put_refuelling(Writer *self, const Node *node, const Node *next);
void put_transfer(Writer *self, const Node *node);
void put_region(Writer *self, const Node *region, uint32_t rejoin_label);
void put_bounds(Writer *self, const Node *check);
