// Turns the bytes of a file into text in which a command's byte can only be that command.
#include <errno.h>
#include <iconv.h>
#include <stdlib.h>
#include <string.h>

#include "front/source.h"

typedef struct {
  const char *bytes;
  size_t size;  // of the mark, and so of a code unit
  bool big_endian;
} WideMark;

// UTF-32LE comes first because its mark begins with that of UTF-16LE.
static const WideMark WIDE_MARKS[] = {
    {"\xFF\xFE\0\0", 4, false},
    {"\0\0\xFE\xFF", 4, true},
    {"\xFF\xFE", 2, false},
    {"\xFE\xFF", 2, true},
};
static const char UTF8_MARK[] = "\xEF\xBB\xBF";

static bool starts_with(const char *bytes, size_t size, const char *prefix, size_t prefix_size) {
  return size >= prefix_size && memcmp(bytes, prefix, prefix_size) == 0;
}

static uint32_t read_unit(const char *bytes, const WideMark *mark) {
  uint32_t unit = 0;
  for (size_t i = 0; i < mark->size; i++) {
    unit = unit << 8 | (uint8_t)bytes[mark->big_endian ? i : mark->size - 1 - i];
  }
  return unit;
}

// Not left to iconv, whose converters are often missing from static and small systems. A broken
// character is a comment either way, so it is replaced and not refused.
static void decode_wide(Text *text, const char *bytes, size_t size, const WideMark *mark) {
  for (size_t at = mark->size; at + mark->size <= size; at += mark->size) {
    uint32_t unit = read_unit(bytes + at, mark);
    if (mark->size == 2 && unit >> 10 == 0xD800 >> 10 && at + 4 <= size) {
      uint32_t second = read_unit(bytes + at + 2, mark);
      if (second >> 10 == 0xDC00 >> 10) {
        unit = 0x10000 + ((unit & 0x3FF) << 10 | (second & 0x3FF));
        at += 2;
      }
    }
    text_put_utf8(text, unit > 0x10FFFF || unit >> 11 == 0xD800 >> 11 ? 0xFFFD : unit);
  }
}

static bfc_status decode_named(Text *text, const char *bytes, size_t size, const char *encoding,
                               bfc_error *error) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if ((intptr_t)converter == -1) {
    if (errno == ENOMEM) return fail_out_of_memory(error);
    return fail(error, BFC_BAD_USAGE, "unknown encoding '%s'; `iconv -l` lists them", encoding);
  }
  bfc_status status = BFC_OK;
  char *next = (char *)bytes;
  while (size && !status) {
    char chunk[4096], *end = chunk;
    size_t room = sizeof chunk;
    if (iconv(converter, &next, &size, &end, &room) == (size_t)-1 && errno != E2BIG) {
      status = fail(error, BFC_BAD_SOURCE, "byte 0x%02X is not valid %s", (uint8_t)*next, encoding);
    }
    text_append(text, chunk, (size_t)(end - chunk));
  }
  iconv_close(converter);
  return status;
}

// Warns of the signs that comments in some other encoding are being taken for commands.
static bool warn_of_encoding(Source *source) {
  const char *text = source->text, *zero = memchr(text, 0, source->size);
  if (zero) {
    return PUSH(source->warnings,
                (Warning){(uint32_t)(zero - text),
                          "the file holds zero bytes, so it is binary, or UTF-16 without a byte "
                          "order mark; for the latter pass --encoding=UTF-16LE or UTF-16BE"});
  }
  if (utf8_is_valid(text, source->size)) return true;
  for (uint32_t at = 1; at < source->size; at++) {
    if ((text[at - 1] & 0x80) && strchr("[]{}", text[at])) {
      return PUSH(source->warnings,
                  (Warning){at,
                            "the file is not UTF-8 and this bracket may be half of a character; "
                            "name the encoding, as in --encoding=GBK, BIG5 or SHIFT_JIS"});
    }
  }
  return true;
}

static bool is_plain_ascii(const char *bytes, size_t size) {
  const uint64_t ones = 0x0101010101010101;
  uint64_t seen = 0;
  size_t at = 0;
  for (uint64_t word; at + sizeof word <= size; at += sizeof word) {
    memcpy(&word, bytes + at, sizeof word);
    seen |= word | (word - ones);  // a zero byte borrows, and so gets its high bit too
  }
  for (; at < size; at++) seen |= (uint8_t)(bytes[at] | (bytes[at] - 1));
  return !(seen & ones << 7);
}

bfc_status source_decode(Source *source, const char *bytes, size_t size, const char *encoding,
                         bfc_error *error) {
  if (size > BFC_MAX_SOURCE) return fail(error, BFC_LIMIT, "the source is larger than 256 MiB");
  const WideMark *mark = NULL;
  for (size_t i = 0; i < COUNT_OF(WIDE_MARKS) && !mark; i++) {
    if (starts_with(bytes, size, WIDE_MARKS[i].bytes, WIDE_MARKS[i].size)) mark = &WIDE_MARKS[i];
  }
  Text text = {0};
  bfc_status status = BFC_OK;
  if (encoding) {
    status = decode_named(&text, bytes, size, encoding, error);
  } else if (mark) {
    decode_wide(&text, bytes, size, mark);
  } else {
    text_append(&text, bytes, size);
  }
  source->text = source->code = text_finish(&text, error);
  if (!source->text) return BFC_LIMIT;
  if (starts_with(text.items, text.count, UTF8_MARK, 3)) {
    text.count -= 3;
    memmove(text.items, text.items + 3, text.count + 1);
  }
  source->size = source->end = (uint32_t)text.count;
  if (status == BFC_BAD_SOURCE) source_locate(source, source->size, error);
  if (starts_with(text.items, text.count, "#!", 2)) {
    source->start = (uint32_t)strcspn(text.items, "\r\n");
  }
  bool known = encoding || mark || is_plain_ascii(text.items, text.count);
  return known || warn_of_encoding(source) ? status : fail_out_of_memory(error);
}

void source_free(Source *source) {
  if (source->code != source->text) free(source->code);
  free(source->text);
  free(source->warnings.items);
}
