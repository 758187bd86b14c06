// --emit: writes the program out.
#include <stdlib.h>
#include <string.h>

#include "cli/streams.h"

int emit_program(const Arguments *arguments, const bfc_program *program) {
  bfc_error error;
  char *text = bfc_emit(program, arguments->emit, &error);
  if (!text) return report(NULL, &error);
  int status = 0;
  if (!arguments->output || strcmp(arguments->output, "-") == 0) {
    Stream output;
    open_output(&output, NULL);
    stream_write(&output, text, strlen(text));
    status = report_stream(&output, "write");
  } else if (replace_file(arguments->output, text, strlen(text), 0666, &error)) {
    status = report(NULL, &error);
  }
  free(text);
  return status;
}
