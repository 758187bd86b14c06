// Code for the loops that travel. A scan and a walk have one shape: rounds of unrolled turns, with
// a detour to a vector kernel if the loop goes on.
//
//     head:  turn; test [s];  je left_1      Within a round the pointer lags, so that no turn waits
//            turn; test [2s]; je left_2      for the one before, and an exit climbs the rungs to
//            p += 2s; count; jg head         catch up.
//            jmp detour
//     left_2: p += s
//     left_1: p += s
#include "native/x86_64/generator.h"

#if HAS_NATIVE_CODE
// No closed form spans a loop, so n's register is free to count rounds.
#define ROUNDS COUNT

typedef struct {
  const Node *node;        // the loop or the scan
  const Node *body, *end;  // the stores of a turn
  int32_t stride;
  uint64_t sought;
  int rounds;    // before the detour, which have been paid for; 0 if there is no kernel
  int32_t cost;  // of a round, if there is none
  Exit restart;  // the first test
  Copies carried;
} Travel;

// Calls a kernel, moves the pointer to its result and pays for the distance.
static void call_kernel(Generator *self, Operand kernel, int32_t stride) {
  Unit *unit = self->unit;
  move_pointer(self, self->lag);
  x86_call(unit, kernel);
  x86_load(unit, QWORD, RDX, direct(stride > 0 ? RAX : POINTER));
  x86_compute(unit, X86_SUB, QWORD, direct(RDX), stride > 0 ? POINTER : RAX);
  if (self->width) x86_shift_right(unit, QWORD, RDX, self->width);
  x86_load_address(unit, POINTER, memory(RAX, -in_bytes(self, self->lag)));
  x86_compute(unit, X86_SUB, QWORD, direct(FUEL), RDX);
}

static void call_scan(Generator *self, const Node *scan) {
  x86_load_address(self->unit, RDI, cell_address(self, 0));
  x86_store_constant(self->unit, QWORD, direct(RSI), in_bytes(self, scan->other));
  x86_load_constant(self->unit, RDX, scan->value);
  x86_load(self->unit, QWORD, RCX, direct(FUEL));
  if (self->width) x86_shift_left(self->unit, QWORD, RCX, self->width);
  call_kernel(self, MACHINE_FIELD(scan), scan->other);
}

// The arguments of a sweep or a shuttle: the machine, the node, the pointer and the fuel.
static void pass_node(Generator *self, const Node *node) {
  x86_load(self->unit, QWORD, RDI, direct(MACHINE));
  load_node_address(self, RSI, node);
  x86_load_address(self->unit, RDX, cell_address(self, 0));
  x86_load(self->unit, QWORD, RCX, direct(FUEL));
}

// A kernel that leaves fuel has reached the end of the loop.
void generate_detour(Generator *self, const Exit *exit) {
  const Node *node = &self->ir->items[exit->node];
  self->lag = exit->lag;
  if (node->op == IR_SCAN) {
    call_scan(self, node);
  } else {
    pass_node(self, node);
    call_kernel(self, MACHINE_FIELD(sweep), self->ir->items[node->other - 1].cell);
  }
  x86_jump_back(self->unit, IF_NOT_NEGATIVE, exit->rejoin);
}

// Counts a round, or else pays for it.
static void meter(Generator *self, const Travel *travel) {
  x86_compute_constant(self->unit, X86_SUB, QWORD, direct(travel->rounds ? ROUNDS : FUEL),
                       travel->rounds ? 1 : travel->cost);
}

static Exit *leave_if(Generator *self, Condition condition, const Travel *travel) {
  Exit *exit = exit_if(self, condition, STOP_FUEL, (uint32_t)(travel->node - self->ir->items));
  exit->resume = travel->restart.resume;
  exit->copies = travel->restart.copies;
  exit->has_detour = travel->rounds;
  return exit;
}

static void generate_turn(Generator *self, const Travel *travel) {
  for (const Node *node = travel->body; node < travel->end; node++) generate_arithmetic(self, node);
  self->lag += travel->stride;
  shift_copies(self, travel->stride);
}

static Exit *generate_unrolled(Generator *self, const Travel *travel) {
  Label head = here(self->unit), left[ROUND];
  for (int turn = 0; turn < ROUND; turn++) {
    generate_turn(self, travel);
    compare_cell(self, travel->node, 0, travel->sought);
    left[turn] = x86_jump(self->unit, IF_EQUAL);
  }
  set_lag(self, travel->restart.lag);
  restore_copies(self, &travel->carried);
  meter(self, travel);
  x86_jump_back(self->unit, IF_GREATER, head);
  Exit *exit = leave_if(self, ALWAYS, travel);
  for (int turn = ROUND - 1; turn >= 0; turn--) {
    x86_land(self->unit, left[turn]);
    move_pointer(self, travel->stride);
  }
  return exit;
}

// One turn a round.
static Exit *generate_rolled(Generator *self, const Travel *travel) {
  Label head = here(self->unit);
  meter(self, travel);
  Exit *exit = leave_if(self, IF_NEGATIVE, travel);
  // A pause must not pay for the same turn again, or with little fuel it would never get on.
  if (!travel->rounds) resume_here(self, exit);
  generate_turn(self, travel);
  set_lag(self, travel->restart.lag);
  compare_cell(self, travel->node, 0, 0);
  restore_copies(self, &travel->carried);
  x86_jump_back(self->unit, IF_NOT_EQUAL, head);
  return exit;
}

