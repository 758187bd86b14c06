#include "support.h"

#include <fcntl.h>
#include <stdarg.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

static char folder[] = "/tmp/bfc-test-XXXXXX";

static int run_shell(const char *command) {
  pid_t child = fork();
  if (!child) {
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){1U << 31, 1U << 31});
    execlp("timeout", "timeout", "-s", "KILL", "300", "sh", "-c", command, NULL);
    _exit(127);
  }
  int status = -1;
  waitpid(child, &status, 0);
  return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

__attribute__((destructor)) static void remove_folder(void) {
  if (strstr(folder, "XXXXXX")) return;
  char command[64];
  snprintf(command, sizeof command, "rm -rf %s", folder);
  run_shell(command);
}

void enter_test_folder(void) {
  if (!strstr(folder, "XXXXXX")) return;
  const char *bfc = getenv("BFC");
  cr_assert(bfc, "run the tests with `make test`");
  cr_assert(mkdtemp(folder) && chdir(folder) == 0);
  cr_assert(run_shell("mkdir .bin && ln -s \"$BFC\" .bin/bfc") == 0);
  char path[8192];
  snprintf(path, sizeof path, "%s/.bin:%s", folder, getenv("PATH"));
  setenv("PATH", path, true);
  unsetenv("CC");  // which changes how executables are made
}

void save(const char *path, const void *data, size_t size) {
  enter_test_folder();
  FILE *file = fopen(path, "wb");
  cr_assert(file && fwrite(data, 1, size, file) == size && fclose(file) == 0);
}

void save_text(const char *path, const char *text) { save(path, text, strlen(text)); }

static void load(const char *path, Text *text) {
  char chunk[1 << 16];
  int fd = open(path, O_RDONLY);
  text->count = 0;
  text_puts(text, "");
  for (ssize_t size; (size = read(fd, chunk, sizeof chunk)) > 0;)
    text_append(text, chunk, (size_t)size);
  close(fd);
}

const Result *sh(const char *format, ...) {
  static Result result;
  char *command;
  va_list arguments;
  va_start(arguments, format);
  int size = vasprintf(&command, format, arguments);
  va_end(arguments);
  cr_assert(size >= 0);
  enter_test_folder();
  result.command.count = 0;
  text_printf(&result.command, "exec </dev/null >.out 2>.err; %s", command);
  free(command);
  result.status = run_shell(result.command.items);
  load(".out", &result.out);
  load(".err", &result.err);
  return &result;
}

static void expect_result(const Result *result, int status, bool holds, const char *wanted) {
  cr_expect(
      result->status == status && holds,
      "%.600s\n  wanted status %d and '%.300s'\n  got status %d, output '%.600s', errors '%.600s'",
      result->command.items, status, wanted, result->status, result->out.items, result->err.items);
}

void expect_bytes(const Result *result, int status, const void *out, size_t size) {
  expect_result(result, status, result->out.count == size && !memcmp(result->out.items, out, size),
                out);
}

void expect_out(const Result *result, int status, const char *out) {
  expect_bytes(result, status, out, strlen(out));
}

void expect_error(const Result *result, int status, const char *part) {
  expect_result(result, status, strstr(result->err.items, part), part);
}

void expect_shown(const Result *result, int status, const char *part) {
  expect_result(result, status, strstr(result->out.items, part), part);
}

bool is_plain_build(void) {
  return !getenv("EMULATED") && sh("grep -q __sanitizer \"$BFC\"")->status != 0;
}

void require_plain_build(void) {
  if (!is_plain_build()) cr_skip_test("needs a plain build");
}

void require_command(const char *name) {
  if (sh("command -v %s", name)->status) cr_skip_test("needs %s", name);
}

void require_json(void) {
  if (sh("bfc --batch --jobs-file -")->status == 0) return;
  expect_error(sh("bfc --batch --jobs-file -"), 2, "make deps");
  cr_skip_test("built without Jansson");
}

void make_jobs(int count) {
  require_json();
  save_text("reverse.bf", ">,[>,]<[.<]");
  sh("seq %d | sed 's/.*/{\"id\":\"n&\",\"path\":\"reverse.bf\",\"input\":\"&\"}/' >jobs", count);
}

bfc_options *make_options(const char *settings) {
  bfc_options *options = bfc_options_new(NULL);
  char name[32], value[64];
  bfc_error error = {0};
  for (int used; sscanf(settings, " %31[^=]=%63s%n", name, value, &used) == 2; settings += used) {
    cr_assert(bfc_options_set(options, name, value, &error) == BFC_OK, "%s", error.message);
  }
  return options;
}

bfc_program *compile(const char *code, const char *settings) {
  bfc_options *options = make_options(settings);
  bfc_error error = {0};
  bfc_program *program = bfc_compile(code, strlen(code), options, &error);
  bfc_options_free(options);
  cr_assert(program, "%s", error.message);
  return program;
}
