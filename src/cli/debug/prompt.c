// Reads the debugger's commands. libedit is loaded only here and only if it is installed, so bfc
// neither needs it to build nor pays for it at start-up.
#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/debug/debugger.h"

static char *(*edit_line)(const char *text);
static int (*add_to_history)(const char *line);

static bool has_editor(void) {
  static const char *const NAMES[] = {"libedit.so.2", "libedit.so.0", "libedit.dylib"};
  for (size_t i = 0; i < COUNT_OF(NAMES) && !edit_line; i++) {
    void *library = dlopen(NAMES[i], RTLD_NOW);
    if (!library) continue;
    edit_line = dlsym(library, "readline");
    add_to_history = dlsym(library, "add_history");
  }
  return edit_line && add_to_history;
}

// A line ends with LF, CR or both.
static char *read_line(FILE *stream) {
  static int last_end;
  Text line = {0};
  int byte = last_end == '\r' ? getc(stream) : '\n';
  if (byte != '\n') ungetc(byte, stream);
  while ((byte = getc(stream)) != EOF && byte != '\n' && byte != '\r') {
    text_append(&line, &(char){(char)byte}, 1);
  }
  last_end = byte;
  clearerr(stream);
  return byte == EOF && !line.count ? NULL : text_finish(&line, NULL);
}

char *prompt(FILE *stream, const char *text) {
  bool is_terminal = isatty(fileno(stream));
  bool is_edited = is_terminal && stream == stdin && isatty(STDOUT_FILENO) && has_editor();
  fflush(stdout);
  if (is_terminal && !is_edited) fputs(text, stderr);
  char *line = is_edited ? edit_line(text) : read_line(stream);
  if (is_edited && line && *line) add_to_history(line);
  // After Ctrl-D, the shell's prompt should have a line of its own.
  if (is_terminal && !line && !caught_signal()) fputs("\n", stderr);
  return line;
}
