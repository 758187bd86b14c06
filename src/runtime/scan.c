// One algorithm serves every instruction set, stride and cell width: compare 64 bytes with the
// value, and mask the result to the lanes that the scan would visit. An instruction set supplies
// only the comparison.
#include "runtime/scan.h"

#include "runtime/machine.h"

// 1 + 2^s + 2^2s + ... is the product of 1 + 2^s, 1 + 2^2s, 1 + 2^4s and so on.
#define DOUBLING(s) ((s) < 64 ? 1 + (1ULL << (s) % 64) : 1)
#define PATTERN(s)                                                                                 \
  {                                                                                                \
    DOUBLING(s) * DOUBLING(2 * (s)) * DOUBLING(4 * (s)) * DOUBLING(8 * (s)) * DOUBLING(16 * (s)) * \
        DOUBLING(32 * (s)),                                                                        \
        (ptrdiff_t)(63 / (s) + 1) * (s)                                                            \
  }
#define PATTERNS_4(s) PATTERN(s), PATTERN((s) + 1), PATTERN((s) + 2), PATTERN((s) + 3)
#define PATTERNS_16(s) PATTERNS_4(s), PATTERNS_4((s) + 4), PATTERNS_4((s) + 8), PATTERNS_4((s) + 12)

const LanePattern LANE_PATTERNS[65] = {
    {0, 0}, PATTERNS_16(1), PATTERNS_16(17), PATTERNS_16(33), PATTERNS_16(49)};

// Returns a bit for each of 64 bytes that equals its byte of the repeated `pattern`.
typedef uint64_t Compare(const uint8_t *block, uint64_t pattern);

ALWAYS_INLINE uint8_t *scan_scalar(uint8_t *from, ptrdiff_t stride, uint64_t value, ptrdiff_t limit,
                                   unsigned width) {
  for (; limit >= 0; limit -= 4 * ABS(stride)) {
#pragma GCC unroll 4
    for (int i = 0; i < 4; i++, from += stride) {
      if (load_cell(from, width) == value) return from;
    }
  }
  return from;
}

// A bit at the first byte of each matching cell.
ALWAYS_INLINE uint64_t match_cells(Compare *compare, const uint8_t *block, uint64_t pattern,
                                   unsigned width) {
  uint64_t equal = compare(block, pattern);
  for (unsigned i = 0; i < width; i++) equal &= equal >> (1U << i);
  return equal;
}

ALWAYS_INLINE uint8_t *scan_vector(Compare *compare, uint8_t *from, ptrdiff_t stride,
                                   uint64_t value, ptrdiff_t limit, unsigned width) {
  if (ABS(stride) > 32) return scan_scalar(from, stride, value, limit, width);
  uint64_t pattern = value * (UINT64_MAX / cell_mask(width));
  LanePattern step = LANE_PATTERNS[ABS(stride)];
  if (stride > 0) {
    for (const uint8_t *end = from + limit; from <= end; from += step.advance) {
      uint64_t found = match_cells(compare, from, pattern, width) & step.lanes;
      if (found) return from + __builtin_ctzll(found);
    }
    return from;
  }
  // Leftwards, the block ends with the first cell to test.
  ptrdiff_t last = 64 - (1 << width);
  uint64_t lanes = step.lanes << (last - (step.advance + stride));
  for (const uint8_t *end = from - limit; from >= end; from -= step.advance) {
    uint64_t found = match_cells(compare, from - last, pattern, width) & lanes;
    if (found) return from - last + (63 - __builtin_clzll(found));
  }
  return from;
}

#define KERNEL(name, width, attributes, call)                                                \
  attributes static uint8_t *name##_##width(uint8_t *from, ptrdiff_t stride, uint64_t value, \
                                            ptrdiff_t limit) {                               \
    return call(name, from, stride, value, limit, width);                                    \
  }
#define KERNELS(name, attributes, call) \
  KERNEL(name, 0, attributes, call)     \
  KERNEL(name, 1, attributes, call)     \
  KERNEL(name, 2, attributes, call) KERNEL(name, 3, attributes, call)
