// The intermediate representation: a tree, stored flat in source order, with a node to open and a
// node to close each block. Flat storage lets every pass be one sweep, with no recursion.
//
// The machine has the tape, a pointer p, and one register n that closed forms count turns in.
// [c] is the cell at p + c. Arithmetic wraps at the cell's width.
#pragma once

#include "base/config.h"
#include "source/source.h"

// In the descriptions c, o and v are a node's `cell`, `other` and `value`, and
// `term` is [c] * v + o. The nodes marked * are made only during a run: see speculate/.
#define IR_OPS(X)                                                                                 \
  X(ADD, "add")         /* [c] += v */                                                            \
  X(SET, "set")         /* [c] = v */                                                             \
  X(MUL, "mul")         /* [c] += [o] * v */                                                      \
  X(COPY, "copy")       /* [c] = [o] * v */                                                       \
  X(MOVE, "move")       /* p += c */                                                              \
  X(READ, "read")       /* [c] = the next input */                                                \
  X(WRITE, "write")     /* output [c] */                                                          \
  X(PRINT, "print")     /* output v */                                                            \
  X(CALL, "call")       /* run section o, which ends at position v, or none if o is 0; drifts */  \
  X(DUMP, "dump")       /* show the tape round p + c */                                           \
  X(LOOP, "loop")       /* while [c] != 0 { */                                                    \
  X(REPEAT, "repeat")   /* } and each jump back costs v fuel */                                   \
  X(IF, "if")           /* if [c] != 0 { */                                                       \
  X(WHEN, "when")       /* if n != 0 { */                                                         \
  X(END, "end")         /* } */                                                                   \
  X(GUARD, "guard")     /* if cells low to high are on the tape { */                              \
  X(REJOIN, "rejoin")   /* } else run the source between the two exactly */                       \
  X(SCAN, "scan")       /* while [0] != v: p += o */                                              \
  X(SKIM, "skim")       /* a scan for 0 that may stop early, and stays on the tape */             \
  X(ROW, "row")         /* * do the next node v times, o cells further each time */               \
  X(MARCH, "march")     /* * do at most n turns of stride o, as the next c nodes describe them */ \
  X(SHUTTLE, "shuttle") /* may do all the turns of the next loop at once */                       \
  X(COUNT, "count")     /* n = term */                                                            \
  X(PLUS, "plus")       /* * n += term */                                                         \
  X(EXCEEDS, "exceeds") /* * n = 1 if n > term, else 0 */                                         \
  X(LIMIT, "limit")     /* n = min(n, term) */                                                    \
  X(DIVIDE, "divide")   /* n = n / term, or 0 if term is 0 */                                     \
  X(EXPECT, "expect")   /* n = 0 unless [c] == v */                                               \
  X(EXCLUDE, "exclude") /* n = 0 if [c] == v */                                                   \
  X(WITHIN, "within")   /* n = 0 unless cells low to high are on the tape */                      \
  X(PAIRS, "pairs")     /* n = n * (n - 1) / 2 */                                                 \
  X(ACCRUE, "accrue")   /* [c] += n * v */                                                        \
  X(PRODUCT, "product") /* [c] += n * [o] * v */                                                  \
  X(TICK, "tick")       /* spend v fuel */                                                        \
  X(FENCE, "fence")     /* restart unless cells c + low to c + high are on the tape */            \
  X(FILL, "fill")       /* * the o cells from [c] on, which are 4 to 8 bytes, = the bytes of v */ \
  X(CHECK, "check")     /* * leave by exit o unless [c] is one of low, low + 1 ... high */        \
  X(ENSURE, "ensure")   /* * the same for n */                                                    \
  X(SWITCH, "switch")   /* * leave by exit o + the low byte of [c] */                             \
  X(JUMP, "jump")       /* * p += c, spend v fuel and leave by exit o */                          \
  X(BLANK, "blank")     /* * in a row: n = 0 unless [c + i] is 0 for each bit i of v */           \
  X(PASSES, "passes")   /* * in a march: a turn finds [c] in low to high */                       \
  X(CARRIES, "carries") /* * it hands [c] * o + v on to the next turn, where o is 0 or 1 */       \
  X(SHIFTS, "shifts")   /* * it leaves [o] + v behind in [c] */                                   \
  X(LAYS, "lays")       /* * it leaves v behind in [c], which matters in the first o turns */

