// Many threads on one program. The batch tests do the same under ThreadSanitizer.
#include <pthread.h>

#include "../support/support.h"

enum { THREADS = 8, RUNS = 200 };

static void *multiply_often(void *program) {
  bfc_run *run = bfc_run_new(program);
  bool is_right = true;
  for (int i = 0; i < RUNS; i++) {
    size_t size;
    bfc_reset(run, program);
    bfc_feed(run, (uint8_t[]){(uint8_t)i, 3}, 2);
    is_right &= !bfc_resume(run, BFC_UNLIMITED) && *bfc_output(run, &size) == (uint8_t)(3 * i);
  }
  bfc_run_free(run);
  return is_right ? program : NULL;
}

Test(threads, share_a_program) {
  const char *settings[] = {"engine=reference",           "level=2",     "level=3",
                            "engine=tail tape=right",     "profile=yes", "speculation=eager",
                            "speculation=brittle level=3"};
  for (size_t i = 0; i < COUNT_OF(settings); i++) {
    bfc_program *program = compile(",>,<[->[->+>+<<]>>[-<<+>>]<<<]>>.<<<>", settings[i]);
    pthread_t threads[THREADS];
    for (int t = 0; t < THREADS; t++) pthread_create(&threads[t], NULL, multiply_often, program);
    for (int t = 0; t < THREADS; t++) {
      void *result;
      pthread_join(threads[t], &result);
      cr_expect_eq(result, program);
    }
    bfc_program_free(program);
  }
}
