// The kinds of program that optimizing implementations get wrong, on every engine and level, and
// through each emitter. The expected values are worked out from the language, not from bfc.
#include <stdlib.h>

#include "../support/support.h"

typedef struct {
  const char *flags, *code;
  const char *input;
  size_t input_size;
  const char *output;
  size_t output_size;
  int status;
} Hazard;

#define PLUS_16 "++++++++++++++++"
#define MAKE_256 PLUS_16 "[>" PLUS_16 "<-]>"
#define MULTIPLY "[->[->+>+<<]>>[-<<+>>]<<<]"
#define DIVIDE "[->-[>+>>]>[+[-<+>]>+>>]<<<<<]"
#define SHOW_4 ".>.>.>."

static const Hazard EDGES[] = {
    // Only a touch counts, and only if it happens.
    {"--tape=right", ",[-<<++>>]++.", BYTES("\0"), BYTES("\2"), 0},
    {"--tape=right", ",.[-<<++>>]++.", BYTES("x"), BYTES("x"), 3},
    {"--tape-size=2", ">,[->>+<<]+.", BYTES("\0"), BYTES("\1"), 0},
    {"--tape=right", "<<<>>>,.", BYTES("x"), BYTES("x"), 0},
    {"--tape=right", ",.<-+>.", BYTES("x"), BYTES("x"), 3},
    {"--tape=right", ",>,.[<].", BYTES("xy"), BYTES("y"), 3},
    {"--tape-size=3", ",>,>,.<<[>].", BYTES("xyz"), BYTES("z"), 3},
    // Clamped moves do not cancel, and a ring gives one cell two names.
    {"--tape=clamp", ",<<>>.<<.", BYTES("x"), BYTES("\0x"), 0},
    {"--tape=clamp", ",[-<+>]<.>.", BYTES("\5"), BYTES("\5\0"), 0},
    {"--tape=wrap --tape-size=4", ">,>,>,[>]>.", BYTES("xyz"), BYTES("x"), 0},
    {"--tape=wrap --tape-size=2", ",[->+>>++<<<]>.", BYTES("\4"), BYTES("\14"), 0},
    {"", ",[-<<<<+>>>>]<<<<.", BYTES("x"), BYTES("x"), 0},
};

static const Hazard LOOPS[] = {
    // Steps other than -1.
    {"--timeout=0.1", ",.[++].", BYTES("\5"), BYTES("\5"), 4},
    {"--timeout=0.1", ",.[].", BYTES("x"), BYTES("x"), 4},
    {"", ",[---->+<]>.", BYTES("\30"), BYTES("\6"), 0},
    {"", ",[----->+<]>.", BYTES("\1"), BYTES("\315"), 0},
    {"--cell=16", ",[----->+<]>.", BYTES("\2"), BYTES("\232"), 0},
    {"", ",[+>++<]>.", BYTES("\372"), BYTES("\14"), 0},
    // What is known on one turn, or in a loop that is skipped.
    {"", ",[>.+++<-]", BYTES("\3"), BYTES("\0\3\6"), 0},
    {"", ">++<,[->[-]<]>.", BYTES("\0"), BYTES("\2"), 0},
    {"", ",[->[-]+++>++<<]>.>.", BYTES("\4"), BYTES("\3\10"), 0},
    // Closed forms, and what only looks like one.
    {"", ",>+<[->[->+++<]>[-<+>]<<]>.", BYTES("\4"), BYTES("\121"), 0},
    {"", ",>,<" MULTIPLY SHOW_4, BYTES("\13\14"), BYTES("\0\14\204\0"), 0},
    {"", ",>,>,>,<<<" MULTIPLY SHOW_4, BYTES("\3\4\5\6"), BYTES("\0\12\35\0"), 0},
    {"", ",[[->+>+<<]>>[-<<+>>]<<-]>.", BYTES("\24"), BYTES("\322"), 0},
    {"", ",>,<" DIVIDE SHOW_4, BYTES("\144\11"), BYTES("\0\10\1\13"), 0},
    {"", ",>,<" DIVIDE SHOW_4, BYTES("\144\0"), BYTES("\0\234\144\0"), 0},
    {"", ",>,>,<<" DIVIDE SHOW_4, BYTES("\24\5\2"), BYTES("\0\6\1\3"), 0},
    {"", ">>>>>,>,<" DIVIDE SHOW_4, BYTES("\1\1"), BYTES("\0\0\0\0"), 0},
    // Scans and walks.
    {"", ",>>,>>,>>>,<<<<<<<[>>]>.", BYTES("wxyz"), BYTES("z"), 0},
    {"", ",[[->+<]>-]<<<.>>>+.", BYTES("\4"), BYTES("\0\1"), 0},
    {"", "+>,>+>>+<<<<[>[->>+<<]>]>.", BYTES("x"), BYTES("x"), 0},
};

