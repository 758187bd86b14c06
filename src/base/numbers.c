#include "base/numbers.h"

#include <ctype.h>
#include <string.h>

const char *parse_decimal(const char *text, double *number) {
  double scale = 0;
  bool has_digit = false;
  for (*number = 0; isdigit((uint8_t)*text) || (*text == '.' && !scale); text++) {
    if (*text == '.') {
      scale = 1;
      continue;
    }
    *number = *number * 10 + (*text - '0');
    scale *= 10;
    has_digit = true;
  }
  // However small a number is, it is not 0, which for a limit means none.
  if (scale && *number) *number = MAX(*number / scale, 1e-300);
  return has_digit && *number < 1e300 ? text : NULL;
}

bool parse_size(const char *text, uint64_t *size) {
  static const char UNITS[] = "KMGT";
  double number;
  const char *rest = parse_decimal(text, &number);
  if (!rest) return false;
  const char *unit = *rest ? strchr(UNITS, toupper((uint8_t)*rest)) : NULL;
  if (unit) {
    number *= (double)(1ULL << 10 * (unit - UNITS + 1));
    rest += rest[1] == 'i' ? 2 : 1;
  }
  if (*rest == 'B' || *rest == 'b') rest++;
  if (*rest || number > 0x1p62) return false;
  *size = (uint64_t)number;
  return unit || (double)*size == number;
}

bool parse_whole(const char *text, uint64_t *number) {
  bool is_valid = isdigit((uint8_t)*text);
  for (*number = 0; is_valid && isdigit((uint8_t)*text); text++) {
    is_valid = !__builtin_mul_overflow(*number, 10, number) &&
               !__builtin_add_overflow(*number, *text - '0', number);
  }
  unsigned exponent = 0;
  if (tolower((uint8_t)*text) == 'e' && isdigit((uint8_t)text[1])) {
    for (text++; isdigit((uint8_t)*text) && exponent < 100; text++)
      exponent = exponent * 10 + (unsigned)(*text - '0');
  }
  while (is_valid && exponent--) is_valid = !__builtin_mul_overflow(*number, 10, number);
  return is_valid && !*text;
}
