// perf reads /tmp/perf-PID.map: a line for each range of code, with its address, size and name.
#include "native/native.h"

#if HAS_NATIVE_CODE
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static void describe(const Fragment *fragment, const uint8_t *address, const PlaceIndex *places,
                     Text *out) {
  for (size_t i = 0; i + 1 < fragment->landmarks.count; i++) {
    const Landmark *mark = &fragment->landmarks.items[i];
    if (mark[1].offset == mark->offset) continue;
    text_printf(out, "%" PRIxPTR " %x ", (uintptr_t)(address + mark->offset),
                mark[1].offset - mark->offset);
    if (mark->position == NO_LOOP) {
      text_puts(out, "bf_outside_loops\n");
    } else {
      Place place = places_find(places, mark->position);
      text_printf(out, "bf_loop_at_%u:%u\n", place.line, place.column);
    }
  }
}

// The map is an aid, so a failure to write it does not stop the run.
void write_perf_map(const Native *native, const Fragment *fragment, const uint8_t *address) {
  PlaceIndex places;
  if (!places_build(&places, native->source)) return;
  Text lines = {0};
  describe(fragment, address, &places, &lines);
  char path[40];
  snprintf(path, sizeof path, "/tmp/perf-%ld.map", (long)getpid());
  int fd = open(path, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC | O_NOFOLLOW, 0600);
  if (fd >= 0) {
    if (!lines.failed) (void)!write(fd, lines.items, lines.count);
    close(fd);
  }
  free(lines.items);
  free(places.marks);
}
#endif