#define X(op, name) IR_##op,
typedef enum { IR_OPS(X) IR_OP_COUNT } IrOp;
#undef X

// Flags of the nodes that open and close a block.
enum {
  DRIFTS = 1,   // the body may leave the pointer elsewhere; such a block always tests [0]
  ENTERED = 2,  // a loop whose first test is known to pass
  CLEARS = 4,   // an `if` whose cell is 0 afterwards
  SWEEPS = 8,   // a loop that may run each of its nodes over all turns before the next node
  WALKS = 16,   // a short loop of stores and one move, which may pay by the round of turns
  IS_FAR = 32,  // a march that must stay on claimed cells, and so need not pay for its travel
};

// Flags that an engine may ignore: see opt/round_trips.c.
enum {
  MARKS = 64,      // a scan or a walk that first sets the mark, one stride behind its start
  RETRACES = 128,  // a scan that may first go on to the mark, if that lies ahead
  FORGETS = 128,   // a loop that first clears the mark
  SHIFTS = 32,     // a scan that may instead do the turns of the walk after it, and stay put
};

// A fence's `other`. An engine need not check a side that is not named.
enum {
  CHECKS_LEFT = 1,
  CHECKS_RIGHT = 2,
  IF_NONZERO = 4,  // it counts only if [c] is not 0
};

// How far code may stray without asking the runtime. The tape keeps this much slack in hand.
enum {
  MAX_REACH = 2048,     // offsets outside a guard
  MAX_DEBT = 4096,      // work and travel not yet paid for in fuel
  MAX_STRIDE = 256,     // of a scan
  ROUND = 4,            // turns of a walk or steps of a scan that back ends unroll
  SCALAR_STEPS = 32,    // the most of those before vector code takes over
  SCAN_OVERREAD = 256,  // bytes that vector code reads past its result
  UNPAID_REACH = 2 * MAX_REACH + MAX_DEBT + SCALAR_STEPS * MAX_STRIDE + SCAN_OVERREAD,
  MAX_SHUTTLE_NODES = 48,
  MAX_MARCH_NODES = 48,
  BLANK_BYTES = 16,  // that a `blank` may span, and reads
};

typedef struct Node {
  uint8_t op;
  uint8_t flags;
  uint16_t length;  // of the source span, at most UINT16_MAX
  uint32_t position;
  int32_t cell;
  int32_t other;  // after ir_link, a block's nodes hold each other's index here
  union {
    uint64_t value;
    struct {
      int32_t low, high;
    };
  };
} Node;

typedef struct {
  Node *items;
  size_t count;
  size_t capacity;
  const Config *config;
  uint64_t mask;  // of a cell
  bool failed;    // memory ran out, and the nodes are no longer a program
  // During a sweep, items[0, count) is the output and items[next, end) the input still to come.
  size_t next;
  size_t end;
  ARRAY(uint32_t) open;  // where the blocks that are open in the output begin
} Ir;

static inline bool opens_block(const Node *node) {
  return node->op == IR_LOOP || node->op == IR_IF || node->op == IR_WHEN || node->op == IR_GUARD;
}

static inline bool closes_block(const Node *node) {
  return node->op == IR_REPEAT || node->op == IR_END || node->op == IR_REJOIN;
}

// Whether a node sets one cell to an affine function of cells.
static inline bool is_affine(const Node *node) { return node->op <= IR_COPY; }

static inline bool writes_cell(const Node *node) {
  return is_affine(node) || node->op == IR_READ || node->op == IR_ACCRUE || node->op == IR_PRODUCT;
}

static inline bool has_source(const Node *node) {
  return node->op == IR_MUL || node->op == IR_COPY || node->op == IR_PRODUCT;
}

static inline bool is_short_stride(int32_t stride, unsigned width) {
  return ABS(stride) << width <= 8;
}

