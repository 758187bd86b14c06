// A hostile world: bad files, full disks, closed pipes, awkward descriptors and signals.
#include <fcntl.h>
#include <poll.h>
#include <pty.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <termios.h>
#include <unistd.h>

#include "../support/support.h"

enum { PATIENCE_MS = 60000 };

typedef struct {
  pid_t pid;
  int in, out;  // our ends
} Child;

typedef enum { PIPES, NON_BLOCKING, TERMINAL } Wiring;

static Child start(const char *command, Wiring wiring) {
  enter_test_folder();
  int in[2], out[2];
  Child child = {0};
  if (wiring == TERMINAL) {
    child.pid = forkpty(&child.in, NULL, NULL, NULL);
    child.out = child.in;
  } else {
    cr_assert(pipe2(in, O_CLOEXEC) == 0 && pipe2(out, O_CLOEXEC) == 0);
    if (wiring == NON_BLOCKING)
      fcntl(in[0], F_SETFL, O_NONBLOCK), fcntl(out[1], F_SETFL, O_NONBLOCK);
    child = (Child){fork(), in[1], out[0]};
    if (!child.pid) dup2(in[0], STDIN_FILENO), dup2(out[1], STDOUT_FILENO);
    close(in[0]);
    close(out[1]);
  }
  if (child.pid) return child;
  // A shell ignores these for what it runs in the background.
  signal(SIGINT, SIG_DFL);
  signal(SIGQUIT, SIG_DFL);
  signal(SIGTSTP, SIG_DFL);
  execlp("sh", "sh", "-c", command, NULL);
  _exit(127);
}

// Reads until `wanted` has come, or with NULL until the end. Returns the number of bytes.
static size_t await(const Child *child, const char *wanted) {
  Text seen = {0};
  char chunk[4096];
  ssize_t size;
  text_puts(&seen, "");
  while (!(wanted && strstr(seen.items, wanted)) &&
         poll(&(struct pollfd){child->out, POLLIN, 0}, 1, PATIENCE_MS) > 0 &&
         (size = read(child->out, chunk, sizeof chunk)) > 0) {
    text_append(&seen, chunk, (size_t)size);
  }
  cr_expect(!wanted || strstr(seen.items, wanted), "no '%s' in '%s'", wanted, seen.items);
  free(seen.items);
  return seen.count;
}

static void type(const Child *child, const char *text) {
  cr_assert(write(child->in, text, strlen(text)) == (ssize_t)strlen(text));
}

