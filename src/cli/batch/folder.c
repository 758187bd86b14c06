#include "cli/batch/folder.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

#include "cli/diagnostics.h"
#include "cli/settings.h"

#define DIGITS "0123456789"

// Each may be followed by .txt. Those of one role are in the order of preference.
static const struct {
  const char *word;
  FileRole role;
} WORDS[] = {{"in", INPUT_FILE},        {"out", EXPECTED_FILE},      {"input", INPUT_FILE},
             {"inp", INPUT_FILE},       {"stdin", INPUT_FILE},       {"ans", EXPECTED_FILE},
             {"answer", EXPECTED_FILE}, {"expected", EXPECTED_FILE}, {"exp", EXPECTED_FILE},
             {"output", EXPECTED_FILE}, {"stdout", EXPECTED_FILE}};

static bool ends_with(const char *name, size_t length, const char *ending) {
  size_t size = strlen(ending);
  return length >= size && strncasecmp(name + length - size, ending, size) == 0;
}

// A case is STEM.in, or with .txt also STEM_in.txt or inNUMBER.txt; and so on for the other words.
static FolderEntry classify(const char *name) {
  size_t length = strlen(name);
  if (syntax_by_name(name)) {
    return (FolderEntry){.role = PROGRAM_FILE,
                         .stem_length = (uint16_t)(strrchr(name, '.') - name)};
  }
  bool is_text = ends_with(name, length, ".txt");
  if (is_text) length -= strlen(".txt");
  for (size_t i = 0; i < COUNT_OF(WORDS); i++) {
    size_t size = strlen(WORDS[i].word);
    FolderEntry entry = {.role = WORDS[i].role, .rank = (uint8_t)(2 * i + is_text)};
    if (length > size + 1 && ends_with(name, length, WORDS[i].word) &&
        strchr(is_text ? ".-_" : ".", name[length - size - 1])) {
      entry.stem_length = (uint16_t)(length - size - 1);
      return entry;
    }
    if (!is_text || strncasecmp(name, WORDS[i].word, size) != 0) continue;
    size += size < length && strchr(".-_", name[size]);
    if (size + strspn(name + size, DIGITS) != length) continue;
    entry.stem_start = (uint16_t)size;
    entry.stem_length = (uint16_t)(length - size);
    return entry;
  }
  return (FolderEntry){0};
}

bool looks_like_case(const char *name) { return classify(name).role >= INPUT_FILE; }

bool looks_like_program(const char *name) {
  for (const char *dot = strchr(name, '.'); dot; dot = strchr(dot + 1, '.')) {
    char ending[16] = ".";
    for (size_t i = 1; i + 1 < sizeof ending && is_letter(dot[i]); i++) ending[i] = dot[i];
    if (syntax_by_name(ending) || is_in_any_case(ending, ".brainfuck")) return true;
  }
  return false;
}

static const char *stem_of(const FolderEntry *entry) { return entry->name + entry->stem_start; }

static int compare_stem(const FolderEntry *entry, const char *stem, size_t length) {
  int order = strncasecmp(stem_of(entry), stem, MIN(entry->stem_length, length));
  return order ? order : (entry->stem_length > length) - (entry->stem_length < length);
}

static int by_stem(const void *a, const void *b) {
  const FolderEntry *left = *(FolderEntry *const *)a, *right = *(FolderEntry *const *)b;
  int order = compare_stem(left, stem_of(right), right->stem_length);
  if (!order) order = left->rank - right->rank;
  return order ? order : strcmp(right->name, left->name);  // lower case first
}

// Not by the locale: shards on different machines must agree.
static int by_name(const void *a, const void *b) {
  return strcmp(((const FolderEntry *)a)->name, ((const FolderEntry *)b)->name);
}

