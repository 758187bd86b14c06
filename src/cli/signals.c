#include "cli/signals.h"

#include <errno.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <sys/time.h>
#include <time.h>

#include "base/util.h"

// Nothing in bfc recurses deeply, and the usual 8 MiB a thread would use up a `ulimit -v`.
enum { STACK_SIZE = 1 << 20 };

static atomic_int stop_signal;
static _Atomic int64_t deadline;  // in microseconds of the clock, or 0

// The timer repeats, so a call that blocks just after one tick is interrupted by the next.
static void start_timer(double seconds) {
  struct timeval first = {(time_t)seconds,
                          (suseconds_t)((seconds - (double)(time_t)seconds) * 1e6)};
  struct timeval interval = {0, seconds ? 10000 : 0};
  if (seconds && !first.tv_sec && !first.tv_usec) first = interval;
  setitimer(ITIMER_REAL, &(struct itimerval){interval, first}, NULL);
}

// SIGALRM only interrupts. The clock says whether time is up, so one from outside changes nothing.
static void on_signal(int number) {
  if (number == SIGALRM) return;
  int saved = errno;
  stop_signal = number;
  start_timer(0.01);
  errno = saved;
}

// A parent may have left the alarm blocked or ignored.
static void catch_alarm(void) {
  sigset_t alarm;
  sigemptyset(&alarm);
  sigaddset(&alarm, SIGALRM);
  sigaction(SIGALRM, &(struct sigaction){.sa_handler = on_signal}, NULL);
  pthread_sigmask(SIG_UNBLOCK, &alarm, NULL);
}

static atomic_bool has_alarm;

void catch_signals(void) {
  static const int SIGNALS[] = {SIGINT, SIGTERM, SIGHUP, SIGXCPU};
  if (!atomic_exchange(&has_alarm, true)) catch_alarm();
  for (size_t i = 0; i < COUNT_OF(SIGNALS); i++) {
    struct sigaction before;
    sigaction(SIGNALS[i], &(struct sigaction){.sa_handler = on_signal}, &before);
    // What the parent ignores, as nohup does, stays ignored.
    if (before.sa_handler == SIG_IGN) sigaction(SIGNALS[i], &before, NULL);
  }
}

int caught_signal(void) { return stop_signal; }

void forget_signal(void) {
  set_deadline(0);
  start_timer(0);
  stop_signal = 0;
}

void obey_signal(void) {
  if (!stop_signal) return;
  fflush(NULL);
  signal(stop_signal, SIG_DFL);
  raise(stop_signal);
}

void set_deadline(double seconds) {
  if (!seconds && !deadline) return;
  if (!atomic_exchange(&has_alarm, true)) catch_alarm();
  seconds = MIN(seconds, 1e8);
  deadline = seconds ? (int64_t)((clock_seconds() + seconds) * 1e6) : 0;
  start_timer(seconds);
}

bool is_overdue(void) {
  return stop_signal || (deadline && (int64_t)(clock_seconds() * 1e6) >= deadline);
}

bool start_thread(pthread_t *thread, void *(*work)(void *), void *context) {
  pthread_attr_t attributes;
  if (pthread_attr_init(&attributes)) return false;
  pthread_attr_setstacksize(&attributes, STACK_SIZE);
  sigset_t all, before;
  sigfillset(&all);
  sigdelset(&all, SIGSEGV);
  pthread_sigmask(SIG_SETMASK, &all, &before);
  bool started = !pthread_create(thread, &attributes, work, context);
  pthread_sigmask(SIG_SETMASK, &before, NULL);
  pthread_attr_destroy(&attributes);
  return started;
}

void take_lock(pthread_mutex_t *lock) {
  enum { TRIES = 30, PAUSE = 100 };
  for (int i = 0; i < TRIES; i++) {
    if (!pthread_mutex_trylock(lock)) return;
    for (volatile int pause = 0; pause < PAUSE; pause = pause + 1) continue;
  }
  pthread_mutex_lock(lock);
}

void wait_at_most(pthread_cond_t *condition, pthread_mutex_t *lock, long milliseconds) {
  struct timespec until;
  clock_gettime(CLOCK_REALTIME, &until);
  until.tv_nsec += milliseconds * 1000000;
  until.tv_sec += until.tv_nsec / 1000000000;
  until.tv_nsec %= 1000000000;
  pthread_cond_timedwait(condition, lock, &until);
}
