// The ways to run a program from the command line. Each follows `bfc FLAGS FILE`, and may itself be
// followed by redirections.
#pragma once

#define AS_C "--emit=c -o p.c && cc -O1 -Wall -Wextra -Werror -o p p.c && ./p"
#define RUN_EMITTED "$EMULATED "
#define AS_EXECUTABLE "--emit=exe -o p && " RUN_EMITTED "./p"
#define AS_WASM "--emit=wasm -o p.wasm && wasm-validate p.wasm && " WASI "p.wasm"
#define AS_JS "--emit=js -o p.mjs && node p.mjs"

// Defines `way` as each of them in turn.
#define EACH_WAY(way)                                                                             \
  for (const char *const *                                                                        \
           way##s = (const char *const[]){"--engine=reference", "-O0", "-O2", "-O3", AS_C, AS_JS, \
                                          AS_WASM, AS_EXECUTABLE, NULL},                          \
          *way;                                                                                   \
       (way = *way##s); way##s++)
