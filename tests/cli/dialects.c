// Procedures, Blub, Pikalang, --io=utf8, the view of the whole tape, and what editors need.
#include "../support/support.h"
#include "ways.h"

static const char *const WAYS[] = {"--engine=reference", "-O0", "-O2", "-O3 -fno-lazy"};

#define PBRAIN "bfc --ext=procedures --io=numbers "

Test(procedures, are_stored_under_a_value_and_called) {
  for (size_t i = 0; i < COUNT_OF(WAYS); i++) {
    expect_out(sh(PBRAIN "%s -e '(>+.<)+(-::+):-(>.<):'", WAYS[i]), 0, "1\n2\n2\n");
    expect_out(sh(PBRAIN "%s -e '(>.-[<:>]<)>+++<:'", WAYS[i]), 0, "3\n2\n1\n");
    expect_out(sh(PBRAIN "%s -e '(+(.)):+-:'", WAYS[i]), 0, "1\n");
    expect_error(sh(PBRAIN "%s --count-steps --stats -e '(+):'", WAYS[i]), 0,
                 "steps             4");
  }
  expect_out(sh(PBRAIN "-e '(+.):' " AS_EXECUTABLE), 0, "1\n");
  expect_out(sh("bfc --io=numbers -e 'a (note): +.'"), 0, "1\n");
}

Test(procedures, that_go_wrong_say_where) {
  for (size_t i = 0; i < COUNT_OF(WAYS); i++) {
    expect_error(sh(PBRAIN "%s -e '()+:'", WAYS[i]), 3, "-e:1:4: error: there is no procedure 1");
    expect_error(sh(PBRAIN "%s -e '(:):'", WAYS[i]), 4, "-e:1:2: error: calls are nested more");
    expect_error(sh(PBRAIN "%s --tape=right -e '<()'", WAYS[i]), 3, "-e:1:2: error: cell -1");
  }
  expect_error(sh(PBRAIN "--cell=32 -e '+[()+]'"), 4, "more than 65,536 procedures");
  expect_error(sh(PBRAIN "-e '([)]'"), 1, "-e:1:3: error: unmatched ')'");
  expect_error(sh(PBRAIN "-e '+(+'"), 1, "-e:1:2: error: unmatched '('");
  expect_error(sh(PBRAIN "--emit=c -e '():'"), 2, "cannot be translated");
  expect_error(sh(PBRAIN "--profile -e '():'"), 2, "cannot follow calls");
  expect_error(sh(PBRAIN "--syntax=ebf -e +"), 2, "its own use for parentheses");
  expect_error(sh("bfc -e '+(>+<)::'"), 0, "pass --ext=procedures");
  expect_out(sh(PBRAIN "-Wall -e '+(>+<)::' 2>&1"), 0, "");
}

Test(procedures, can_be_stepped_through_backwards) {
  save_text("commands", "continue\nback 7\ncontinue\nprint\n");
  expect_shown(sh(PBRAIN "--debug --commands=commands -e '(+):-(++):'"), 0, "cell 0 = 2\n");
}

Test(dialects, blub_and_pikalang_are_built_in) {
  expect_out(sh("bfc --syntax=blub --emit=bf -e 'Blub. Blub. Blub! Blub? Blub! Blub! Blub. Blub?\n"
                "Blub? Blub. Blub? Blub! Blub! Blub. blub. blub!'"),
             0, "+[-><].,\n");
  expect_out(sh("bfc --syntax=pikalang --emit=bf -e 'pi pika ka pipi pichu chu pikachu pikapi'"), 0,
             "+[-><].,\n");
  expect_error(sh("bfc --syntax=blub -e 'Blub. Blub. Blub.'"), 1, "1:13: error: this last word");
  expect_error(sh("bfc --syntax=pikalang -e 'pi chu'"), 1, "1:4: error: unmatched");
  expect_error(sh("bfc -e 'Blub. Blub. Blub! Blub.'"), 0, "pass --syntax=blub");
}

Test(utf8, a_cell_is_a_code_point) {
  for (size_t i = 0; i < COUNT_OF(WAYS); i++) {
    expect_out(sh("bfc %s --io=utf8 --cell=16 --syntax=bpk -e '+{3bb}.'", WAYS[i]), 0, "\u03BB");
    expect_out(
        sh("printf 'a\u00E9\u5B57\U0001F600' | bfc %s --io=utf8 --cell=32 -e ',[+.,]'", WAYS[i]), 0,
        "b\u00EA\u5B58\U0001F601");
  }
  expect_out(sh("bfc --io=utf8 -e -. " AS_EXECUTABLE), 0, "\u00FF");
  save_text("commands", "step\nback\ncontinue\n");
  expect_shown(sh("printf '\u03BB' | bfc --io=utf8 --cell=16 --debug --commands=commands -e ,+."),
               0, "\u03BC");
}

Test(utf8, what_is_no_character_is_an_error) {
  static const char *const BAD[] = {"\\377", "\\303x", "\\303", "\\300\\200", "\\355\\240\\200"};
  for (size_t i = 0; i < COUNT_OF(BAD); i++) {
    const Result *result = sh("printf 'a%s' | bfc --io=utf8 --cell=32 -e ',.,'", BAD[i]);
    expect_error(result, 3, "-e:1:3: error: the input is not UTF-8 at byte 2");
    expect_out(result, 3, "a");
  }
  expect_error(sh("printf '\u03BB' | bfc --io=utf8 -e ,"), 3, "U+03BB, at byte 1 of the input");
  expect_error(sh("bfc --io=utf8 --cell=32 -e -."), 3, "4294967295 is not a Unicode scalar");
  expect_error(sh("bfc --io=utf8 --cell=16 --syntax=bpk -e '+{d800}.'"), 3, "55296 is not");
  expect_error(sh("bfc --io=utf8 --emit=js -e ."), 2, "translations have no --io=utf8");
}

Test(whole_tape, is_shown_as_numbers_and_text_with_zeros_folded) {
  save_text("p.bpk", "<+{48}>+{69}>>{3e6}+{21}<{3e6}");
  const char *rows = "-1: 72 105 [0] |Hi.|\n 2 to 998: all 0\n 999: 33 |!|\n";
  for (size_t i = 0; i < COUNT_OF(WAYS); i++)
    expect_shown(sh("bfc %s --show-tape p.bpk 2>&1 | tr -s ' '", WAYS[i]), 0, rows);
  expect_shown(sh("printf 'c\\nmemory\\n' | bfc --debug p.bpk | tr -s ' '"), 0, rows);
  expect_error(sh("bfc --show-tape -e ''"), 0, "0: [0]");
  expect_error(sh("bfc --show-tape --syntax=bpk -e '+<{30000000}'"), 0, "-805306367 to -1: all 0");
  expect_error(sh("bfc --show-tape --max-steps=1e6 -e '+[>+]'"), 4, ": not shown\n");
  expect_error(sh("bfc --show-tape --batch p.bpk"), 2, "one plain run");
}

Test(editors, standard_input_can_have_a_name) {
  expect_error(sh("printf '+\\n ]' | bfc --check --stdin-name='my file.bf' -"), 1,
               "my file.bf:2:2: error: unmatched ']'");
  expect_error(sh("printf '+{' | bfc --check --stdin-name=a.bpk -"), 1,
               "a.bpk:1:2: error: a count");
  expect_error(sh("bfc --check --stdin-name=a.bf -e +"), 2, "needs - as the program");
}
