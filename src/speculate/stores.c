#include "speculate/stores.h"

typedef struct {
  Schedule *schedule;
  const Path *path;
  int32_t base;
  const Node *origin;
  Ir *out;
  int left;   // of the pending cells
  int saved;  // the cell whose first value is in n, or -1
  int readers_of_saved;
} Writer;

// Shell's method, which is quick on the nearly sorted lists that walks leave.
static void sort_by_offset(Pending *list, size_t count) {
  static const size_t GAPS[] = {701, 132, 23, 4, 1};
  for (const size_t *gap = GAPS; gap < GAPS + COUNT_OF(GAPS); gap++) {
    for (size_t i = *gap, j; i < count; i++) {
      Pending moved = list[i];
      for (j = i; j >= *gap && list[j - *gap].offset > moved.offset; j -= *gap)
        list[j] = list[j - *gap];
      list[j] = moved;
    }
  }
}

static void write_cell(Writer *self, int index) {
  const Path *path = self->path;
  Affine value = affine_constant(path->cells[index].value.constant);
  const Affine *traced = &path->cells[index].value;
  uint64_t of_saved = 0;
  for (int i = 0; i < traced->count; i++) {
    int source = traced->cells[i];
    if (source != index && source == self->saved) {
      of_saved = traced->factors[i];
      if (!--self->readers_of_saved) self->saved = -1;
      continue;
    }
    self->schedule->readers[source] -= source != index;
    value.cells[value.count] = self->base + path->cells[source].offset;
    value.factors[value.count++] = traced->factors[i];
  }
  Node nodes[MAX_TERMS + 1];
  int32_t cell = self->base + path->cells[index].offset;
  int count = affine_to_nodes(&value, cell, self->origin, nodes);
  for (int i = 0; i < count; i++) ir_append(self->out, nodes[i]);
  if (of_saved) ir_append(self->out, derive(self->origin, IR_ACCRUE, cell, 0, of_saved));
}

// Writes the cells that nothing still reads, going one way along the tape, so that a block which is
// shifted takes one pass. Returns whether there were any.
static bool write_unread(Writer *self, bool goes_up) {
  Pending *pending = self->schedule->pending;
  int count = self->left;
  for (int i = 0; i < count; i++) {
    Pending *next = &pending[goes_up ? i : count - 1 - i];
    if (self->schedule->readers[next->index]) continue;
    write_cell(self, next->index);
    next->index = -1;
  }
  self->left = 0;
  for (int i = 0; i < count; i++) {
    if (pending[i].index >= 0) pending[self->left++] = pending[i];
  }
  return self->left < count;
}

// Every cell that is left has a reader, so following readers leads into a circle.
static bool break_circle(Writer *self) {
  Schedule *schedule = self->schedule;
  if (self->saved >= 0) return false;
  for (const Pending *each = schedule->pending; each < schedule->pending + self->left; each++) {
    const Affine *value = &self->path->cells[each->index].value;
    for (int i = 0; i < value->count; i++) {
      if (value->cells[i] != each->index)
        schedule->some_reader[value->cells[i]] = (int16_t)each->index;
    }
  }
  self->saved = schedule->pending[0].index;
  for (int i = 0; i < self->left; i++) self->saved = schedule->some_reader[self->saved];
  self->readers_of_saved = schedule->readers[self->saved];
  schedule->readers[self->saved] = 0;
  ir_append(self->out, derive(self->origin, IR_COUNT,
                              self->base + self->path->cells[self->saved].offset, 0, 1));
  return true;
}

static bool reads_others(const Affine *value, int index) {
  return value->count > 1 || (value->count && value->cells[0] != index);
}

// The cells that read no other go last, by kind, where they make the longest runs.
bool put_stores(Schedule *schedule, Path *path, int32_t base, const Node *origin, Ir *out) {
  Writer writer = {schedule, path, base, origin, out, .saved = -1};
  Pending *pending = schedule->pending, *simple = pending + MAX_PATH_CELLS;
  for (int i = 0; i < path->cell_count; i++) schedule->readers[i] = 0;
  for (int i = 0; i < path->cell_count; i++) {
    Affine *value = &path->cells[i].value;
    path_simplify(path, value);
    if (path_keeps(path, &path->cells[i])) continue;
    *(reads_others(value, i) ? &pending[writer.left++] : --simple) =
        (Pending){path->cells[i].offset, i};
    for (int term = 0; term < value->count; term++)
      schedule->readers[value->cells[term]] += value->cells[term] != i;
  }
  size_t simple_count = (size_t)(pending + MAX_PATH_CELLS - simple);
  sort_by_offset(pending, (size_t)writer.left);
  sort_by_offset(simple, simple_count);
  while (writer.left) {
    if (!write_unread(&writer, true) && !break_circle(&writer)) return false;
    write_unread(&writer, false);
  }
  for (int terms = 1; terms >= 0; terms--) {
    for (size_t i = 0; i < simple_count; i++) {
      if (path->cells[simple[i].index].value.count == terms) write_cell(&writer, simple[i].index);
    }
  }
  return true;
}
