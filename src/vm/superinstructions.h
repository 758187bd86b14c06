// Written by bench/superinstructions.py, from measured counts. Any row is valid: its
// handler is made of its parts' handlers, and fuse.c finds where it applies.
#pragma once

enum { MAX_SEQUENCE = 5 };

// clang-format off
// Primitives that run in a row with one dispatch.
#define SEQUENCES(X, Y) \
  X(Y, ACCRUE, ACCRUE) \
  X(Y, ACCRUE, ACCRUE, ACCRUE, COUNT, EXPECT) \
  X(Y, ACCRUE, ACCRUE, ACCRUE, ENTER) \
  X(Y, ACCRUE, COUNT, LIMIT, EXPECT) \
  X(Y, ACCRUE, COUNT, LIMIT, EXPECT, WHEN) \
  X(Y, ADD, ADD) \
  X(Y, ADD, ADD, AGAIN) \
  X(Y, ADD, ADD, ENTER, ADD) \
  X(Y, ADD, ADD, MOVE, ADD, SCAN) \
  X(Y, ADD, ADD, SET, SET, SET) \
  X(Y, ADD, ADD, SUM, DRAIN) \
  X(Y, ADD, AGAIN) \
  X(Y, ADD, COPY, SET, ENTER) \
  X(Y, ADD, DRAIN, ENTER) \
  X(Y, ADD, ENTER) \
  X(Y, ADD, ENTER, ADD) \
  X(Y, ADD, ENTER, ADD, ENTER) \
  X(Y, ADD, ENTER, MUL, SET) \
  X(Y, ADD, MOVE, ADD, SCAN, AGAIN) \
  X(Y, ADD, SCAN) \
  X(Y, ADD, SET) \
  X(Y, ADD, SET, COPY, SET, ENTER) \
  X(Y, ADD, SET, SET, AGAIN) \
  X(Y, ADD, SET, SET, SET, JUMP) \
  X(Y, ADD, SET, SET, SET, SET) \
  X(Y, AGAIN, ADD) \
  X(Y, AGAIN, COPY, SET, ENTER) \
  X(Y, AGAIN, ENTER) \
  X(Y, AGAIN, SET, ENTER, SET) \
  X(Y, AGAIN, SUM) \
  X(Y, BOUNDS, ADD) \
  X(Y, BOUNDS, AGAIN) \
  X(Y, BOUNDS, DRAIN) \
  X(Y, BOUNDS, ENTER) \
  X(Y, BOUNDS, SCAN) \
  X(Y, BOUNDS, SET) \
  X(Y, CHECK, CHECK) \
  X(Y, CHECK, CHECK, CHECK) \
  X(Y, CHECK, CHECK, CHECK, CHECK) \
  X(Y, CHECK, CHECK, CHECK, CHECK, CHECK) \
  X(Y, CHECK, CHECK, COPY) \
  X(Y, CHECK, CHECK, COPY, SET, COUNT) \
  X(Y, COPY, AGAIN) \
  X(Y, COPY, COPY, COPY) \
  X(Y, COPY, COPY, SET) \
  X(Y, COPY, COPY, SET, AGAIN) \
  X(Y, COPY, COPY, SET, COPY) \
  X(Y, COPY, DRAIN, COPY, SET, SET) \
  X(Y, COPY, ENTER) \
  X(Y, COPY, MUL) \
  X(Y, COPY, SET) \
  X(Y, COPY, SET, ADD, AGAIN) \
  X(Y, COPY, SET, AGAIN) \
  X(Y, COPY, SET, ENTER) \
  X(Y, COPY, SET, SET) \
  X(Y, COPY, SUM, COPY) \
  X(Y, COPY, SUM, COPY, SET, JUMP) \
  X(Y, COUNT, BULK, COPY, COPY, SET) \
  X(Y, COUNT, DIVIDE, ACCRUE, ACCRUE) \
  X(Y, COUNT, DIVIDE, EXPECT) \
  X(Y, COUNT, DIVIDE, EXPECT, EXCLUDE) \
  X(Y, COUNT, DIVIDE, EXPECT, EXPECT, EXPECT) \
  X(Y, COUNT, DIVIDE, EXPECT, WHEN, PRODUCT) \
  X(Y, COUNT, LIMIT) \
  X(Y, COUNT, LIMIT, EXCLUDE) \
  X(Y, COUNT, LIMIT, EXPECT, WHEN) \
  X(Y, COUNT, LIMIT, PLUS, ENSURE) \
  X(Y, COUNT, LIMIT, PLUS, ENSURE, MUL) \
  X(Y, COUNT, LIMIT, WHEN, ACCRUE, ACCRUE) \
  X(Y, COUNT, MOVE, BULK, COPY) \
  X(Y, COUNT, MOVE, BULK, COPY, COPY) \
  X(Y, COUNT, PLUS, ENSURE) \
  X(Y, COUNT, PLUS, LIMIT, PLUS) \
  X(Y, COUNT, PLUS, PLUS, ENSURE) \
  X(Y, COUNT, PRODUCT) \
  X(Y, DRAIN, AGAIN) \
  X(Y, DRAIN, AGAIN, ADD) \
  X(Y, DRAIN, ENTER) \
  X(Y, ENTER, ADD, SUM, DRAIN, ENTER) \
  X(Y, ENTER, COPY, SET, ADD, ADD) \
  X(Y, ENTER, SET, SCAN, SET, AGAIN) \
  X(Y, ENTER, SET, SET, COPY, ENTER) \
  X(Y, EXPECT, EXCLUDE, WHEN) \
  X(Y, LIMIT, EXPECT) \
  X(Y, MARK, ENTER) \
  X(Y, MUL, AGAIN) \
  X(Y, MUL, ENTER) \
  X(Y, MUL, SET) \
  X(Y, MUL, SET, ENTER) \
  X(Y, PLUS, ENSURE) \
  X(Y, RETRACE, SCAN, MARK, SCAN) \
  X(Y, RETRACE, SCAN, SET, RETRACE, SCAN) \
  X(Y, SCAN, ADD) \
  X(Y, SCAN, ADD, ADD, AGAIN) \
  X(Y, SCAN, AGAIN, ENTER) \
  X(Y, SCAN, BOUNDS) \
  X(Y, SCAN, ENTER) \
  X(Y, SCAN, SCAN) \
  X(Y, SCAN, SET) \
  X(Y, SET, AGAIN) \
  X(Y, SET, COPY, SET, COPY, SET) \
  X(Y, SET, COPY, SET, DRAIN) \
  X(Y, SET, COPY, SET, ENTER) \
  X(Y, SET, COPY, SET, ENTER, SET) \
  X(Y, SET, ENTER) \
  X(Y, SET, ENTER, ADD) \
  X(Y, SET, JUMP) \
  X(Y, SET, SCAN, SET, AGAIN) \
  X(Y, SET, SET) \
  X(Y, SET, SET, ADD, ENTER) \
  X(Y, SET, SET, COPY, ENTER) \
  X(Y, SET, SET, ENTER) \
  X(Y, SET, SET, JUMP) \
  X(Y, SET, SET, SET, JUMP) \
  X(Y, SET, SET, SET, SET, JUMP) \
  X(Y, SUM, AGAIN) \
  X(Y, SUM, DRAIN) \
  X(Y, SUM, DRAIN, ENTER, ADD, ENTER) \
  X(Y, SUM, ENTER) \
  X(Y, SUM, SUM)

// Bodies of loops that run whole with one dispatch.
#define WALKS(X, Y) \
  X(Y, ADD) \
  X(Y, ADD, ADD) \
  X(Y, ADD, DRAIN) \
  X(Y, COPY, COPY, COPY, SET) \
  X(Y, COPY, COPY, SET) \
  X(Y, COPY, SET, DRAIN) \
  X(Y, DRAIN) \
  X(Y, DRAIN, DRAIN) \
  X(Y, DRAIN, DRAIN, DRAIN) \
  X(Y, MUL, SET) \
  X(Y, SET) \
  X(Y, SET, ADD, DRAIN) \
  X(Y, SUM, COPY, COPY, SET) \
  X(Y, SUM, COPY, SET) \
  X(Y, SUM, DRAIN) \
  X(Y, SUM, SUM, DRAIN)
// clang-format on
