// Runs one program on the process's streams.
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/streams.h"

enum {
  FUEL_PER_LOOK = 1 << 22,  // a few milliseconds between looks for a signal
  SUSPICIOUS_READS = 1000,
};

static bfc_status run_to_end(bfc_run *run) {
  bool hinted = false;
  for (;;) {
    bfc_status status = bfc_resume(run, FUEL_PER_LOOK);
    if (!hinted && bfc_count(run, BFC_READS_AT_END) >= SUSPICIOUS_READS) {
      hinted = true;
      complain(0,
               "the program keeps reading at the end of input; it may expect another "
               "convention: try --eof=unchanged or --eof=minus-one");
    }
    if (status < BFC_PAUSED || caught_signal()) return status;
  }
}

static void print_report(const bfc_run *run, const char *kind, const char *format) {
  if (!format) return;
  char name[16];
  snprintf(name, sizeof name, "%s%s", kind, strcmp(format, "json") == 0 ? "-json" : "");
  bfc_error error;
  char *text = bfc_report(run, name, &error);
  if (text) {
    stream_write(&(Stream){STDERR_FILENO, "", 0}, text, strlen(text));
  } else {
    report(NULL, &error);
  }
  free(text);
}

int run_program(const Arguments *arguments, const bfc_program *program, const char *name) {
  Stream input, output, errors = {STDERR_FILENO, "standard error", 0};
  if (open_input(&input, arguments->input) || open_output(&output, arguments->output)) {
    return BFC_BAD_USAGE;
  }
  bfc_run *run = bfc_run_new(program);
  if (!run) return complain(BFC_LIMIT, "out of memory");
  bfc_set_reader(run, stream_read, &input);
  bfc_set_writer(run, stream_write, &output, isatty(output.fd));
  bfc_set_dump_writer(run, stream_write, &errors);
  catch_signals();
  if (arguments->timeout) wake_after(strtod(arguments->timeout, NULL));

  int status = (int)(arguments->check || arguments->emit ? BFC_OK : run_to_end(run));
  if (output.fd != STDOUT_FILENO && close(output.fd) != 0 && !output.error) output.error = errno;
  if (output.error || input.error) {
    status = output.error ? report_stream(&output, "write") : report_stream(&input, "read");
  } else if (status && status < BFC_PAUSED) {
    report(name, bfc_run_error(run));
  }
  // The next command that shares a seekable input gets what this one did not take.
  off_t unread = (off_t)bfc_count(run, BFC_BYTES_UNREAD);
  bool from_stream =
      !arguments->strip_cr && !(arguments->extensions && strstr(arguments->extensions, "bang"));
  if (unread && from_stream) lseek(input.fd, -unread, SEEK_CUR);
  print_report(run, "profile", arguments->profile);
  print_report(run, "stats", arguments->stats);
  bfc_run_free(run);
  obey_signal();
  return status;
}
