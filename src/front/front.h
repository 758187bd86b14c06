// From the bytes of a file to code: decoding, and the other syntaxes.
#pragma once

#include "source/source.h"

// `encoding` is a name for iconv, or NULL to go by the byte order mark.
bfc_status source_decode(Source *source, const char *bytes, size_t size, const char *encoding,
                         bfc_error *error);

// Checks a dictionary and, unless `source` is NULL, translates the source by it.
bfc_status source_translate(Source *source, const char *dictionary, bfc_error *error);
bfc_status source_translate_ook(Source *source, bfc_error *error);
bfc_status source_expand_ebf(Source *source, bfc_error *error);

// Gives a translation its `code`: as long as the text, with no commands yet.
bfc_status source_blank_code(Source *source, bfc_error *error);
