#include "cli/batch/digest.h"

#include <string.h>

#include "base/util.h"

static uint64_t rotate(uint64_t word, int bits) { return word << bits | word >> (64 - bits); }

ALWAYS_INLINE void mix(uint64_t v[4], int rounds) {
  while (rounds--) {
    v[0] += v[1];
    v[2] += v[3];
    v[1] = rotate(v[1], 13) ^ v[0];
    v[3] = rotate(v[3], 16) ^ v[2];
    v[0] = rotate(v[0], 32) + v[3];
    v[2] += v[1];
    v[1] = rotate(v[1], 17) ^ v[2];
    v[3] = rotate(v[3], 21) ^ v[0];
    v[2] = rotate(v[2], 32);
  }
}

ALWAYS_INLINE void absorb(uint64_t v[4], uint64_t word) {
  v[3] ^= word;
  mix(v, 2);
  v[0] ^= word;
}

static uint64_t little_endian(const uint8_t *bytes) {
  uint64_t word;
  memcpy(&word, bytes, sizeof word);
  return __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? word : __builtin_bswap64(word);
}

Digest digest_add(Digest so_far, const void *data, size_t size) {
  uint64_t v[] = {so_far.low ^ 0x736F6D6570736575, so_far.high ^ 0x646F72616E646F6D ^ 0xEE,
                  so_far.low ^ 0x6C7967656E657261, so_far.high ^ 0x7465646279746573};
  const uint8_t *bytes = data;
  uint64_t last = (uint64_t)size << 56;
  for (; size >= 8; size -= 8, bytes += 8) absorb(v, little_endian(bytes));
  while (size--) last |= (uint64_t)bytes[size] << 8 * size;
  absorb(v, last);
  v[2] ^= 0xEE;
  mix(v, 4);
  uint64_t low = v[0] ^ v[1] ^ v[2] ^ v[3];
  v[1] ^= 0xDD;
  mix(v, 4);
  return (Digest){low, v[0] ^ v[1] ^ v[2] ^ v[3]};
}
