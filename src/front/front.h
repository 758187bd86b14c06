// From the bytes of a file to code: decoding, and the other syntaxes.
#pragma once

#include "source/source.h"

// `encoding` is a name for iconv, or NULL to go by the byte order mark.
bfc_status source_decode(Source *source, const char *bytes, size_t size, const char *encoding,
                         bfc_error *error);

// Checks a dictionary and, unless `source` is NULL, translates the source by it.
bfc_status source_translate(Source *source, const char *dictionary, bfc_error *error);
bfc_status source_translate_ook(Source *source, const char *word, bfc_error *error);  // or "Blub"
extern const char PIKALANG_DICTIONARY[];

// The text, names and pointer that entries of EBF have left to those after them.
typedef struct Expander Dialogue;
Dialogue *dialogue_new(void);
void dialogue_free(Dialogue *dialogue);

// With a dialogue, the source's text becomes all of that dialogue's, and its code the new entry's.
// dialogue_settle must follow, to keep the entry or to take it back.
bfc_status source_expand_ebf(Source *source, Dialogue *dialogue, bfc_error *error);
void dialogue_settle(Dialogue *dialogue, Source *source, bool keeps_entry);

// Even an entry that is taken back may move the dialogue's memory. This lends it anew.
void dialogue_lend(const Dialogue *dialogue, Source *source);

// Adds a warning if plain source seems mangled, or in another language. False if memory ran out.
bool warn_of_misreading(Source *source, unsigned extensions);

typedef ARRAY(uint32_t) Positions;

// Lists the closers without a partner, and then the openers. Returns false if memory ran out.
bool find_unmatched(const Source *source, unsigned extensions, Positions *unmatched);
bfc_status fail_unmatched(const Source *source, uint32_t position, bfc_error *error);

// Gives a translation its `code`: as long as the text, with no commands yet.
bfc_status source_blank_code(Source *source, bfc_error *error);
