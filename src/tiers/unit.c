#include "tiers/unit.h"

#include <stdlib.h>

// Most units are soon part of a larger one, so native code waits until it will repay its making.
static uint64_t fuel_before_native(const bfc_program *program, const Unit *unit) {
  Thresholds thresholds = thresholds_for(program->config.tiering);
  if (program->kind != ENGINE_NATIVE || unit->ir.counted) return UINT64_MAX;
  if (!unit->block) return 0;
  return (thresholds.hot_unit + thresholds.fuel_per_node * (uint64_t)unit->ir.count) *
         NATIVE_CODE_PRICE;
}

Unit *unit_compile(const bfc_program *program, const Parsing *how, uint32_t block, Demands demands,
                   Tracer *tracer) {
  Unit *unit = calloc(1, sizeof *unit);
  if (!unit) return NULL;
  unit->block = block;
  unit->ir.spare_cells = demands.spare_cells;
  unit->ir.counted = demands.is_counted ? &program->source : NULL;
  unit->backend = (Backend){&unit->ir, &program->source,
                            demands.is_counted ? &COUNTING_DISPATCH : program->technique,
                            .fuse = has_pass(program->passes, PASS_FUSE)};
  if (!program_optimize(program, how, block, &unit->ir, &(PassLog){0}, NULL)) {
    unit->fuel_left = fuel_before_native(program, unit);
    bool is_traced = has_pass(program->passes, PASS_SPECULATE) && !demands.is_counted;
    speculator_init(&unit->speculator, &unit->backend, is_traced ? tracer : NULL);
    if ((!unit->fuel_left && backend_go_native(&unit->backend)) || backend_lower(&unit->backend)) {
      if (!unit->fuel_left) unit->fuel_left = UINT64_MAX;
      return unit;
    }
  }
  unit_free(unit);
  return NULL;
}

void unit_free(Unit *unit) {
  if (!unit) return;
  speculator_free(&unit->speculator);
  backend_free(&unit->backend);
  ir_free(&unit->ir);
  free(unit);
}

static bool go_native_if_due(Unit *unit) {
  if (unit->fuel_left) return false;
  unit->fuel_left = UINT64_MAX;
  return backend_go_native(&unit->backend);
}

bool unit_has(const Unit *unit, IrOp op) {
  for (size_t i = 0; i < unit->ir.count; i++) {
    if (unit->ir.items[i].op == op) return true;
  }
  return false;
}

bool unit_enter(Unit *unit, uint32_t node, Machine *machine) {
  go_native_if_due(unit);
  machine->mark = NULL;
  machine->next = backend_start(&unit->backend);
  if (node && !backend_enter(&unit->backend, node, machine)) return false;
  if (unit->fuel_left == UINT64_MAX) speculator_enter(&unit->speculator, node);
  return true;
}

// Native code takes over where a loop jumps back. Traces wait for it, so they are made only once.
Stop unit_run(Unit *unit, Machine *machine) {
  machine->nodes = unit->ir.items;
  if (unit->fuel_left == UINT64_MAX) return speculator_run(&unit->speculator, machine);
  int64_t fuel = machine->fuel;
  Stop stop = backend_run_unit(&unit->backend, machine);
  unit->fuel_left -= MIN(unit->fuel_left, (uint64_t)(fuel - machine->fuel));
  if (stop != STOP_FUEL || unit->fuel_left || !backend_seek_entry(&unit->backend, machine))
    return stop;
  if (go_native_if_due(unit) && !backend_enter(&unit->backend, machine->node, machine))
    return STOP_NO_MEMORY;
  return STOP_FUEL;
}
