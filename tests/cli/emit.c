// Emitted C, JavaScript and executables, compiled and run.
#include <stdlib.h>

#include "../differential/differential.h"
#include "../support/support.h"
#include "ways.h"

// Output, dumps, status and the position of any error.
#define OBSERVED                                                                                 \
  " <input >out 2>err; echo $?; cat out; grep ^pointer err; grep -o '^p.bf:[0-9][0-9:]* error' " \
  "err; true"

static void compare_generated(const char *way) {
  const char *volume = getenv("EMITTED_CASES");
  Case test = {0};
  bfc_run *run = NULL;
  for (uint64_t seed = 0, left = volume ? strtoull(volume, NULL, 10) : 40; left; seed++) {
    generate_case(&test, seed);
    test.cell = bfc_choice("cell", seed % 4, NULL);
    test.tape = bfc_choice("tape", seed % 7 % 5, NULL);
    if (compare_one(&run, &test, &(Variant){0}) != AGREED) continue;
    left--;
    save("p.bf", test.code.items, test.code.count);
    save("input", test.input.count ? test.input.items : "", test.input.count);
    char flags[128];
    snprintf(flags, sizeof flags, "--ext=if,dump --cell=%s --tape=%s --tape-size=%u --eof=%s p.bf",
             test.cell, test.tape, test.tape_size, test.eof);
    const Result *reference = sh("bfc %s --engine=reference" OBSERVED, flags);
    Text expected = {0};
    text_append(&expected, reference->out.items, reference->out.count);
    expect_bytes(sh("bfc %s %s" OBSERVED, flags, way), 0, expected.items, expected.count);
    free(expected.items);
  }
  bfc_run_free(run);
  case_free(&test);
}

// Long and deep enough to be cut into parts, with a name and a comment that try to be code.
static void check_awkward_programs(const char *way) {
  expect_out(sh("bfc \"$PROGRAMS/mandelbrot.bf\" %s | cmp - \"$PROGRAMS/mandelbrot.out\"", way), 0,
             "");
  expect_out(sh("{ echo +; yes '[>+' | head -n 1500; echo .; yes '<-]' | head -n 1500; } >p.bf; "
                "bfc -fno-evaluate --tape=right p.bf %s",
                way),
             0, "\1");
  save_text("*\"\\%s`${x}`?\?=\n\xC3\xA9.bf", "\xC3\xA9 */ \" \\\r\n\xE5\xAD\x97 <+");
  const Result *result = sh("bfc --tape=right ./*x*.bf %s", way);
  expect_error(result, 3, "*\"\\%s`${x}`?\?=");
  expect_error(result, 3, "\xC3\xA9.bf:2:4: error: ");
  expect_error(sh("bfc -e '+.' %s >/dev/full", way), 2, "o space left on device");
}

Test(emit, c_agrees_on_generated_programs) { compare_generated(AS_C); }
Test(emit, c_takes_awkward_programs) { check_awkward_programs(AS_C); }

Test(emit, javascript_agrees_on_generated_programs) {
  require_command("node");
  compare_generated(AS_JS);
}

Test(emit, javascript_takes_awkward_programs) {
  require_command("node");
  check_awkward_programs(AS_JS);
}

Test(emit, webassembly_agrees_on_generated_programs) {
  require_command("node");
  compare_generated(AS_WASM);
}

Test(emit, webassembly_takes_awkward_programs) {
  require_command("node");
  check_awkward_programs(AS_WASM);
  expect_error(sh("bfc --cpu-time=0.2 -e '+[]' " AS_WASM), 4, "CPU time");
  expect_error(sh("bfc -e '+[,+]' --timeout=0.1 " AS_WASM), 4, "keeps reading");
}

Test(emit, javascript_is_a_module) {
  require_command("node");
  save_text("use.mjs",
            "import run from './p.mjs';\n"
            "const text = (bytes) => new TextDecoder().decode(bytes);\n"
            "console.log(text(run('ab\\0')), text(run(Uint8Array.of(99, 0))));\n"
            "try { run('d'); } catch (error) { console.log(error.status, text(error.output)); }\n");
  expect_out(sh("bfc --emit=js --eof=error -e ',[.,]' -o p.mjs && node use.mjs"), 0, "ab c\n3 d\n");
}

Test(emit, an_executable_agrees_on_generated_programs) { compare_generated(AS_EXECUTABLE); }
Test(emit, an_executable_takes_awkward_programs) { check_awkward_programs(AS_EXECUTABLE); }

Test(emit, an_executable_needs_no_compiler_and_keeps_its_options) {
  save_text("words", "+ up\n- down\n< back\n> on\n[ do\n] od\n. say\n, hear\n");
  expect_out(sh("PATH=/nowhere \"$BFC\" --emit=exe --syntax=words --eof=minus-one --max-output=2 "
                "-e 'hear do say od' -o p && rm words && " RUN_EMITTED "./p --help"),
             4, "\377\377");
  expect_error(
      sh("bfc --emit=exe --timeout=0.05 -e , -o p && mkfifo idle && " RUN_EMITTED "./p <>idle"), 4,
      "time limit");
}

Test(emit, a_named_compiler_makes_the_executable) {
  expect_out(sh("CC=cc bfc --emit=exe \"$PROGRAMS/rot13.bf\" -o 'a b' && printf abc | './a b'"), 0,
             "nop");
  expect_error(sh("bfc --emit=exe -e +"), 2, "needs -o");
}

Test(emit, a_failure_leaves_the_old_file) {
  save_text("p", "old");
  expect_error(sh("CC=no-such-compiler bfc --emit=exe -e + -o p"), 2, "needs a C compiler");
  expect_error(sh("CC=false bfc --emit=exe -e + -o p"), 2, "the C compiler failed");
  expect_error(sh("ulimit -f 1; bfc --emit=c -e + -o p"), 2, "File too large");
  expect_out(sh("cat p; ls -A | grep bfc"), 1, "old");
}

Test(emit, javascript_in_a_bundle_waits_to_be_called) {
  require_command("node");
  expect_out(
      sh("bfc --emit=js -e '+.,.' >bundle.mjs; "
         "echo 'console.log(run(Uint8Array.of(7).buffer).join())' >>bundle.mjs; node bundle.mjs"),
      0, "1,7\n");
  expect_error(sh("bfc --cpu-time=0.05 -e '+[]' " AS_JS), 4, "CPU time");
}