// How many steps of a scan to take before calling vector code. The wider the stride, the less a
// vector does at once, and the longer a scan must be to repay the call. One that is mostly skipped
// should not pay for many.
static inline int scalar_steps(const Node *scan, unsigned width) {
  if (scan->flags & (RETRACES | SHIFTS)) return ROUND;
  return is_short_stride(scan->other, width) ? 2 * ROUND : SCALAR_STEPS;
}

// Of a scan or a walk, in a linked program.
static inline int32_t stride_of(const Node *nodes, const Node *travel) {
  return travel->op == IR_SCAN ? travel->other : nodes[travel->other - 1].cell;
}

// The cell of each record that a scan which SHIFTS moves.
static inline int32_t shifted_cell(const Node *scan) {
  while (scan->op != IR_MUL) scan++;
  return scan->other;
}

// And how many cells past the end of the row it must find claimed, if any.
static inline int32_t shift_reach(const Node *scan) {
  return scan[1].op == IR_FENCE ? scan[1].cell + scan[1].high + 1 : 0;
}

// Four of a fill's bytes, as they are loaded from memory.
static inline int32_t fill_bytes(const Node *fill, int64_t from) {
  int32_t bytes;
  __builtin_memcpy(&bytes, (const uint8_t *)&fill->value + from, sizeof bytes);
  return bytes;
}

// A node that stands for the same source as `origin`.
static inline Node derive(const Node *origin, IrOp op, int32_t cell, int32_t other,
                          uint64_t value) {
  return (Node){(uint8_t)op, 0, origin->length, origin->position, cell, other, {value}};
}

// `first`, with its span stretched to the end of `last`.
static inline Node spanning(Node first, const Node *last) {
  if (last->position >= first.position) {
    first.length = (uint16_t)MIN(last->position + last->length - first.position, UINT16_MAX);
  }
  return first;
}

// A pass rewrites in place: `for (ir_sweep(ir); ir_take(ir, &node);)`, with ir_put for what stays.
// It may look ahead in the input, and edit or drop the tail of the output.
static inline void ir_sweep(Ir *ir) {
  ir->end = ir->count;
  ir->count = ir->next = 0;
}

static inline bool ir_take(Ir *ir, Node *node) {
  if (ir->next == ir->end || ir->failed) return false;
  *node = ir->items[ir->next++];
  return true;
}

bool ir_widen_gap(Ir *ir);

static inline void ir_put(Ir *ir, Node node) {
  if (LIKELY(ir->count < ir->next) || ir_widen_gap(ir)) ir->items[ir->count++] = node;
}

// Passes the next `count` nodes through as they are.
void ir_keep(Ir *ir, size_t count);

// The node that closes a block, found without links.
const Node *find_closer(const Node *opener);

// Code in which deep blocks become nested calls can take this many, as a browser's stack is short.
enum { MAX_CALLED_NESTING = 20000 };

// The first node that opens a block nested more deeply than this, or NULL.
const Node *ir_find_deeper(const Ir *ir, int depth);

// Sweeps the program and calls `rewrite` for each loop, inner ones first. The loop is then the tail
// of the output, from items[start] on.
void ir_rewrite_loops(Ir *ir, void (*rewrite)(Ir *ir, size_t start, void *context), void *context);

// For such a loop whose body is affine nodes and then one move, the number of the former; else -1.
ptrdiff_t straight_walk_size(const Ir *ir, size_t start);

// Makes the two nodes of each block from items[first] on point at each other.
void ir_link_from(Ir *ir, size_t first);
static inline void ir_link(Ir *ir) { ir_link_from(ir, 0); }

void ir_free(Ir *ir);

extern const char *const IR_OP_NAMES[IR_OP_COUNT];

// Lists a program, one node a line.
void ir_print(const Ir *ir, const Source *source, Text *out);

// Prints one node.
void ir_print_node(Text *out, const Node *node, unsigned width);

// Returns the first rule of this file that the program breaks, or NULL.
const char *ir_verify(const Ir *ir);
