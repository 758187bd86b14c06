// The payload is an ordinary section in a segment of its own, so the kernel loads it with the rest,
// and strip and objcopy keep it. The copy's LOCATOR is patched to say where it lies.
#include "cli/payload.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifdef __linux__
#include <link.h>
#include <sys/auxv.h>

typedef ElfW(Ehdr) Header;
typedef ElfW(Phdr) Segment;
typedef ElfW(Shdr) Section;

typedef struct {
  uint64_t distance;  // from the locator itself, so that it holds wherever the file is loaded
  uint64_t size;
} Locator;

// Not 0, or it would take no room in the file.
enum { NO_PAYLOAD = 1 };
static volatile Locator LOCATOR = {NO_PAYLOAD, 0};

// The payload takes the place of a note in the list of segments, and some toolchains write none.
__attribute__((used, section(".note.bfc"), aligned(4))) static const struct {
  uint32_t name_size, content_size, type;
  char name[4];
} SPARE_NOTE = {4, 0, 1, "bfc"};

const void *find_own_payload(size_t *size) {
  if (LOCATOR.distance == NO_PAYLOAD) return NULL;
  *size = (size_t)LOCATOR.size;
  // NOLINTNEXTLINE(performance-no-int-to-ptr)
  return (const void *)((uintptr_t)&LOCATOR + LOCATOR.distance);
}

// Fails if the file is not what this process runs, as under a loader that was started by name.
static bool read_own_executable(Text *out) {
  FILE *file = fopen("/proc/self/exe", "rb");
  char chunk[1 << 14];
  for (size_t size; file && (size = fread(chunk, 1, sizeof chunk, file));)
    text_append(out, chunk, size);
  bool is_read = file && !ferror(file) && !out->failed && out->count >= sizeof(Header);
  if (file) fclose(file);
  if (!is_read) return false;
  const Header *header = (const Header *)out->items;
  const void *segments = (const void *)getauxval(AT_PHDR);  // NOLINT(performance-no-int-to-ptr)
  size_t size = getauxval(AT_PHNUM) * sizeof(Segment);
  return header->e_phoff + size <= out->count &&
         header->e_shoff + header->e_shnum * sizeof(Section) <= out->count &&
         memcmp(out->items + header->e_phoff, segments, size) == 0;
}

static size_t round_up(size_t size, size_t unit) { return (size + unit - 1) / unit * unit; }

static void pad_to(Text *out, size_t unit) {
  size_t padding = round_up(out->count, unit) - out->count;
  char *room = text_extend(out, padding);
  if (room) memset(room, 0, padding);
}

// Lists the segment and patches the locator. Returns a segment of type 0 if there is no room.
static Segment add_segment(Text *file, size_t size) {
  const Header *header = (const Header *)file->items;
  Segment *segments = (Segment *)(file->items + header->e_phoff), *note = NULL, *last = NULL;
  size_t locator = (uintptr_t)&LOCATOR - (getauxval(AT_ENTRY) - header->e_entry), in_file = 0;
  for (Segment *segment = segments; segment < segments + header->e_phnum; segment++) {
    if (segment->p_type == PT_NOTE) note = segment;
    if (segment->p_type != PT_LOAD) continue;
    if (locator - segment->p_vaddr < segment->p_filesz)
      in_file = segment->p_offset + locator - segment->p_vaddr;
    last = segment;
    note = NULL;  // loaded segments must be listed in the order of their addresses
  }
  if (!note || !in_file) return (Segment){0};
  size_t address = round_up(last->p_vaddr + last->p_memsz, last->p_align);
  memcpy(file->items + in_file, &(Locator){address - locator, size}, sizeof(Locator));
  return *note = (Segment){.p_type = PT_LOAD,
                           .p_flags = PF_R,
                           .p_offset = round_up(file->count, last->p_align),
                           .p_vaddr = address,
                           .p_paddr = address,
                           .p_filesz = size,
                           .p_memsz = size,
                           .p_align = last->p_align};
}

// The source is the text itself, which may move as it grows.
static void append_own_part(Text *file, size_t from, size_t size) {
  char *room = text_extend(file, size);
  if (room) memcpy(room, file->items + from, size);
}

// Both the names and the list of sections are written again, one longer.
static void add_section(Text *file, const Segment *segment) {
  static const char NAME[] = ".bfc.program";
  Header header;
  Section names;
  memcpy(&header, file->items, sizeof header);
  if (header.e_shstrndx >= header.e_shnum) return;
  memcpy(&names, file->items + header.e_shoff + header.e_shstrndx * sizeof names, sizeof names);
  Section added = {.sh_name = (uint32_t)names.sh_size,
                   .sh_type = SHT_PROGBITS,
                   .sh_flags = SHF_ALLOC,
                   .sh_addr = segment->p_vaddr,
                   .sh_offset = segment->p_offset,
                   .sh_size = segment->p_filesz,
                   .sh_addralign = 1};
  append_own_part(file, names.sh_offset, names.sh_size);
  text_append(file, NAME, sizeof NAME);
  names.sh_size += sizeof NAME;
  names.sh_offset = file->count - names.sh_size;
  pad_to(file, sizeof(size_t));
  size_t list = file->count;
  append_own_part(file, header.e_shoff, header.e_shnum++ * sizeof(Section));
  text_append(file, &added, sizeof added);
  if (file->failed) return;
  header.e_shoff = list;
  memcpy(file->items + list + header.e_shstrndx * sizeof names, &names, sizeof names);
  memcpy(file->items, &header, sizeof header);
}

bool copy_self_with_payload(const void *payload, size_t size, Text *out) {
  Segment segment = read_own_executable(out) ? add_segment(out, size) : (Segment){0};
  if (!segment.p_type) {
    free(out->items);
    *out = (Text){0};
    return false;
  }
  pad_to(out, segment.p_align);
  text_append(out, payload, size);
  if (!out->failed) add_section(out, &segment);
  return true;
}
#else
const void *find_own_payload(size_t *size) { return (void)size, NULL; }
bool copy_self_with_payload(const void *payload, size_t size, Text *out) {
  return (void)payload, (void)size, (void)out, false;
}
#endif