// Returns the first of the cases that do not sort before the stem.
static size_t find_stem(const Folder *folder, const char *stem, size_t length) {
  size_t low = 0;
  for (size_t high = folder->cases.count; low < high;) {
    size_t middle = (low + high) / 2;
    if (compare_stem(folder->cases.items[middle], stem, length) < 0) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low;
}

static bool starts_with_stem(const FolderEntry *file, const char *stem, size_t length) {
  return file->stem_length >= length && strncasecmp(stem_of(file), stem, length) == 0;
}

// How well a file that starts with a program's stem fits that program; 0 if it does not. The stem
// may be followed by a dot and any label, or by a dash or an underscore and a number.
static unsigned match(const FolderEntry *file, const char *stem, size_t length) {
  const char *rest = stem_of(file) + length;
  size_t left = file->stem_length - length;
  bool is_numbered = left > 1 && strchr("-_", *rest) && strspn(rest + 1, DIGITS) >= left - 1;
  if (file->stem_start || (left && *rest != '.' && !is_numbered)) return 0;
  return 2 * (unsigned)length + 1 + (strncmp(file->name, stem, length) == 0);
}

static bool index_cases(Folder *folder) {
  if (!folder->entries.count) return true;
  FolderEntry *entries = folder->entries.items, *end = entries + folder->entries.count;
  for (FolderEntry *entry = entries; entry < end; entry++) {
    if (entry->role >= INPUT_FILE && !PUSH(folder->cases, entry)) return false;
  }
  if (!folder->cases.count) return true;
  qsort(folder->cases.items, folder->cases.count, sizeof(FolderEntry *), by_stem);
  for (const FolderEntry *program = entries; program < end; program++) {
    if (program->role != PROGRAM_FILE) continue;
    for (size_t i = find_stem(folder, program->name, program->stem_length); i < folder->cases.count;
         i++) {
      FolderEntry *file = folder->cases.items[i];
      if (!starts_with_stem(file, program->name, program->stem_length)) break;
      file->best_match = MAX(file->best_match, match(file, program->name, program->stem_length));
    }
  }
  return true;
}

static char *path_of(const Folder *folder, const char *name, size_t length) {
  Text path = {0};
  text_printf(&path, "%s%.*s", folder->prefix.items, (int)length, name);
  return text_finish(&path, NULL);
}

// Links to folders are not followed, so a search ends.
static bool add_entry(Folder *folder, const char *name) {
  FolderEntry entry = classify(name);
  struct stat kind;
  char *path = path_of(folder, name, strlen(name));
  if (path && lstat(path, &kind) == 0 && S_ISDIR(kind.st_mode)) entry.role = SUBFOLDER;
  entry.name = path ? strdup(name) : NULL;
  free(path);
  if (entry.name && PUSH(folder->entries, entry)) return true;
  free(entry.name);
  return false;
}

int folder_open(Folder *folder, const char *path, size_t path_length) {
  *folder = (Folder){0};
  text_append(&folder->prefix, path, path_length);
  if (path_length && path[path_length - 1] != '/') text_puts(&folder->prefix, "/");
  if (folder->prefix.failed) return complain(BFC_LIMIT, "out of memory");
  const char *name = path_length ? folder->prefix.items : ".";
  DIR *listing = opendir(name);
  if (!listing) return complain(BFC_BAD_USAGE, "cannot read %s: %s", name, strerror(errno));
  bool is_listed = true;
  for (const struct dirent *found; is_listed && (found = readdir(listing));) {
    if (found->d_name[0] != '.') is_listed = add_entry(folder, found->d_name);
  }
  closedir(listing);
  if (folder->entries.count)
    qsort(folder->entries.items, folder->entries.count, sizeof(FolderEntry), by_name);
  return is_listed && index_cases(folder) ? 0 : complain(BFC_LIMIT, "out of memory");
}

void folder_close(Folder *folder) {
  for (size_t i = 0; i < folder->entries.count; i++) free(folder->entries.items[i].name);
  free(folder->entries.items);
  free(folder->cases.items);
  free(folder->prefix.items);
  *folder = (Folder){0};
}

// Numbers go by their values, so that case 2 comes before case 10.
static int by_case_name(const void *a, const void *b) {
  const char *left = ((const Case *)a)->name, *right = ((const Case *)b)->name;
  for (size_t i = 0;; i++) {
    size_t digits = strspn(left + i, DIGITS), others = strspn(right + i, DIGITS);
    if (digits && others && digits != others) return digits < others ? -1 : 1;
    if (!left[i] || left[i] != right[i]) return (uint8_t)left[i] - (uint8_t)right[i];
  }
}

// Files with one stem are neighbours, so a file joins the last case or starts the next.
static bool add_to_case(const Folder *folder, FolderEntry *file, const FolderEntry *last,
                        size_t stem_length, Cases *cases) {
  if (!last || compare_stem(last, stem_of(file), file->stem_length) != 0) {
    size_t label = stem_length + (stem_length && stem_length < file->stem_length);
    if (!PUSH(*cases, (Case){.has_classic_names = stem_length == file->stem_length})) return false;
    if (!(LAST(*cases).name = strndup(stem_of(file) + label, file->stem_length - label)))
      return false;
  }
  Case *test = &LAST(*cases);
  char **path = file->role == INPUT_FILE ? &test->input : &test->expected;
  if (*path) return true;
  file->is_used = true;
  test->has_classic_names &= file->rank == 0 || file->rank == 2;
  return (*path = path_of(folder, file->name, strlen(file->name)));
}

int folder_find_cases(Folder *folder, const char *program, Cases *cases) {
  const char *stem = program ? program : "", *dot = strrchr(stem, '.');
  size_t length = dot ? (size_t)(dot - stem) : strlen(stem), first = cases->count;
  const FolderEntry *last = NULL;
  for (size_t i = find_stem(folder, stem, length); i < folder->cases.count; i++) {
    FolderEntry *file = folder->cases.items[i];
    if (!starts_with_stem(file, stem, length)) break;
    if (program && match(file, stem, length) < MAX(file->best_match, 1)) continue;
    if (!add_to_case(folder, file, last, length, cases))
      return complain(BFC_LIMIT, "out of memory");
    last = file;
  }
  if (last) qsort(cases->items + first, cases->count - first, sizeof(Case), by_case_name);
  return 0;
}

void cases_free(Cases *cases) {
  for (size_t i = 0; i < cases->count; i++) {
    free(cases->items[i].name);
    free(cases->items[i].input);
    free(cases->items[i].expected);
  }
  free(cases->items);
}
