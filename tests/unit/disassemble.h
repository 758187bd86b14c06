// Reads back with Capstone what an encoder has written.
#pragma once

#include <capstone/capstone.h>
#include <stdarg.h>

#include "../support/support.h"
#include "native/targets/target.h"

enum { LOAD_ADDRESS = 0x1000 };

static Fragment fragment;
static csh disassembler;

// What has been encoded since the last check must be these instructions, and no byte more.
PRINTF_LIKE(1) static void reads_as(const char *format, ...) {
  char expected[256], actual[512] = "", *end = actual;
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(expected, sizeof expected, format, arguments);
  va_end(arguments);
  cs_insn *found;
  size_t count =
      cs_disasm(disassembler, fragment.code.items, fragment.code.count, LOAD_ADDRESS, 8, &found);
  for (const cs_insn *each = found; each < found + count; each++) {
    end += sprintf(end, "%s%s%s%s", each > found ? "; " : "", each->mnemonic,
                   *each->op_str ? " " : "", each->op_str);
    fragment.code.count -= each->size;
  }
  cs_free(found, count);
  if (fragment.code.count || strcmp(actual, expected) != 0)
    cr_assert_fail("'%s' came out as '%s'", expected, actual);
}