static const Hazard VALUES[] = {
    {"", MAKE_256 "[[-]>+<]>.", BYTES(""), BYTES("\0"), 0},
    {"--cell=16", MAKE_256 "[[-]>+<]>.", BYTES(""), BYTES("\1"), 0},
    {"--cell=64 --eof=minus-one", ",+>+<[>-<[-]]>.", BYTES(""), BYTES("\1"), 0},
    {"--eof=unchanged", "+++,.", BYTES(""), BYTES("\3"), 0},
    {"", ",,[-],.", BYTES("xyz"), BYTES("z"), 0},
    {"--eof=error", "+[,.]", BYTES("xy"), BYTES("xy"), 3},
    {"--eof=error", ",.,.,.,.", BYTES("\0\r\n\377"), BYTES("\0\r\n\377"), 0},
    {"--strip-cr", ",[.,]", BYTES("a\r\r\nb\r"), BYTES("a\r\nb\r"), 0},
    {"--max-output=3", ",[.]", BYTES("x"), BYTES("xxx"), 4},
    {"--max-output=2", ",..", BYTES("x"), BYTES("xx"), 0},
    {"--max-memory=1M", ",.[<+]", BYTES("x"), BYTES("x"), 4},
    // Constant output that a string literal or a format could mistake.
    {"", "." PLUS_16 PLUS_16 "++.+++.++++++++++." PLUS_16 ".." PLUS_16 "+++++++++++++.", BYTES(""),
     BYTES("\0\"%/??\\"), 0},
};

static const Hazard SOURCES[] = {
    {"", "", BYTES(""), BYTES(""), 0},
    {"", "[a note, with. commands [inside]]++.", BYTES(""), BYTES("\2"), 0},
    {"", "++.>[+]>[-]>>", BYTES(""), BYTES("\2"), 0},
    {"", "{++}#~!.", BYTES(""), BYTES("\2"), 0},
    {"", "+.[[-]", BYTES(""), BYTES(""), 1},
    {"", "+.][", BYTES(""), BYTES(""), 1},
    {"--ext=if", ",{.>+}{.}>{.}", BYTES("x"), BYTES("x\1"), 0},
    {"--ext=if", "[{]}", BYTES(""), BYTES(""), 1},
    {"--ext=bang", ",[.!,]!a]!b", BYTES("unread"), BYTES("a]!b"), 0},
};

// `command` runs p.bf with $FLAGS on standard input.
static void check(const Hazard *hazards, size_t count, const char *command) {
  for (const Hazard *hazard = hazards; hazard < hazards + count; hazard++) {
    save_text("p.bf", hazard->code);
    save("input", hazard->input, hazard->input_size);
    const Result *result =
        sh("FLAGS='%s'; exec <input; %s # %s", hazard->flags, command, hazard->code);
    expect_bytes(result, hazard->status, hazard->output, hazard->output_size);
    cr_expect(!hazard->status || result->err.count, "%s failed in silence", hazard->code);
  }
}

static void check_all(const char *command) {
  check(EDGES, COUNT_OF(EDGES), command);
  check(LOOPS, COUNT_OF(LOOPS), command);
  check(VALUES, COUNT_OF(VALUES), command);
  check(SOURCES, COUNT_OF(SOURCES), command);

  enum { FAR = 70000 };
  Text code = {0};
  text_puts(&code, ",[-");
  for (int leg = 0; leg < 3; leg++) {
    memset(text_extend(&code, FAR), "><>"[leg], FAR);
    text_append(&code, &"+]."[leg], 1);
  }
  save_text("p.bf", code.items);
  expect_out(sh("printf x | { %s; }", command), 0, "x");
  free(code.items);
}

static void check_engines(char level) {
  EACH_CHOICE(engine, "engine") {
    char command[96];
    snprintf(command, sizeof command, "bfc -O%c --engine=%s $FLAGS p.bf", level, engine);
    check_all(command);
  }
}

// With a stride this long, the walk back has to pay its fuel before it starts.
Test(hazards, a_row_is_shifted) {
  for (int level = 2; level <= 3; level++) {
    expect_out(sh("R=$(printf %%70s | tr ' ' '>'); L=$(printf %%70s | tr ' ' '<'); printf abc | "
                  "bfc -O%d -e \"+>,<$R+>,<$R+>,<$L$L[$R]$L[>[-$R+$L]<$L]$R$R>.$R.$R.\"",
                  level),
               0, "abc");
  }
}

Test(hazards, level_0) { check_engines('0'); }
Test(hazards, level_1) { check_engines('1'); }
Test(hazards, level_2) { check_engines('2'); }
Test(hazards, level_3) { check_all("bfc -O3 $FLAGS p.bf"); }

Test(hazards, speculated) {
  check_all("bfc -O2 --speculation=eager $FLAGS p.bf");
  check_all("bfc -O3 --speculation=eager $FLAGS p.bf");
  check_all("bfc -O2 --speculation=brittle -fno-leaps $FLAGS p.bf");
  check_all("bfc -O3 --speculation=brittle -fno-leaps $FLAGS p.bf");
}

Test(hazards, as_c) {
  check_all("bfc --emit=c $FLAGS p.bf -o p.c && cc -std=c99 -Wall -Wextra -Werror p.c && ./a.out");
}

Test(hazards, as_an_executable) { check_all("bfc --emit=exe $FLAGS p.bf -o p && $EMULATED ./p"); }

Test(hazards, as_javascript) {
  require_command("node");
  check_all("bfc --emit=js $FLAGS p.bf -o p.mjs && node p.mjs");
}

Test(hazards, as_webassembly) {
  require_command("node");
  check_all("bfc --emit=wasm $FLAGS p.bf -o p.wasm && " WASI "p.wasm");
}
