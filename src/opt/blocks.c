// Replaces a straight run of stores by its net effect.
//
//     [->+>+<<]>>[-<<+>>]    mul [1], [0];  mul [0], [2];  set [2], 0
//
// The run is executed symbolically, which gives each cell's last value in terms of the first ones.
// Writing those back is sound in any order that writes no cell before its readers. Where there is
// no such order, as in a swap, or no gain, the run stays as it was.
#include "opt/affine.h"
#include "opt/passes.h"

enum { MAX_RUN = 64 };

typedef uint32_t CellSet;  // by index in the store

typedef struct {
  Ir *ir;
  Node run[MAX_RUN];
  int length;
  Store store;
  uint8_t last_writer[MAX_STORED];  // index in `run`, for the source span
} Block;

// Returns a cell of `left` that no other cell of `left` reads, from `preferred` if possible, or -1.
static int next_to_write(const CellSet *readers, CellSet left, CellSet preferred) {
  int first = -1;
  for (CellSet untried = left; untried; untried &= untried - 1) {
    int index = __builtin_ctz(untried);
    if (readers[index] & left) continue;
    if (!preferred || (preferred >> index & 1)) return index;
    if (first < 0) first = index;
  }
  return first;
}

// Returns the number of nodes written to `out`, or -1 if that is more than the run has.
static int write_back(const Block *block, Node *out) {
  const Store *store = &block->store;
  CellSet readers[MAX_STORED] = {0}, sources[MAX_STORED] = {0};
  for (int i = 0; i < store->count; i++) {
    for (int term = 0; term < store->values[i].count; term++) {
      int source = store_find(store, store->values[i].cells[term]);
      if (source < 0 || source == i) continue;
      readers[source] |= 1U << i;
      sources[i] |= 1U << source;
    }
  }
  int count = 0;
  // A cell goes right after its last reader where it can, for back ends fuse that pair.
  for (CellSet left = (1U << store->count) - 1, preferred = 0; left;) {
    int i = next_to_write(readers, left, preferred);
    if (i < 0) return -1;
    const Node *origin = &block->run[block->last_writer[i]];
    count += affine_to_nodes(&store->values[i], store->cells[i], origin, out + count);
    if (count > block->length) return -1;
    left &= ~(1U << i);
    preferred = sources[i];
  }
  return count;
}

static void flush(Block *block) {
  Node net[MAX_RUN + MAX_TERMS + 1];
  int count = block->length > 1 ? write_back(block, net) : -1;
  const Node *nodes = count < 0 ? block->run : net;
  if (count < 0) count = block->length;
  for (int i = 0; i < count; i++) ir_put(block->ir, nodes[i]);
  block->length = block->store.count = 0;
}

static bool extend(Block *block, const Node *node) {
  if (block->length == MAX_RUN) return false;
  int stored = block->store.count;
  int index = store_apply(&block->store, node, 0, block->ir->mask);
  if (index < 0) {
    block->store.count = stored;
    return false;
  }
  block->last_writer[index] = (uint8_t)block->length;
  block->run[block->length++] = *node;
  return true;
}

void pass_blocks(Ir *ir) {
  Block block = {.ir = ir};
  Node node;
  for (ir_sweep(ir); ir_take(ir, &node);) {
    if (!is_affine(&node)) {
      // Constant output reads no cell, so stores may wait until after it.
      if (block.length && node.op != IR_PRINT) flush(&block);
      ir_put(ir, node);
    } else if (!extend(&block, &node)) {
      flush(&block);
      extend(&block, &node);
    }
  }
  flush(&block);
}
