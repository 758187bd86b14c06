// Code for the loops that travel. A scan and a walk have one shape: rounds of unrolled turns, and
// then a vector kernel if the loop goes on.
//
//     head:  turn; test [s];  je left_1      Within a round the pointer lags, so that no turn waits
//            turn; test [2s]; je left_2      for the one before, and an exit climbs the rungs to
//            p += 2s; pay; jns head          catch up.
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
  Exit restart;  // the first test, which is also where a pause resumes
  Label done, left[ROUND];
} Travel;

static void begin(Generator *self, Travel *travel) {
  resume_here(self, &travel->restart);
  compare_cell(self, travel->node, 0, travel->sought);
  travel->done = x86_jump(self->unit, IF_EQUAL);
}

static void generate_round(Generator *self, Travel *travel) {
  for (int turn = 0; turn < ROUND; turn++) {
    for (const Node *node = travel->body; node < travel->end; node++)
      generate_arithmetic(self, node);
    self->lag += travel->stride;
    shift_copies(self, travel->stride);
    compare_cell(self, travel->node, 0, travel->sought);
    travel->left[turn] = x86_jump(self->unit, IF_EQUAL);
  }
  set_lag(self, travel->restart.lag);
}

static void restart_if(Generator *self, Condition condition, const Travel *travel) {
  Exit *exit = exit_if(self, condition, STOP_FUEL, 0);
  exit->resume = travel->restart.resume;
  exit->copies = travel->restart.copies;
}

static void finish(Generator *self, const Travel *travel) {
  for (int turn = ROUND - 1; turn >= 0; turn--) {
    x86_land(self->unit, travel->left[turn]);
    move_pointer(self, travel->stride);
  }
  x86_land(self->unit, travel->done);
  self->copies.held = 0;
}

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
  x86_load_constant(self->unit, RSI, (uintptr_t)node);
  x86_load_address(self->unit, RDX, cell_address(self, 0));
  x86_load(self->unit, QWORD, RCX, direct(FUEL));
}

static void repeat_rounds(Generator *self, Label head) {
  x86_compute_constant(self->unit, X86_SUB, DWORD, direct(ROUNDS), 1);
  x86_jump_back(self->unit, IF_NOT_EQUAL, head);
}

// A kernel that leaves fuel has reached the end of the loop.
static void finish_after_kernel(Generator *self, const Travel *travel) {
  Label arrived = x86_jump(self->unit, IF_NOT_NEGATIVE);
  restart_if(self, ALWAYS, travel);
  finish(self, travel);
  x86_land(self->unit, arrived);
}

void generate_scan(Generator *self, const Node *scan) {
  Travel travel = {scan, .stride = scan->other, .sought = scan->value};
  int rounds = scalar_steps(travel.stride, self->width) / ROUND;
  begin(self, &travel);
  self->copies.held = 0;
  if (rounds > 1) x86_load_constant(self->unit, ROUNDS, (uint64_t)rounds);
  Label head = here(self->unit);
  generate_round(self, &travel);
  if (rounds > 1) repeat_rounds(self, head);
  call_scan(self, scan);
  finish_after_kernel(self, &travel);
}

void generate_walk(Generator *self, const Node *loop) {
  const Node *repeat = &self->ir->items[loop->other], *move = repeat - 1;
  Travel travel = {loop, loop + 1, move, .stride = move->cell};
  begin(self, &travel);
  if (loop->flags & SWEEPS) x86_load_constant(self->unit, ROUNDS, SCALAR_STEPS / ROUND);
  Copies carried = self->copies = carry_copies(self, loop);
  Label head = here(self->unit);
  generate_round(self, &travel);
  restore_copies(self, &carried);
  x86_compute_constant(self->unit, X86_SUB, QWORD, direct(FUEL), ROUND * (int32_t)repeat->value);
  if (loop->flags & SWEEPS) {
    restart_if(self, IF_NEGATIVE, &travel);
    repeat_rounds(self, head);
    pass_node(self, loop);
    call_kernel(self, MACHINE_FIELD(sweep), travel.stride);
    finish_after_kernel(self, &travel);
  } else {
    x86_jump_back(self->unit, IF_NOT_NEGATIVE, head);
    restart_if(self, ALWAYS, &travel);
    finish(self, &travel);
  }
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
  exit_if(self, IF_NEGATIVE, STOP_FUEL, 0);
  x86_land(self->unit, one_trip);
}
#endif