#define BY_WIDTH(name) \
  { name##_0, name##_1, name##_2, name##_3 }
#define SCALAR(name, ...) scan_scalar(__VA_ARGS__)

static bool always(void) { return true; }

KERNELS(portable, , SCALAR)

#if defined(__x86_64__)
#include <cpuid.h>
#include <immintrin.h>

#define FOR_AVX2 __attribute__((target("avx2,bmi,bmi2,lzcnt")))
#define FOR_AVX512 __attribute__((target("avx512bw,bmi,bmi2,lzcnt")))

ALWAYS_INLINE uint64_t sse2(const uint8_t *block, uint64_t pattern) {
  uint64_t equal = 0;
#pragma GCC unroll 4
  for (size_t at = 0; at < 64; at += 16) {
    __m128i bytes = _mm_loadu_si128((const __m128i *)(block + at));
    equal |= (uint64_t)_mm_movemask_epi8(_mm_cmpeq_epi8(bytes, _mm_set1_epi64x((int64_t)pattern)))
             << at;
  }
  return equal;
}

FOR_AVX2 ALWAYS_INLINE uint64_t avx2(const uint8_t *block, uint64_t pattern) {
  __m256i sought = _mm256_set1_epi64x((int64_t)pattern);
  __m256i low = _mm256_cmpeq_epi8(_mm256_loadu_si256((const __m256i *)block), sought);
  __m256i high = _mm256_cmpeq_epi8(_mm256_loadu_si256((const __m256i *)(block + 32)), sought);
  return (uint32_t)_mm256_movemask_epi8(low) | (uint64_t)_mm256_movemask_epi8(high) << 32;
}

FOR_AVX512 ALWAYS_INLINE uint64_t avx512(const uint8_t *block, uint64_t pattern) {
  return _mm512_cmpeq_epi8_mask(_mm512_loadu_si512(block), _mm512_set1_epi64((int64_t)pattern));
}

KERNELS(sse2, , scan_vector)
KERNELS(avx2, FOR_AVX2, scan_vector)
KERNELS(avx512, FOR_AVX512, scan_vector)

// glibc has asked the CPU already, and in a virtual machine each question takes microseconds.
#if __has_include(<sys/platform/x86.h>)
#include <sys/platform/x86.h>
#define HAS(feature, name) CPU_FEATURE_ACTIVE(feature)
#else
#define HAS(feature, name) __builtin_cpu_supports(name)
#endif

static bool has_lzcnt(void) {
#ifdef CPU_FEATURE_ACTIVE
  return CPU_FEATURE_ACTIVE(LZCNT);
#else
  unsigned unused, features = 0;
  return __get_cpuid(0x80000001, &unused, &unused, &features, &unused) && (features & bit_LZCNT);
#endif
}

// Every extension that the targets above let the compiler use. No feature implies another: a
// hypervisor may hide any one of them.
static bool has_avx2(void) {
  return HAS(SSE3, "sse3") && HAS(SSSE3, "ssse3") && HAS(SSE4_1, "sse4.1") &&
         HAS(SSE4_2, "sse4.2") && HAS(POPCNT, "popcnt") && HAS(AVX, "avx") && HAS(AVX2, "avx2") &&
         HAS(BMI1, "bmi") && HAS(BMI2, "bmi2") && has_lzcnt();
}

static bool has_avx512(void) {
  return has_avx2() && HAS(AVX512F, "avx512f") && HAS(AVX512BW, "avx512bw");
}

#elif defined(__aarch64__) && !defined(__AARCH64EB__)
#include <arm_neon.h>

// NEON has no move-mask, so each byte keeps one bit of its own and pairwise adds gather them.
ALWAYS_INLINE uint64_t neon(const uint8_t *block, uint64_t pattern) {
  uint8x16_t sought = vreinterpretq_u8_u64(vdupq_n_u64(pattern));
  uint8x16_t bits = vreinterpretq_u8_u64(vdupq_n_u64(0x8040201008040201)), parts[4];
#pragma GCC unroll 4
  for (size_t i = 0; i < 4; i++)
    parts[i] = vandq_u8(vceqq_u8(vld1q_u8(block + 16 * i), sought), bits);
  uint8x16_t sum = vpaddq_u8(vpaddq_u8(parts[0], parts[1]), vpaddq_u8(parts[2], parts[3]));
  return vgetq_lane_u64(vreinterpretq_u64_u8(vpaddq_u8(sum, sum)), 0);
}

KERNELS(neon, , scan_vector)

#elif defined(__wasm_simd128__)
#include <wasm_simd128.h>

ALWAYS_INLINE uint64_t simd128(const uint8_t *block, uint64_t pattern) {
  uint64_t equal = 0;
#pragma GCC unroll 4
  for (size_t at = 0; at < 64; at += 16) {
    v128_t matches = wasm_i8x16_eq(wasm_v128_load(block + at), wasm_u64x2_splat(pattern));
    equal |= (uint64_t)wasm_i8x16_bitmask(matches) << at;
  }
  return equal;
}

KERNELS(simd128, , scan_vector)
#endif

const VectorLevel VECTOR_LEVELS[] = {
    {"portable", "plain C", always, BY_WIDTH(portable), NULL},
#if defined(__x86_64__)
    {"sse2", "16 bytes at a time", always, BY_WIDTH(sse2), BASELINE_SWEEPS},
    {"avx2", "32 bytes at a time", has_avx2, BY_WIDTH(avx2), AVX2_SWEEPS},
    {"avx512", "64 bytes at a time", has_avx512, BY_WIDTH(avx512), AVX2_SWEEPS},
#elif defined(__aarch64__) && !defined(__AARCH64EB__)
    {"neon", "16 bytes at a time", always, BY_WIDTH(neon), BASELINE_SWEEPS},
#elif defined(__wasm_simd128__)
    {"simd128", "16 bytes at a time", always, BY_WIDTH(simd128), BASELINE_SWEEPS},
#endif
};
const unsigned VECTOR_LEVEL_COUNT = COUNT_OF(VECTOR_LEVELS);
