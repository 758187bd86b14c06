// Bytecode: made from the IR by lower.c, improved by fuse.c and listed by listing.c.
#pragma once

#include "vm/opcodes.h"
#include "vm/technique.h"

typedef struct {
  uint8_t *code;
  size_t size;
  size_t instructions;
  size_t opcode_bytes;  // with the toll, if there is one
  uint64_t largest_toll;
  unsigned width;
  uint8_t sizes[PRIMITIVE_COUNT];  // of each primitive, with its opcode
  // If asked for: the offset in `code` of the instruction that each node became part of.
  size_t *offsets;
  ARRAY(Entry) entries;          // if asked for; in the order of the nodes
  ARRAY(const uint8_t *) exits;  // for the machine: where its switches and their stubs lead
} Bytecode;

typedef struct {
  const Technique *technique;
  bool fuse;
  bool with_offsets, with_entries;
  size_t first;   // the nodes before this one are left out
  uint8_t *home;  // where the code is to lie, if the caller has room for it; else NULL
} Lowering;

// No node takes more bytes than this.
enum { MAX_NODE_BYTES = 80 };

bool bytecode_build(Bytecode *bytecode, const Ir *ir, Lowering lowering);
void bytecode_free(Bytecode *bytecode);

// Returns the entry at a node that has one, given bytecode with entries.
const Entry *bytecode_entry(const Bytecode *bytecode, uint32_t node);

// Sets what a loop pays to jump back. It needs entries too.
void bytecode_set_cost(Bytecode *bytecode, uint32_t loop, int32_t cost);

// Gives each instruction its final opcode, or with `addresses` the address of that handler.
void bytecode_link(Bytecode *bytecode, bool fuse, const void *const *addresses);

// The rest need bytecode with offsets and one-byte opcodes.
void bytecode_print(const Bytecode *bytecode, const Ir *ir, const Source *source, Text *out);

// The primitive whose operands follow an opcode: itself, or a superinstruction's first part.
Opcode opcode_first_part(Opcode opcode);
int opcode_parts(Opcode opcode);  // of any but a walk
extern const char *const OPCODE_NAMES[OPCODE_COUNT];
