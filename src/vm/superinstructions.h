#pragma once
#define SEQUENCES(X, Y) X(Y, ADD, AGAIN)
#define WALKS(X, Y) X(Y, ADD) X(Y, SET) X(Y, DRAIN) X(Y, MUL) X(Y, DRAIN, ADD)
enum { MAX_SEQUENCE = 5 };
