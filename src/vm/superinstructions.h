// Written by bench/superinstructions.py, from measured counts. Any row is valid: its
// handler is made of its parts' handlers, and fuse.c finds where it applies.
#pragma once

enum { MAX_SEQUENCE = 5 };

// clang-format off
// Primitives that run in a row with one dispatch.
#define SEQUENCES(X, Y) \
  X(Y, ACCRUE, ACCRUE) \
  X(Y, ACCRUE, ACCRUE, ACCRUE) \
  X(Y, ACCRUE, ACCRUE, ACCRUE, ENTER) \
  X(Y, ACCRUE, COUNT, LIMIT, EXPECT, WHEN) \
  X(Y, ADD, ADD) \
  X(Y, ADD, ADD, ADD, ENTER) \
  X(Y, ADD, ADD, ENTER, ADD, ADD) \
  X(Y, ADD, ADD, SCAN, SET) \
  X(Y, ADD, ADD, SET, COPY, ADD) \
  X(Y, ADD, AGAIN) \
  X(Y, ADD, AGAIN, ADD, AGAIN) \
  X(Y, ADD, COPY, COPY, SET, AGAIN) \
  X(Y, ADD, DRAIN) \
  X(Y, ADD, ENTER) \
  X(Y, ADD, ENTER, MUL, SET) \
  X(Y, ADD, MUL) \
  X(Y, ADD, SCAN, ADD, SCAN, AGAIN) \
  X(Y, ADD, SET) \
  X(Y, ADD, SET, COPY, SET, ENTER) \
  X(Y, AGAIN, ADD) \
  X(Y, AGAIN, ADD, SET) \
  X(Y, AGAIN, ENTER) \
  X(Y, AGAIN, SCAN) \
  X(Y, AGAIN, SET, COPY) \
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
  X(Y, CHECK, COPY) \
  X(Y, COPY, AGAIN) \
  X(Y, COPY, COPY, COPY) \
  X(Y, COPY, COPY, SET) \
  X(Y, COPY, DRAIN) \
  X(Y, COPY, ENTER) \
  X(Y, COPY, SET) \
  X(Y, COPY, SET, ADD) \
  X(Y, COPY, SET, ADD, AGAIN) \
  X(Y, COPY, SET, AGAIN) \
  X(Y, COPY, SET, ENTER) \
  X(Y, COPY, SET, ENTER, SET, SET) \
  X(Y, COPY, SET, SET, ENTER, COUNT) \
  X(Y, COPY, SUM, COPY, SET, JUMP) \
  X(Y, COUNT, DIVIDE, EXPECT) \
  X(Y, COUNT, DIVIDE, EXPECT, EXPECT, EXPECT) \
  X(Y, COUNT, DIVIDE, EXPECT, WHEN, PRODUCT) \
  X(Y, COUNT, EXPECT, WHEN, ACCRUE) \
  X(Y, COUNT, LIMIT) \
  X(Y, COUNT, LIMIT, ACCRUE, PRODUCT) \
  X(Y, COUNT, LIMIT, EXCLUDE) \
  X(Y, COUNT, LIMIT, LIMIT, LIMIT, EXPECT) \
  X(Y, COUNT, LIMIT, PLUS, ENSURE) \
  X(Y, COUNT, MOVE, BULK, COPY, COPY) \
  X(Y, COUNT, PLUS, ENSURE) \
  X(Y, COUNT, PLUS, LIMIT, PLUS, PLUS) \
  X(Y, COUNT, PLUS, PLUS, ENSURE, SUM) \
  X(Y, DRAIN, ADD, AGAIN) \
  X(Y, DRAIN, ADD, ENTER) \
  X(Y, DRAIN, AGAIN) \
  X(Y, DRAIN, COPY, DRAIN) \
  X(Y, DRAIN, DRAIN) \
  X(Y, DRAIN, ENTER) \
  X(Y, DRAIN, SET) \
  X(Y, DRAIN, SET, AGAIN, ENTER, SET) \
  X(Y, DRAIN, SET, ENTER) \
  X(Y, ENTER, ADD, ADD, ENTER, ADD) \
  X(Y, ENTER, ADD, SET) \
  X(Y, ENTER, ADD, SET, ENTER, SET) \
  X(Y, ENTER, SET, SCAN, SET, AGAIN) \
  X(Y, EXPECT, EXPECT, EXCLUDE, WHEN) \
  X(Y, MARK, SCAN) \
  X(Y, MUL, ADD, COUNT, EXPECT, WHEN) \
  X(Y, MUL, AGAIN) \
  X(Y, MUL, DRAIN) \
  X(Y, MUL, ENTER) \
  X(Y, MUL, SET) \
  X(Y, MUL, SET, ENTER) \
  X(Y, MUL, SET, SUM, SUM, SET) \
  X(Y, RETRACE, SCAN) \
  X(Y, RETRACE, SCAN, MARK, SCAN) \
  X(Y, RETRACE, SCAN, SET, RETRACE, SCAN) \
  X(Y, SCAN, ADD, ADD, AGAIN) \
  X(Y, SCAN, ADD, ADD, AGAIN, SCAN) \
  X(Y, SCAN, AGAIN, ENTER) \
  X(Y, SCAN, BOUNDS) \
  X(Y, SCAN, COPY, SET, ENTER) \
  X(Y, SCAN, DRAIN, ADD) \
  X(Y, SCAN, DRAIN, AGAIN) \
  X(Y, SCAN, DRAIN, MOVE, COUNT, LIMIT) \
  X(Y, SCAN, ENTER) \
  X(Y, SCAN, MARK, ENTER, RETRACE, SCAN) \
  X(Y, SCAN, MUL, SET) \
  X(Y, SCAN, SET, SCAN, AGAIN, ENTER) \
  X(Y, SET, ADD) \
  X(Y, SET, ADD, ENTER, ADD, ENTER) \
  X(Y, SET, ADD, ENTER, COUNT, DIVIDE) \
  X(Y, SET, AGAIN) \
  X(Y, SET, COPY, SET, COPY, SET) \
  X(Y, SET, ENTER) \
  X(Y, SET, ENTER, ADD) \
  X(Y, SET, ENTER, SET, SET) \
  X(Y, SET, JUMP) \
  X(Y, SET, RETRACE, SCAN, MARK) \
  X(Y, SET, SCAN, SET, AGAIN) \
  X(Y, SET, SET) \
  X(Y, SET, SET, ADD, ENTER) \
  X(Y, SET, SET, JUMP) \
  X(Y, SET, SET, SET) \
  X(Y, SET, SET, SET, JUMP) \
  X(Y, SET, SET, SET, SET) \
  X(Y, SET, SET, SET, SET, JUMP) \
  X(Y, SET, SET, SET, SET, SET) \
  X(Y, SUM, AGAIN) \
  X(Y, SUM, COPY) \
  X(Y, SUM, COPY, DRAIN, ENTER, ADD) \
  X(Y, SUM, DRAIN, DRAIN, DRAIN, ENTER) \
  X(Y, SUM, DRAIN, ENTER, ADD, ENTER) \
  X(Y, SUM, ENTER) \
  X(Y, WHEN, ACCRUE, ACCRUE, ACCRUE, COUNT) \
  X(Y, WHEN, ACCRUE, ACCRUE, SET)

// Bodies of loops that run whole with one dispatch.
#define WALKS(X, Y) \
  X(Y, ADD) \
  X(Y, ADD, ADD) \
  X(Y, ADD, DRAIN) \
  X(Y, ADD, DRAIN, COPY, DRAIN) \
  X(Y, COPY, COPY, COPY, SET) \
  X(Y, COPY, COPY, SET) \
  X(Y, COPY, SET) \
  X(Y, COPY, SET, DRAIN) \
  X(Y, DRAIN) \
  X(Y, DRAIN, COPY, DRAIN) \
  X(Y, DRAIN, DRAIN) \
  X(Y, DRAIN, DRAIN, DRAIN) \
  X(Y, MUL, DRAIN) \
  X(Y, MUL, SET) \
  X(Y, MUL, SET, SET) \
  X(Y, SET) \
  X(Y, SET, ADD, DRAIN) \
  X(Y, SET, SET) \
  X(Y, SET, SET, SET) \
  X(Y, SUM, COPY, COPY, SET) \
  X(Y, SUM, COPY, DRAIN) \
  X(Y, SUM, COPY, SET) \
  X(Y, SUM, DRAIN) \
  X(Y, SUM, SUM, DRAIN)
// clang-format on
