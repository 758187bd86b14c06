// The signals that ask bfc to stop, and the deadline that ends a blocked call.
#pragma once

#include <pthread.h>
#include <stdbool.h>

// From now on SIGINT, SIGTERM, SIGHUP and SIGXCPU are noted, so that output can be saved first.
void catch_signals(void);
int caught_signal(void);
void forget_signal(void);

// Ends the process as the caught signal would have, if there was one.
void obey_signal(void);

// From this many seconds on, or never if that is 0, blocked calls of the main thread fail with
// EINTR.
void set_deadline(double seconds);

// Whether the deadline has passed, or a signal was caught.
bool is_overdue(void);

// Starts a thread that takes no signals, so that they reach the main one. Returns false on failure.
bool start_thread(pthread_t *thread, void *(*work)(void *), void *context);

// For a lock that is only ever held briefly: it tries for a while before it sleeps.
void take_lock(pthread_mutex_t *lock);

// Waits on a condition, but no longer than this.
void wait_at_most(pthread_cond_t *condition, pthread_mutex_t *lock, long milliseconds);
