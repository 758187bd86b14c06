// The little of Criterion that the unit tests use, for under an emulator. Criterion starts each
// test as a new program, which the host cannot run.
#pragma once

#include <stdbool.h>
#include <string.h>

void bare_register(const char *name, void (*test)(void));
void bare_check(bool holds, bool is_fatal, const char *file, int line, const char *format, ...);

#define Test(suite, name)                                                    \
  static void suite##_##name(void);                                          \
  __attribute__((constructor)) static void register_##suite##_##name(void) { \
    bare_register(#suite "::" #name, suite##_##name);                        \
  }                                                                          \
  static void suite##_##name(void)

#define cr_expect(condition, ...) bare_check(condition, false, __FILE__, __LINE__, "" __VA_ARGS__)
#define cr_assert(condition, ...) bare_check(condition, true, __FILE__, __LINE__, "" __VA_ARGS__)
#define cr_skip_test(...) cr_assert(false, __VA_ARGS__)
#define cr_expect_eq(a, b, ...) cr_expect((a) == (b), __VA_ARGS__)
#define cr_expect_geq(a, b, ...) cr_expect((a) >= (b), __VA_ARGS__)
#define cr_expect_gt(a, b, ...) cr_expect((a) > (b), __VA_ARGS__)
#define cr_expect_null(a, ...) cr_expect(!(a), __VA_ARGS__)
#define cr_expect_str_eq(a, b, ...) cr_expect(strcmp(a, b) == 0, __VA_ARGS__)