static void generate_rounds(Generator *self, Travel *travel,
                            Exit *(*shape)(Generator *, const Travel *)) {
  resume_here(self, &travel->restart);
  compare_cell(self, travel->node, 0, travel->sought);
  Label done = x86_jump(self->unit, IF_EQUAL);
  if (travel->rounds) x86_load_constant(self->unit, ROUNDS, (uint64_t)travel->rounds);
  if (travel->body) travel->carried = carry_copies(self, travel->node);
  self->copies = travel->carried;
  Exit *exit = shape(self, travel);
  x86_land(self->unit, done);
  exit->rejoin = here(self->unit);
  self->copies.held = 0;
}

void generate_marks(Generator *self, const Node *node) {
  Unit *unit = self->unit;
  if (node->op == IR_LOOP && (node->flags & FORGETS))
    x86_store_constant(unit, QWORD, MACHINE_FIELD(mark), 0);
  bool retraces = node->op == IR_SCAN && (node->flags & RETRACES);
  if (retraces) x86_load(unit, QWORD, RDX, MACHINE_FIELD(mark));
  if (node->flags & MARKS) {
    x86_load_address(unit, RAX, cell_address(self, -stride_of(self->ir->items, node)));
    x86_store(unit, QWORD, MACHINE_FIELD(mark), RAX);
  }
  if (!retraces) return;
  self->copies.held = 0;
  x86_test(unit, QWORD, RDX);
  Label no_mark = x86_jump(unit, IF_EQUAL);
  if (self->lag) x86_load_address(unit, RDX, memory(RDX, -in_bytes(self, self->lag)));
  x86_compute(unit, X86_CMP, QWORD, direct(RDX), POINTER);
  Label behind = x86_jump(unit, node->other > 0 ? IF_LESS : IF_GREATER);
  x86_load(unit, QWORD, POINTER, direct(RDX));
  x86_land(unit, behind);
  x86_land(unit, no_mark);
}

// Returns the jump that it takes if it works.
static Label generate_shift(Generator *self, const Node *scan) {
  Unit *unit = self->unit;
  self->copies.held = 0;
  x86_load_address(unit, RDI, cell_address(self, 0));
  x86_store_constant(unit, QWORD, direct(RSI), in_bytes(self, scan->other));
  x86_store_constant(unit, QWORD, direct(RDX), in_bytes(self, shifted_cell(scan)));
  x86_load(unit, QWORD, RCX, direct(FUEL));
  x86_compute_from(unit, X86_ADD, QWORD, RCX, MACHINE_FIELD(overdraft));
  x86_load_constant(unit, R8, self->width);
  x86_load_constant(unit, RAX, (uintptr_t)run_shift);
  x86_call(unit, direct(RAX));
  x86_test(unit, QWORD, RAX);
  Label failed = x86_jump(unit, IF_NEGATIVE);
  x86_compute(unit, X86_SUB, QWORD, direct(FUEL), RAX);
  exit_if(self, IF_NEGATIVE, STOP_FUEL, (uint32_t)(scan - self->ir->items));
  Label done = x86_jump(unit, ALWAYS);
  x86_land(unit, failed);
  return done;
}

void generate_scan(Generator *self, const Node *scan) {
  Label shifted = scan->flags & SHIFTS ? generate_shift(self, scan) : 0;
  Travel travel = {scan, .stride = scan->other, .sought = scan->value,
                   .rounds = scalar_steps(scan, self->width) / ROUND};
  generate_rounds(self, &travel, generate_unrolled);
  if (shifted) x86_land(self->unit, shifted);
}

void generate_walk(Generator *self, const Node *loop) {
  const Node *body = loop + 1, *repeat = &self->ir->items[loop->other], *move = repeat - 1;
  // A walk that only steps the cell that it tests is a carry, and mostly over in a turn or two. The
  // CPU predicts its end and its loads better if it is not unrolled.
  bool is_carry = move == body + 1 && body->op == IR_ADD && !body->cell;
  int turns = is_carry ? 1 : ROUND;
  Travel travel = {loop,
                   body,
                   move,
                   move->cell,
                   .rounds = loop->flags & SWEEPS ? SCALAR_STEPS / turns : 0,
                   .cost = turns * (int32_t)repeat->value};
  generate_rounds(self, &travel, is_carry ? generate_rolled : generate_unrolled);
}

// Cells off the tape are 0, so the search ends at most one step past the edge.
void generate_skim(Generator *self, const Node *skim) {
  compare_cell(self, skim, 0, 0);
  Label found = x86_jump(self->unit, IF_EQUAL);
  call_scan(self, skim);
  compare_address(self, 0, skim->other > 0 ? MACHINE_FIELD(high) : MACHINE_FIELD(low));
  Label on_tape = x86_jump(self->unit, skim->other > 0 ? IF_LESS : IF_NOT_LESS);
  move_pointer(self, -skim->other);
  x86_land(self->unit, on_tape);
  x86_land(self->unit, found);
  self->copies.held = 0;
}

void generate_shuttle(Generator *self, const Node *shuttle) {
  compare_cell(self, shuttle, 0, 1);
  self->copies.held = 0;
  Label one_trip = x86_jump(self->unit, IF_NOT_ABOVE);
  pass_node(self, shuttle);
  x86_load_constant(self->unit, R8, self->width);
  x86_load_constant(self->unit, RAX, (uintptr_t)run_shuttle);
  x86_call(self->unit, direct(RAX));
  x86_compute(self->unit, X86_SUB, QWORD, direct(FUEL), RAX);
  exit_if(self, IF_NEGATIVE, STOP_FUEL, (uint32_t)(shuttle - self->ir->items));
  x86_land(self->unit, one_trip);
}
#endif
