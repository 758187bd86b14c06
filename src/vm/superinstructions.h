// Written by bench/superinstructions.py, from measured counts. Any row is valid: its
// handler is made of its parts' handlers, and fuse.c finds where it applies.
#pragma once

enum { MAX_SEQUENCE = 5 };

// clang-format off
// Primitives that run in a row with one dispatch.
#define SEQUENCES(X, Y) \
  X(Y, ACCRUE, ACCRUE) \
  X(Y, ACCRUE, ACCRUE, ACCRUE, ENTER) \
  X(Y, ACCRUE, ACCRUE, COUNT, LIMIT, EXPECT) \
  X(Y, ACCRUE, ACCRUE, SET, SET) \
  X(Y, ADD, ADD) \
  X(Y, ADD, ADD, ADD, ENTER) \
  X(Y, ADD, ADD, ENTER) \
  X(Y, ADD, ADD, MOVE, ADD, SCAN) \
  X(Y, ADD, AGAIN) \
  X(Y, ADD, COPY) \
  X(Y, ADD, DRAIN) \
  X(Y, ADD, ENTER) \
  X(Y, ADD, ENTER, COUNT, DIVIDE, EXPECT) \
  X(Y, ADD, MOVE, ADD, SCAN, AGAIN) \
  X(Y, ADD, MOVE, AGAIN) \
  X(Y, ADD, MOVE, ENTER) \
  X(Y, ADD, MUL) \
  X(Y, ADD, SCAN) \
  X(Y, ADD, SCAN, ADD) \
  X(Y, ADD, SCAN, SET, SCAN, AGAIN) \
  X(Y, ADD, SET) \
  X(Y, ADD, SET, SET) \
  X(Y, ADD, SUM) \
  X(Y, ADD, SUM, MUL, DRAIN, AGAIN) \
  X(Y, AGAIN, SET, ENTER) \
  X(Y, COPY, ADD) \
  X(Y, COPY, AGAIN) \
  X(Y, COPY, COPY) \
  X(Y, COPY, DRAIN) \
  X(Y, COPY, DRAIN, COPY, SET) \
  X(Y, COPY, ENTER) \
  X(Y, COPY, MOVE, AGAIN) \
  X(Y, COPY, MOVE, ENTER) \
  X(Y, COPY, MUL) \
  X(Y, COPY, SCAN) \
  X(Y, COPY, SET) \
  X(Y, COPY, SET, ADD, AGAIN) \
  X(Y, COPY, SET, AGAIN) \
  X(Y, COPY, SET, ENTER) \
  X(Y, COPY, SET, SET, ENTER) \
  X(Y, COPY, SUM) \
  X(Y, COPY, SUM, SET, SET) \
  X(Y, COPY, SUM, SUM, ENTER) \
  X(Y, COUNT, ACCRUE, SET, SET, SUM) \
  X(Y, COUNT, DIVIDE, EXPECT) \
  X(Y, COUNT, DIVIDE, EXPECT, WHEN) \
  X(Y, COUNT, DIVIDE, WHEN, ACCRUE, ACCRUE) \
  X(Y, COUNT, EXPECT, EXPECT, ACCRUE, ACCRUE) \
  X(Y, COUNT, EXPECT, WHEN, ACCRUE) \
  X(Y, COUNT, LIMIT) \
  X(Y, COUNT, LIMIT, ACCRUE, ACCRUE, ENTER) \
  X(Y, COUNT, LIMIT, EXPECT, EXPECT, EXPECT) \
  X(Y, COUNT, LIMIT, EXPECT, WHEN) \
  X(Y, COUNT, LIMIT, WHEN, ACCRUE, ACCRUE) \
  X(Y, COUNT, PRODUCT, SET) \
  X(Y, DRAIN, ADD) \
  X(Y, DRAIN, AGAIN) \
  X(Y, DRAIN, COPY) \
  X(Y, DRAIN, DRAIN) \
  X(Y, DRAIN, DRAIN, AGAIN) \
  X(Y, DRAIN, DRAIN, DRAIN, AGAIN) \
  X(Y, DRAIN, DRAIN, DRAIN, ENTER) \
  X(Y, DRAIN, ENTER) \
  X(Y, DRAIN, MOVE, AGAIN) \
  X(Y, DRAIN, MOVE, ENTER) \
  X(Y, DRAIN, MUL) \
  X(Y, DRAIN, SCAN) \
  X(Y, DRAIN, SET) \
  X(Y, DRAIN, SUM) \
  X(Y, ENTER, ADD, ADD, ADD, ADD) \
  X(Y, ENTER, ADD, SET, ENTER, SET) \
  X(Y, ENTER, COPY, SET, ADD, ADD) \
  X(Y, ENTER, COUNT, DIVIDE, EXPECT, EXPECT) \
  X(Y, ENTER, SET, SCAN, SET, AGAIN) \
  X(Y, ENTER, SET, SET, COPY, ENTER) \
  X(Y, EXCLUDE, PRODUCT, ACCRUE, COUNT, LIMIT) \
  X(Y, EXPECT, ACCRUE, ACCRUE, ACCRUE, ENTER) \
  X(Y, EXPECT, EXPECT, EXPECT) \
  X(Y, EXPECT, EXPECT, EXPECT, EXPECT, WHEN) \
  X(Y, EXPECT, EXPECT, EXPECT, WHEN) \
  X(Y, GUARD, ADD) \
  X(Y, GUARD, COPY) \
  X(Y, GUARD, DRAIN) \
  X(Y, GUARD, MOVE, AGAIN) \
  X(Y, GUARD, MOVE, ENTER) \
  X(Y, GUARD, MOVE, SKIM, AGAIN) \
  X(Y, GUARD, MUL) \
  X(Y, GUARD, SET) \
  X(Y, GUARD, SUM) \
  X(Y, MOVE, AGAIN) \
  X(Y, MOVE, COUNT, LIMIT, EXPECT, EXPECT) \
  X(Y, MOVE, ENTER) \
  X(Y, MUL, ADD) \
  X(Y, MUL, AGAIN) \
  X(Y, MUL, COPY) \
  X(Y, MUL, DRAIN) \
  X(Y, MUL, DRAIN, WRITE, SET, AGAIN) \
  X(Y, MUL, ENTER) \
  X(Y, MUL, MOVE, AGAIN) \
  X(Y, MUL, MOVE, ENTER) \
  X(Y, MUL, MUL) \
  X(Y, MUL, SCAN) \
  X(Y, MUL, SET) \
  X(Y, MUL, SUM) \
  X(Y, PRODUCT, ACCRUE, COUNT, LIMIT) \
  X(Y, PRODUCT, ACCRUE, COUNT, LIMIT, EXPECT) \
  X(Y, PRODUCT, SET, ENTER) \
  X(Y, SCAN, ADD, ADD, AGAIN, SCAN) \
  X(Y, SCAN, AGAIN) \
  X(Y, SCAN, ENTER) \
  X(Y, SCAN, SCAN) \
  X(Y, SCAN, SCAN, SET, SCAN) \
  X(Y, SET, ADD) \
  X(Y, SET, ADD, WRITE, ADD) \
  X(Y, SET, ADD, WRITE, PRINT) \
  X(Y, SET, AGAIN) \
  X(Y, SET, COPY) \
  X(Y, SET, COPY, COPY, SET) \
  X(Y, SET, COPY, SET, ENTER) \
  X(Y, SET, COUNT, DIVIDE, EXPECT, WHEN) \
  X(Y, SET, DRAIN) \
  X(Y, SET, DRAIN, AGAIN, ADD, WRITE) \
  X(Y, SET, DRAIN, DRAIN, SUM, SUM) \
  X(Y, SET, ENTER) \
  X(Y, SET, ENTER, ADD) \
  X(Y, SET, ENTER, COUNT, PRODUCT) \
  X(Y, SET, MOVE, AGAIN) \
  X(Y, SET, MOVE, ENTER) \
  X(Y, SET, MUL) \
  X(Y, SET, SCAN) \
  X(Y, SET, SCAN, SCAN, ADD) \
  X(Y, SET, SCAN, SET, AGAIN) \
  X(Y, SET, SET) \
  X(Y, SET, SET, COPY) \
  X(Y, SET, SET, COPY, ENTER) \
  X(Y, SET, SET, ENTER) \
  X(Y, SET, SET, ENTER, COUNT, DIVIDE) \
  X(Y, SET, SET, SET, AGAIN) \
  X(Y, SET, SET, SET, ENTER) \
  X(Y, SET, SET, SET, SET, SET) \
  X(Y, SET, SET, SUM, DRAIN) \
  X(Y, SET, SUM) \
  X(Y, SUM, ADD) \
  X(Y, SUM, AGAIN) \
  X(Y, SUM, COPY) \
  X(Y, SUM, DRAIN) \
  X(Y, SUM, DRAIN, COPY, SET) \
  X(Y, SUM, DRAIN, DRAIN, DRAIN, ENTER) \
  X(Y, SUM, ENTER) \
  X(Y, SUM, MOVE, AGAIN) \
  X(Y, SUM, MOVE, ENTER) \
  X(Y, SUM, MUL) \
  X(Y, SUM, SCAN) \
  X(Y, SUM, SET) \
  X(Y, SUM, SET, SET, SET) \
  X(Y, SUM, SUM)

// Bodies of loops that run whole with one dispatch.
#define WALKS(X, Y) \
  X(Y, ADD) \
  X(Y, ADD, ADD) \
  X(Y, ADD, DRAIN) \
  X(Y, COPY) \
  X(Y, COPY, COPY, COPY, SET) \
  X(Y, COPY, COPY, SET) \
  X(Y, COPY, SET, DRAIN) \
  X(Y, DRAIN) \
  X(Y, DRAIN, DRAIN) \
  X(Y, MUL) \
  X(Y, MUL, SET) \
  X(Y, MUL, SET, SET) \
  X(Y, SET) \
  X(Y, SET, ADD, DRAIN) \
  X(Y, SUM) \
  X(Y, SUM, COPY, DRAIN) \
  X(Y, SUM, COPY, SET) \
  X(Y, SUM, DRAIN) \
  X(Y, SUM, SUM, DRAIN)
// clang-format on
