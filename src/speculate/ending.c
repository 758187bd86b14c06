#include "speculate/ending.h"

#include "speculate/opaque.h"

enum {
  ENOUGH_STEPS = 1000,  // after which an irregular loop is a good place to end
  ENOUGH_SIDE_STEPS = 400,
  MAX_UNROLLED_NODES = 64,
  MAX_NARROWINGS = 16,
  STATEMENTS_AFTER_LOOP = 8,
};

bool ends_before(Course *course, const Feedback *feedback, const Path *path, const Node *test,
                 const Affine *tested) {
  const Site *site = site_of(feedback, test);
  int64_t size = test->op == IR_LOOP ? test->other - (int64_t)path->at : 0;
  bool is_open = tested->count, is_first = !course->statements;
  if (!is_irregular(site)) return false;
  if (!path_has_guard(path, tested)) return !is_first || end_of_opaque(feedback, test);
  if (is_first) return false;
  if ((is_open && size > MAX_UNROLLED_NODES) || course->steps > ENOUGH_STEPS) return true;
  // A loop is unrolled for as long as its turns only narrow a guard, up to a limit.
  if (course->unrolled_loop != path->at) {
    course->unrolled_loop = path->at;
    course->narrowings_before = path->narrowings;
  }
  return tested->count > 1 || path->narrowings - course->narrowings_before >= MAX_NARROWINGS;
}

bool ends_at_tick(const Course *course) {
  return course->is_side_trace && course->steps > ENOUGH_SIDE_STEPS;
}

void note_loop_test(Course *course, Site *site, bool was_open, bool is_done) {
  // Each number of turns gets a trace, so what follows the loop is better shared.
  if (is_done && was_open && is_irregular(site) && !course->is_bold) {
    course->most_statements =
        MIN(course->most_statements, course->statements + STATEMENTS_AFTER_LOOP);
  }
  // The profiler leaves a loop to its traces, so it is here that other trips are first seen.
  if (!course->has_gone_back) site->recorded_trips = 0;
  if (is_done && site->recorded_trips && !site->cycle_levels)
    note_whole_run(site, site->recorded_trips);
  site->recorded_trips += site->recorded_trips < UINT16_MAX;
}
