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

Test(emit, an_executable_is_an_ordinary_elf_file) {
  static const char *const TOOLS[] = {"cp p q; strip q", "install -s p q", "objcopy p q",
                                      "objcopy --strip-unneeded -R .comment p q; strip q"};
  if (getenv("EMULATED")) cr_skip_test("the tools are for another CPU");
  sh("bfc --emit=exe \"$PROGRAMS/rot13.bf\" -o p");
  for (size_t i = 0; i < COUNT_OF(TOOLS); i++)
    expect_out(sh("{ %s; } 2>&1; printf abc | ./q", TOOLS[i]), 0, "nop");
  expect_out(sh("readelf -lW p | awk '$1 == \"LOAD\" { print $NF }' | sort -u | wc -l"), 0, "1\n");
}

Test(emit, a_static_position_independent_bfc_makes_executables) {
  require_plain_build();
  if (getenv("MUSL")) cr_skip_test("links with the system's compiler");
  expect_out(sh("cc -static-pie -o static $(cat \"${BFC%%/*}/bfc.objects\") -pthread -ljansson; "
                "./static --emit=exe -e '+++.' -o p && strip p && ./p"),
             0, "\3");
}

Test(emit, whatever_holds_the_runtime_holds_the_licence) {
  expect_out(sh("for t in exe c js wasm; do bfc --emit=$t -e + -o p.$t; done; "
                "CC=cc bfc --emit=exe -e + -o p.cc; grep -L 'Permission is hereby' p.* | wc -l"),
             0, "0\n");
}

// The host is a mock whose standard output is a device like /dev/null, and which has no clock.
Test(emit, webassembly_uses_wasi_as_it_is_specified) {
  require_command("node");
  save_text(
      "host.cjs",
      "let writes = 0;\n"
      "const view = () => new DataView(instance.exports.memory.buffer);\n"
      "const wasi_snapshot_preview1 = { fd_read: () => 8, poll_oneoff: () => 0,\n"
      "  clock_time_get: () => 28, proc_exit: process.exit,\n"
      "  fd_fdstat_get(fd, at) { view().setUint8(at, 2); view().setBigUint64(at + 8, "
      "BigInt(process.argv[2]), true); return 0; },\n"
      "  fd_write(fd, at, n, done) { writes++; view().setUint32(done, view().getUint32(at + 4, "
      "true), true); return 0; } };\n"
      "const instance = new WebAssembly.Instance(new WebAssembly.Module("
      "require('fs').readFileSync('p.wasm')), { wasi_snapshot_preview1 });\n"
      "instance.exports._start(); console.log(String(writes));\n");
  expect_out(
      sh("bfc --emit=wasm -e '++++++++++...' -o p.wasm; node host.cjs 102; node host.cjs 66"), 0,
      "1\n3\n");
  expect_out(sh("for limit in timeout cpu-time; do bfc --emit=wasm --$limit=1 -e '+[]' -o p.wasm; "
                "node host.cjs 0; echo $?; done"),
             0, "2\n2\n");
}
