// Runs one program on the process's streams.
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/cli.h"
#include "cli/keys.h"
#include "cli/signals.h"
#include "cli/streams.h"

enum {
  FUEL_PER_LOOK = 1 << 22,  // a few milliseconds between looks for a signal
  SUSPICIOUS_READS = 1000,
};

static void suggest_other_modes(const char *current) {
  static const char *const MODES[] = {"zero", "unchanged", "minus-one"};
  const char *others[COUNT_OF(MODES)] = {0}, **next = others;
  for (size_t i = 0; i < COUNT_OF(MODES); i++) {
    if (strcmp(MODES[i], current) != 0) *next++ = MODES[i];
  }
  complain(0,
           "the program keeps reading at the end of input; it may expect another "
           "convention: try --eof=%s or --eof=%s",
           others[0], others[1]);
}

static bfc_status run_to_end(bfc_run *run, const char *eof) {
  bool hinted = false;
  for (;;) {
    bfc_status status = bfc_resume(run, FUEL_PER_LOOK);
    if (!hinted && bfc_count(run, BFC_READS_AT_END) >= SUSPICIOUS_READS) {
      hinted = true;
      suggest_other_modes(eof ? eof : "zero");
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
  set_deadline(arguments->patience);
  int status = open_input(&input, arguments->input);
  if (!status) status = open_output(&output, arguments->output);
  if (status) return status;
  bfc_run *run = bfc_run_new(program);
  if (!run) return complain(BFC_LIMIT, "out of memory");
  bfc_set_reader(run, stream_read_input, &input);
  bfc_set_writer(run, stream_write, &output, isatty(output.fd));
  bfc_set_dump_writer(run, stream_write, &errors);
  catch_signals();
  set_deadline(arguments->patience);

  if (!arguments->check && !arguments->emit) {
    if (arguments->keys) begin_keys(input.fd);
    status = (int)run_to_end(run, arguments->eof);
    end_keys();
  }
  if (output.fd != STDOUT_FILENO && close(output.fd) != 0 && !output.error) output.error = errno;
  if (output.error || errors.error) {
    status = report_stream(output.error ? &output : &errors, "write");
  } else if (input.error) {
    status = report_stream(&input, "read");
  } else if (status && status < BFC_PAUSED) {
    report(name, bfc_run_error(run));
  }
  // The next command that shares a seekable input gets what this one did not take.
  off_t unread = (off_t)bfc_count(run, BFC_BYTES_UNREAD);
  bool from_stream = !arguments->strip_cr && bfc_own_input(program) < 0;
  if (unread && from_stream) lseek(input.fd, -unread, SEEK_CUR);
  print_report(run, "tape", arguments->show_tape);
  print_report(run, "profile", arguments->profile);
  print_report(run, "stats", arguments->stats);
  // The process is about to end, which is the quicker way to give back the tape.
  __attribute__((unused)) static bfc_run *volatile left_to_exit;
  left_to_exit = run;
  obey_signal();
  return status;
}
