#include "cli/claims.h"

#include <fcntl.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/diagnostics.h"

static const char OUTPUT[] = "output";

typedef struct {
  dev_t device;
  ino_t inode;
  const char *role;  // NULL in an empty slot
  const char *path;  // of a successor, which its reader may delete
} Claim;

typedef struct {
  char *path, *hidden;
} Aside;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static Claim *slots;  // a hash table, at most half full
static size_t slot_count, claim_count;
static ARRAY(Aside) asides;
static bfc_error clash;
static atomic_bool has_clashed;

static Claim *find_slot(Claim *table, size_t size, dev_t device, ino_t inode) {
  for (size_t at = (size_t)(inode * 0x9E3779B97F4A7C15 >> 32);; at++) {
    Claim *slot = &table[at % size];
    if (!slot->role || (slot->device == device && slot->inode == inode)) return slot;
  }
}

static bool make_room(void) {
  if (2 * claim_count < slot_count) return true;
  size_t size = 2 * slot_count + 16;
  Claim *table = calloc(size, sizeof *table);
  if (!table) return false;
  for (size_t i = 0; i < slot_count; i++) {
    if (slots[i].role) *find_slot(table, size, slots[i].device, slots[i].inode) = slots[i];
  }
  free(slots);
  slots = table;
  slot_count = size;
  return true;
}

// A file that was deleted may have left its inode to another.
static bool is_vacant(const Claim *slot) {
  struct stat file;
  return !slot->role ||
         (slot->path && (stat(slot->path, &file) != 0 || file.st_ino != slot->inode));
}

// Called with the lock held. Returns the file's claim, or NULL if memory ran out.
static Claim *claim(const struct stat *file, const char *role) {
  Claim *slot = make_room() ? find_slot(slots, slot_count, file->st_dev, file->st_ino) : NULL;
  if (slot && is_vacant(slot)) {
    claim_count += !slot->role;
    *slot = (Claim){file->st_dev, file->st_ino, role, NULL};
  }
  return slot;
}

bfc_status claim_input(const struct stat *file, const char *name, const char *role,
                       bfc_error *error) {
  if (!S_ISREG(file->st_mode) && !S_ISBLK(file->st_mode)) return BFC_OK;
  pthread_mutex_lock(&lock);
  const Claim *first = claim(file, role);
  bfc_status status = first ? BFC_OK : fail_out_of_memory(error);
  if (first && (first->role == OUTPUT) != (role == OUTPUT)) {
    status =
        fail(error, BFC_BAD_USAGE, "writing %.240s would overwrite the %s; write to another place",
             name, role == OUTPUT ? first->role : role);
    if (!has_clashed) clash = *error;
    has_clashed = true;
  }
  pthread_mutex_unlock(&lock);
  return status;
}

bfc_status claim_input_path(const char *path, const char *role, bfc_error *error) {
  struct stat file;
  bool exists = (strcmp(path, "-") == 0 ? fstat(STDIN_FILENO, &file) : stat(path, &file)) == 0;
  return exists ? claim_input(&file, path, role, error) : BFC_OK;
}

bfc_status claim_output(const struct stat *file, const char *name, bfc_error *error) {
  return claim_input(file, name, OUTPUT, error);
}

bfc_status claim_standard_output(bfc_error *error) {
  struct stat file;
  if (fstat(STDOUT_FILENO, &file) != 0 || !S_ISREG(file.st_mode)) return BFC_OK;
  if (fcntl(STDOUT_FILENO, F_GETFL) & O_APPEND) return BFC_OK;
  return claim_output(&file, "standard output", error);
}

bool claims_have_clashed(void) { return has_clashed; }

int report_clash(void) { return report(NULL, &clash); }

bool set_aside(const char *path, const char *successor) {
  const char *slash = strrchr(path, '/');
  char *copy = strdup(path);
  Text hidden = {0};
  struct stat file;
  pthread_mutex_lock(&lock);
  text_printf(&hidden, "%.*s.bfc-replaced-%ld-%zu", slash ? (int)(slash - path) + 1 : 0, path,
              (long)getpid(), asides.count);
  Claim *slot = stat(successor, &file) == 0 ? claim(&file, OUTPUT) : NULL;
  if (slot) *slot = (Claim){file.st_dev, file.st_ino, OUTPUT, copy};
  bool is_kept = slot && copy && !hidden.failed && RESERVE(asides, asides.count + 1) &&
                 (link(path, hidden.items) == 0 || rename(path, hidden.items) == 0) &&
                 PUSH(asides, (Aside){copy, hidden.items});
  if (slot && !is_kept) slot->path = NULL;
  pthread_mutex_unlock(&lock);
  if (!is_kept) free(copy), free(hidden.items);
  return is_kept;
}

void settle_claims(void) {
  pthread_mutex_lock(&lock);
  while (asides.count) {
    Aside aside = asides.items[--asides.count];
    if (!has_clashed) {
      unlink(aside.hidden);
    } else if (rename(aside.hidden, aside.path) != 0) {
      complain(0, "cannot put %s back; it is kept as %s", aside.path, aside.hidden);
    }
    free(aside.path);
    free(aside.hidden);
  }
  if (slots) memset(slots, 0, slot_count * sizeof *slots);
  pthread_mutex_unlock(&lock);
}
