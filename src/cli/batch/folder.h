// What the files of a folder are to a batch, and which cases belong to which program.
// docs/batch.md lists the names that are understood.
#pragma once

#include "base/text.h"

// An input and the output that is expected for it. Either may be missing. It owns its strings.
typedef struct {
  char *name;              // empty for a program's NAME.in and NAME.out
  char *input, *expected;  // paths, or NULL
  bool has_classic_names;  // release 1.0 paired these files too
} Case;
typedef ARRAY(Case) Cases;

typedef enum { OTHER_FILE, SUBFOLDER, PROGRAM_FILE, INPUT_FILE, EXPECTED_FILE } FileRole;

typedef struct {
  char *name;
  FileRole role;
  uint16_t stem_start, stem_length;  // the part of the name that pairs it with others
  uint8_t rank;                      // of its ending; the lowest of rival files is used
  unsigned best_match;               // with any program of the folder
  bool is_used;
} FolderEntry;

typedef struct {
  Text prefix;                 // the path, with a final slash unless it is empty
  ARRAY(FolderEntry) entries;  // by name, without hidden files
  ARRAY(FolderEntry *) cases;  // the inputs and expected outputs, by stem in any letter case
} Folder;

// Those that return an int return an exit status, and have reported any failure.
int folder_open(Folder *folder, const char *path, size_t path_length);
void folder_close(Folder *folder);

// Adds the cases of the program with this file name, or with NULL every case of the folder.
int folder_find_cases(Folder *folder, const char *program, Cases *cases);

// Whether the name is that of a case, or of a program but for its ending.
bool looks_like_case(const char *name);
bool looks_like_program(const char *name);

void cases_free(Cases *cases);
