#include "cli/keys.h"

#include <errno.h>
#include <signal.h>
#include <termios.h>
#include <unistd.h>

#include "base/util.h"

static volatile sig_atomic_t terminal = -1;
static struct termios usual, for_keys;

// A job in the background must leave the terminal to the one in front.
static void apply(const struct termios *mode) {
  if (terminal < 0) return;
  pid_t owner = tcgetpgrp(terminal);
  if (owner < 0 || owner == getpgrp()) tcsetattr(terminal, TCSANOW, mode);
}

static void handle(int number, void (*handler)(int), int flags) {
  sigaction(number, &(struct sigaction){.sa_handler = handler, .sa_flags = flags}, NULL);
}

// The signal then does what it would have. Only a stop comes back from that.
static void on_leaving(int number) {
  int saved = errno;
  apply(&usual);
  handle(number, SIG_DFL, 0);
  raise(number);
  handle(number, on_leaving, SA_NODEFER);
  apply(&for_keys);
  errno = saved;
}

static void on_continuing(int number) {
  int saved = errno;
  (void)number;
  apply(&for_keys);
  errno = saved;
}

void begin_keys(int fd) {
  // signals.c catches the others, and the run then ends as usual.
  static const int SIGNALS[] = {SIGTSTP, SIGQUIT, SIGPIPE, SIGUSR1, SIGUSR2,
                                SIGABRT, SIGSEGV, SIGBUS,  SIGILL,  SIGFPE};
  if (tcgetattr(fd, &usual) != 0) return;
  for_keys = usual;
  for_keys.c_lflag &= ~(tcflag_t)(ICANON | ECHO);
  for_keys.c_cc[VMIN] = 1;
  for_keys.c_cc[VTIME] = 0;
  terminal = fd;
  for (size_t i = 0; i < COUNT_OF(SIGNALS); i++) {
    struct sigaction before;
    sigaction(SIGNALS[i], NULL, &before);
    if (before.sa_handler == SIG_DFL) handle(SIGNALS[i], on_leaving, SA_NODEFER);
  }
  handle(SIGCONT, on_continuing, 0);
  apply(&for_keys);
}

void end_keys(void) {
  for_keys = usual;
  apply(&usual);
  terminal = -1;
}
