// The algebra of one path: what it assumes, and joining it to another.
#include "opt/paths.h"

const Pin *path_find_pin(const Path *path, int32_t cell) {
  for (int i = 0; i < path->pin_count; i++) {
    if (path->pins[i].cell == cell) return &path->pins[i];
  }
  return NULL;
}

bool path_reads(const Path *path, int32_t cell) {
  for (int i = 0; i < path->store.count; i++) {
    if (affine_factor(&path->store.values[i], cell)) return true;
  }
  for (int i = 0; i < path->condition_count; i++) {
    if (affine_factor(&path->conditions[i].value, cell)) return true;
  }
  return path_find_pin(path, cell);
}

static void substitute(Affine *value, Pin pin, uint64_t mask) {
  uint64_t factor = affine_factor(value, pin.cell);
  if (!factor) return;
  affine_add_cell(value, pin.cell, -factor, mask);
  value->constant = (value->constant + factor * pin.value) & mask;
}

// Recurs through path_assume, at most MAX_PINS deep.
bool path_pin(Path *path, int32_t cell, uint64_t value) {  // NOLINT(misc-no-recursion)
  if (path->pin_count == MAX_PINS || store_claim(&path->store, cell) < 0) return false;
  Pin pin = path->pins[path->pin_count++] = (Pin){cell, value};
  for (int i = 0; i < path->store.count; i++) substitute(&path->store.values[i], pin, path->mask);
  // The conditions may have become trivial, false or pins themselves, so all are assumed afresh.
  Condition conditions[MAX_CONDITIONS];
  int count = path->condition_count;
  for (int i = 0; i < count; i++) conditions[i] = path->conditions[i];
  path->condition_count = 0;
  for (int i = 0; i < count; i++) {
    if (!path_assume(path, conditions[i].value, conditions[i].is_zero)) return false;
  }
  return true;
}

bool path_assume(Path *path, Affine value, bool is_zero) {  // NOLINT(misc-no-recursion)
  for (int i = 0; i < path->pin_count; i++) substitute(&value, path->pins[i], path->mask);
  if (!value.count) return !value.constant == is_zero;
  if (value.count == 1 && value.factors[0] % 2) {
    // Dividing by the factor gives each test of one cell a single form.
    value.constant = (value.constant * inverse(value.factors[0])) & path->mask;
    value.factors[0] = 1;
    if (is_zero) return path_pin(path, value.cells[0], -value.constant & path->mask);
  }
  for (int i = 0; i < path->condition_count; i++) {
    const Condition *known = &path->conditions[i];
    if (affine_equal(&known->value, &value)) return known->is_zero == is_zero;
  }
  if (path->condition_count == MAX_CONDITIONS) return false;
  path->conditions[path->condition_count++] = (Condition){value, is_zero};
  return true;
}

// Restates a value in terms of the cells at the end of `path` by those at its start.
static bool restate(const Path *path, const Affine *value, Affine *result) {
  *result = affine_constant(value->constant);
  for (int i = 0; i < value->count; i++) {
    Affine cell = store_read(&path->store, value->cells[i]);
    if (!affine_add(result, &cell, value->factors[i], path->mask)) return false;
  }
  return true;
}

bool path_append(Path *path, const Path *next) {
  Affine values[MAX_STORED];
  for (int i = 0; i < next->pin_count; i++) {
    Affine difference = store_read(&path->store, next->pins[i].cell);
    difference.constant = (difference.constant - next->pins[i].value) & path->mask;
    if (!path_assume(path, difference, true)) return false;
  }
  for (int i = 0; i < next->condition_count; i++) {
    const Condition *condition = &next->conditions[i];
    if (!restate(path, &condition->value, values)) return false;
    if (!path_assume(path, values[0], condition->is_zero)) return false;
  }
  for (int i = 0; i < next->store.count; i++) {
    if (!restate(path, &next->store.values[i], &values[i])) return false;
  }
  for (int i = 0; i < next->store.count; i++) {
    int index = store_claim(&path->store, next->store.cells[i]);
    if (index < 0) return false;
    path->store.values[index] = values[i];
  }
  path->low = MIN(path->low, next->low);
  path->high = MAX(path->high, next->high);
  path->is_far |= next->is_far;
  return true;
}
