// Preprocessor tools for a superinstruction's list of parts.
#pragma once

enum { MAX_PARTS = 8 };

#define NINTH(a, b, c, d, e, f, g, h, ninth, ...) ninth
#define BY_COUNT(name, ...) \
  NINTH(__VA_ARGS__, name##8, name##7, name##6, name##5, name##4, name##3, name##2, name##1, )

// JOIN(A, B, C) is the name A_B_C.
#define JOIN(...) BY_COUNT(JOIN_, __VA_ARGS__)(__VA_ARGS__)
#define JOIN_2(a, b) a##_##b
#define JOIN_3(a, b, ...) JOIN_2(a##_##b, __VA_ARGS__)
#define JOIN_4(a, b, ...) JOIN_3(a##_##b, __VA_ARGS__)
#define JOIN_5(a, b, ...) JOIN_4(a##_##b, __VA_ARGS__)
#define JOIN_6(a, b, ...) JOIN_5(a##_##b, __VA_ARGS__)
#define JOIN_7(a, b, ...) JOIN_6(a##_##b, __VA_ARGS__)
#define JOIN_8(a, b, ...) JOIN_7(a##_##b, __VA_ARGS__)

// EACH_PART(F, A, B) is F(A, o2) F(B, o1): each part comes with a name for its operands.
#define EACH_PART(F, ...) BY_COUNT(PARTS_, __VA_ARGS__)(F, __VA_ARGS__)
#define PARTS_1(F, a) F(a, o1)
#define PARTS_2(F, a, ...) F(a, o2) PARTS_1(F, __VA_ARGS__)
#define PARTS_3(F, a, ...) F(a, o3) PARTS_2(F, __VA_ARGS__)
#define PARTS_4(F, a, ...) F(a, o4) PARTS_3(F, __VA_ARGS__)
#define PARTS_5(F, a, ...) F(a, o5) PARTS_4(F, __VA_ARGS__)
#define PARTS_6(F, a, ...) F(a, o6) PARTS_5(F, __VA_ARGS__)
#define PARTS_7(F, a, ...) F(a, o7) PARTS_6(F, __VA_ARGS__)
#define PARTS_8(F, a, ...) F(a, o8) PARTS_7(F, __VA_ARGS__)
