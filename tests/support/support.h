// What the tests share. Each runs in a process of its own, and its commands in a folder of its own.
#pragma once

#include <criterion/criterion.h>
#include <stdio.h>
#include <string.h>

#include "base/text.h"

// A string literal and its size, for those that hold zero bytes.
#define BYTES(literal) literal, sizeof(literal) - 1

typedef struct {
  int status;  // 128 + the signal, if one ended it
  Text out, err;
  Text command;
} Result;

// Runs a shell command in which `bfc` is the binary under test and $PROGRAMS the examples. Its
// time and output are capped. The result lasts until the next call.
PRINTF_LIKE(1) const Result *sh(const char *format, ...);

// These paths are relative to the test's folder.
void save(const char *path, const void *data, size_t size);
void save_text(const char *path, const char *text);
void enter_test_folder(void);

void expect_bytes(const Result *result, int status, const void *out, size_t size);
void expect_out(const Result *result, int status, const char *out);

// The status, and a part of standard error or of standard output.
void expect_error(const Result *result, int status, const char *part);
void expect_shown(const Result *result, int status, const char *part);

// A build under a sanitizer or an emulator is slow, and ulimit -v cannot work with it.
bool is_plain_build(void);
void require_plain_build(void);
void require_command(const char *name);

// Skips the test if bfc was built without Jansson.
void require_json(void);

#define WASI "node \"$CHECKOUT/tests/support/wasi.cjs\" "
#define RECORDS "bfc --batch --format=jsonl --jobs-file "
#define WITHOUT_TIMES " | sed 's/,\"compile_us\":[0-9]*,\"run_us\":[0-9]*//'"
#define RESULTS_ONLY WITHOUT_TIMES " | sed 's/,\"seal\":\"[0-9a-f]*\"//'"

// Saves `jobs`, in which job N prints the digits of N backwards with reverse.bf.
void make_jobs(int count);

// Options are written as "name=value name=value". Both fail the test on an error.
bfc_options *make_options(const char *settings);
bfc_program *compile(const char *code, const char *settings);

#define EACH_CHOICE(name, option)                                  \
  for (size_t name##_index = 0; name##_index < 64; name##_index++) \
    for (const char *name = bfc_choice(option, name##_index, NULL); name; name = NULL)

// The allocation after this many more fails, or none if it is negative. Returns what was left.
long fail_allocation(long countdown);