static int finish(const Child *child) {
  int status = -1;
  waitpid(child->pid, &status, 0);
  close(child->in);
  close(child->out);
  return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

#define PROMPT "++++++++[>++++++++<-]>-."
#define RUN "exec bfc --timeout=100 "

Test(faults, a_prompt_shows_before_a_read_blocks) {
  for (Wiring wiring = PIPES; wiring <= TERMINAL; wiring++) {
    Child child = start(RUN "-e '" PROMPT ",+.'", wiring);
    await(&child, "?");
    type(&child, "x\n");
    await(&child, "y");
    cr_expect_eq(finish(&child), 0);
  }
}

static bool takes_lines(const Child *child) {
  struct termios mode;
  cr_assert(tcgetattr(child->in, &mode) == 0);
  cr_expect_eq(!(mode.c_lflag & ICANON), !(mode.c_lflag & ECHO));
  return mode.c_lflag & ICANON;
}

// The shell outlasts bfc, so that the terminal can be looked at afterwards.
Test(faults, keys_come_at_once_and_the_terminal_is_restored) {
  static const char *const ENDINGS[][2] = {
      {"z", "status 0"}, {"\1", "status 3"}, {"\3", "status 130"}, {"\34", "status 131"}};
  for (size_t i = 0; i < COUNT_OF(ENDINGS); i++) {
    Child child =
        start("ulimit -c 0; trap : INT QUIT; bfc --keys --overflow=error --timeout=100 -e '" PROMPT
              ",+.,--'; echo status $?; read line",
              TERMINAL);
    await(&child, "?");
    type(&child, "x");
    cr_expect_eq(await(&child, "y"), 1);
    cr_expect(!takes_lines(&child));
    type(&child, ENDINGS[i][0]);
    await(&child, ENDINGS[i][1]);
    cr_expect(takes_lines(&child));
    type(&child, "\n");
    cr_expect_eq(finish(&child), 0);
  }
  expect_out(sh("printf x | bfc --keys -e ,."), 0, "x");
  expect_error(sh("bfc --keys --debug -e ,"), 2, "one plain run");
}

Test(faults, keys_let_go_of_the_terminal_while_stopped) {
  Child child = start("set -m; bfc --keys --timeout=100 -e '" PROMPT
                      ",+.'; echo resting; read line; "
                      "fg >/dev/null; echo status $?; read line",
                      TERMINAL);
  await(&child, "?");
  type(&child, "\32");
  await(&child, "resting");
  cr_expect(takes_lines(&child));
  type(&child, "\n");
  for (int waited = 0; takes_lines(&child) && waited < PATIENCE_MS; waited++) usleep(1000);
  type(&child, "x");
  await(&child, "ystatus 0");
  cr_expect(takes_lines(&child));
  type(&child, "\n");
  cr_expect_eq(finish(&child), 0);
}

Test(faults, a_full_non_blocking_pipe_loses_nothing) {
  Child child = start(RUN "-e '-[>-[>++++++++[.-]<-]<-]'", NON_BLOCKING);
  poll(&(struct pollfd){child.out, POLLIN, 0}, 1, PATIENCE_MS);
  usleep(100000);
  cr_expect_eq(await(&child, NULL), 255UL * 255 * 8);
  cr_expect_eq(finish(&child), 0);
}

Test(faults, output_shows_during_a_long_run_and_a_signal_ends_it) {
  static const int SIGNALS[] = {SIGINT, SIGTERM};
  static const char *const COMMANDS[] = {
      RUN "-e '" PROMPT "[]'", RUN "-O3 -e '" PROMPT "[>+<]'", RUN "-e '" PROMPT ",.'",
      "bfc --timeout=100 --emit=exe -o p -e '" PROMPT "[]' && exec $EMULATED ./p",
      "CC=cc bfc --timeout=100 --emit=exe -o p -e '" PROMPT "[]' && exec ./p"};
  for (size_t i = 0; i < COUNT_OF(COMMANDS) * 2; i++) {
    Child child = start(COMMANDS[i / 2], PIPES);
    await(&child, "?");
    kill(child.pid, SIGNALS[i % 2]);
    cr_expect_eq(finish(&child), 128 + SIGNALS[i % 2]);
  }
}

// The program copies its input slowly, and the file's offset shows how far it has got.
Test(faults, a_signal_keeps_all_output_so_far) {
  Child child = start(
      "head -c 60000 /dev/zero | tr '\\0' x >in; exec 3<in; "
      "bfc -O0 --timeout=100 -e ',[.>-[>-[-]<-]<,]' <&3 >out & "
      "until [ -s out ]; do sleep 0.01; done; kill $!; wait $! 2>/dev/null; "
      "echo $? $(cat out - <&3 | wc -c)",
      PIPES);
  char report[32] = "";
  cr_expect(read(child.out, report, sizeof report - 1) > 0);
  // One byte may have been read and not yet written.
  cr_expect(!strcmp(report, "143 60000\n") || !strcmp(report, "143 59999\n"), "got %s", report);
  finish(&child);
}

Test(faults, a_terminal_gets_colour_unless_refused) {
  Child child = start("TERM=xterm NO_COLOR= bfc -e ]; TERM=xterm NO_COLOR=1 bfc -e +]", TERMINAL);
  await(&child, "\33[1;31m^\33[0m\r\n-e:1:2: error: unmatched");
  cr_expect_eq(finish(&child), 1);
}

Test(faults, ctrl_c_breaks_into_the_debugger) {
  Child child = start("exec bfc --debug -e '" PROMPT ",+.[]'", TERMINAL);
  await(&child, "(bfc) ");
  type(&child, "continue\n");
  await(&child, "input> ");
  type(&child, "J\n");
  await(&child, "K");
  type(&child, "\3");
  await(&child, "(bfc) ");
  type(&child, "print\n");
  await(&child, "cell 1 = 75");
  type(&child, "quit\n");
  cr_expect_eq(finish(&child), 0);
}

Test(faults, a_batch_shows_progress_on_a_terminal) {
  Child child = start("bfc --batch \"$PROGRAMS/hello.bf\" \"$PROGRAMS/cat.bf\"", TERMINAL);
  await(&child, "[###############               ]  50%");
  cr_expect_eq(finish(&child), 0);
}

Test(faults, a_full_disk_is_named) {
  expect_error(sh("bfc -e '+.' >/dev/full"), 2, "No space left on device");
  expect_error(sh("bfc -e '+[.]' -o /dev/full"), 2, "No space left on device");
  expect_error(sh("bfc --emit=c -e + -o /dev/full"), 2, "No space left on device");
  expect_error(sh("bfc --help >/dev/full"), 2, "No space left on device");
  expect_error(sh("ulimit -f 1; bfc -e '+[.]' -o out"), 2, "File too large");
}

Test(faults, a_closed_pipe_ends_the_run_quietly) {
  expect_out(sh("exec 3>&1; bfc --timeout=100 -e '+[.]' 2>&3 | head -c 1"), 0, "\1");
  expect_out(sh("exec 3>&1; trap '' PIPE; bfc --timeout=100 -e '+[.]' 2>&3 | head -c 1"), 0, "\1");
}

Test(faults, a_bad_file_is_named) {
  expect_error(sh("mkdir d; bfc d"), 2, "cannot read d: Is a directory");
  expect_error(sh("bfc missing.bf"), 2, "cannot read missing.bf: No such file");
  expect_error(sh("ln -s loop loop; bfc loop"), 2, "cannot read loop");
  expect_error(sh("bfc -e , -i d"), 2, "Is a directory");
  expect_error(sh("bfc -e . -o d/e/f"), 2, "cannot write d/e/f");
  expect_error(sh("printf '\\177ELF\\0\\0]' | bfc -"), 1, "binary");
  if (geteuid())
    expect_error(sh("touch secret; chmod 0 secret; bfc secret"), 2, "Permission denied");
}

Test(faults, output_never_overwrites_what_is_read) {
  save_text("p.bf", ",.");
  save_text("in", "x");
  expect_error(sh("ln -s p.bf link; bfc p.bf -o link"), 2, "would overwrite the source");
  expect_error(sh("bfc --emit=c p.bf -o ./p.bf"), 2, "would overwrite the source");
  expect_error(sh("bfc p.bf -i in -o in"), 2, "would overwrite the input");
  expect_error(sh("bfc p.bf -o in <in"), 2, "would overwrite the input");
  expect_out(sh("cat p.bf in"), 0, ",.x");
}

static const char *const WAYS[] = {"run() { exec bfc \"$@\"; }",
                                   "run() { bfc --emit=exe -o p \"$@\" && exec $EMULATED ./p; }",
                                   "run() { CC=cc bfc --emit=exe -o p \"$@\" && exec ./p; }"};

Test(faults, ctrl_d_ends_the_input_once) {
  for (size_t i = 0; i < COUNT_OF(WAYS); i++) {
    char command[256];
    snprintf(command, sizeof command, "%s; run --timeout=100 -e '" PROMPT ",>" PROMPT ",+.'",
             WAYS[i]);
    Child child = start(command, TERMINAL);
    await(&child, "?");
    type(&child, "\4");
    await(&child, "?");
    type(&child, "x\n");
    await(&child, "y");
    cr_expect_eq(finish(&child), 0);
  }
}

Test(faults, the_time_limit_outlasts_blocked_signals_and_opens) {
  for (size_t i = 0; i < COUNT_OF(WAYS); i++) {
    char command[256];
    sigset_t alarm;
    sigemptyset(&alarm);
    sigaddset(&alarm, SIGALRM);
    sigprocmask(SIG_BLOCK, &alarm, NULL);
    snprintf(command, sizeof command, "%s; run --timeout=0.1 -e , 2>&1", WAYS[i]);
    Child child = start(command, PIPES);
    await(&child, "time limit");
    cr_expect_eq(finish(&child), 4);
    sigprocmask(SIG_UNBLOCK, &alarm, NULL);
  }
  static const char *const WAITS[] = {"-e , -i", "-e . -o", "", "-e + --syntax",
                                      "-e + --emit=c -o"};
  sh("mkfifo fifo");
  for (size_t i = 0; i < COUNT_OF(WAITS); i++) {
    expect_error(sh("bfc --timeout=0.05 %s fifo", WAITS[i]), 4, "time limit");
  }
}

Test(faults, cpu_time_leaves_out_waiting) {
  for (size_t i = 0; i < COUNT_OF(WAYS); i++) {
    expect_error(sh("%s; run --cpu-time=0.05 -e '+[]'", WAYS[i]), 4, "CPU time");
  }
  expect_out(sh("{ sleep 0.6; echo x; } | bfc --cpu-time=0.5 -e ',.-[>-[-]<-]'"), 0, "x");
}

Test(faults, an_executable_treats_files_as_bfc_does) {
  for (size_t i = 0; i < COUNT_OF(WAYS); i++) {
    expect_out(sh("%s; echo abc >in; { (run -e ,.); cat; } <in", WAYS[i]), 0, "abc\n");
  }
  expect_error(sh("CC=cc bfc --emit=exe -o p --max-output=1M -e '+[.]'; ulimit -f 1; ./p >big"), 2,
               "too large");
  expect_out(sh("CC='A=1 cc -DB=\"c d\"' bfc --emit=exe -o p -e +. && ./p"), 0, "\1");
}
