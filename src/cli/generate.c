// --generate: the manual page and the shells' completions, made from the table of flags so that
// they cannot drift from it.
#include <stdlib.h>
#include <string.h>

#include "cli/flags.h"

#define EACH_FLAG(flag) for (const Flag *flag = FLAGS; flag < FLAGS + FLAG_COUNT; flag++)

static bool takes_file(const Flag *flag) {
  return flag->value && (strcmp(flag->value, "FILE") == 0 || strcmp(flag->value, "DIR") == 0);
}

// Prints `text` with `escape` before each of the `special` characters.
static void print_escaped(const char *text, const char *special, const char *escape) {
  for (; *text; text++) printf("%s%c", strchr(special, *text) ? escape : "", *text);
}

static void print_values(const Flag *flag, const char *separator) {
  Text values = {0};
  list_values(flag, separator, &values);
  if (values.count) fputs(values.items, stdout);
  free(values.items);
}

static bool has_values(const Flag *flag) {
  return flag->words || (flag->option && bfc_choice(flag->option, 0, NULL));
}

static void print_manual(void) {
  printf(".TH BFC 1 \"\" \"bfc %s\"\n.SH NAME\n", bfc_version());
  puts("bfc \\- optimizing Brainfuck compiler and virtual machine\n.SH SYNOPSIS\n.nf");
  print_usage(stdout);
  puts(".fi\n.SH DESCRIPTION\nbfc compiles a Brainfuck program and runs it on standard input and");
  puts(
      "output. Options may follow the file, and a value may follow its option after = or a space.");
  puts(".SH OPTIONS");
  EACH_FLAG(flag) {
    if (!flag->name) {
      printf(".SS %s\n", flag->help);
      continue;
    }
    fputs(".TP\n\\fB", stdout);
    print_escaped(flag->name, "-", "\\");
    printf("\\fR \\fI%s\\fR\n\\&", flag->value ? flag->value : "");
    print_escaped(flag->help, "-", "\\");
    if (has_values(flag)) fputs(": ", stdout);
    print_values(flag, ", ");
    puts("");
  }
  printf(".SH EXIT STATUS\n%s\n.SH ENVIRONMENT\n", EXIT_STATUSES);
  puts(".TP\n.B BFC_VECTOR\nthe highest vector level to use, such as portable, sse2 or avx2");
  puts(".TP\n.B BFC_PERF_MAP\nif set, native code is described to perf(1)");
  puts(".TP\n.B CC\nthe C compiler for \\-\\-emit=exe\n.TP\n.B NO_COLOR\nif set, no colour");
  puts(".SH SEE ALSO\nThe manual is installed in share/doc/bfc, and starts at README.md.");
}

// Bash splits --name=value at the =, so the flag is one or two words back.
static void print_bash(void) {
  puts("_bfc() {\n  local word=${COMP_WORDS[COMP_CWORD]} flag=${COMP_WORDS[COMP_CWORD-1]} words=");
  puts("  [[ $word == = ]] && word=\n  [[ $flag == = ]] && flag=${COMP_WORDS[COMP_CWORD-2]}");
  puts("  case $flag in");
  EACH_FLAG(flag) {
    if (!flag->name || !has_values(flag)) continue;
    printf("    %s) words='", flag->name);
    print_values(flag, " ");
    puts("' ;;");
  }
  fputs("  esac\n  [[ $word == -* ]] && words='", stdout);
  EACH_FLAG(flag) {
    if (!flag->name) continue;
    printf(" %s", flag->name);
    if (is_long(flag) || !has_values(flag)) continue;
    char joined[8];
    snprintf(joined, sizeof joined, " %s", flag->name);
    fputs(joined, stdout);
    print_values(flag, joined);
  }
  puts("'\n  mapfile -t COMPREPLY < <(compgen -W \"$words\" -- \"$word\")\n}");
  puts("complete -o default -F _bfc bfc");
}

static void print_zsh(void) {
  puts("#compdef bfc\n_arguments \\");
  EACH_FLAG(flag) {
    if (!flag->name) continue;
    const char *joint = !flag->value ? "" : !is_long(flag) ? "+" : needs_value(flag) ? "=" : "=-";
    printf("  \"*%s%s[", flag->name, joint);
    print_escaped(flag->help, "[]\"$`", "\\");
    fputs(!flag->value ? "]" : needs_value(flag) ? "]:value:" : "]::value:", stdout);
    if (takes_file(flag)) {
      fputs("_files", stdout);
    } else if (has_values(flag)) {
      fputs("(", stdout);
      print_values(flag, " ");
      fputs(")", stdout);
    }
    puts("\" \\");
  }
  puts("  '*:program:_files'");
}

static void print_fish(void) {
  EACH_FLAG(flag) {
    if (!flag->name) continue;
    const char *kind = is_long(flag) ? "-l" : flag->name[2] ? "-o" : "-s";
    printf("complete -c bfc %s %s%s -a '", kind, flag->name + 1 + is_long(flag),
           takes_file(flag)    ? " -r"
           : needs_value(flag) ? " -x"
                               : "");
    print_values(flag, " ");
    fputs("' -d '", stdout);
    print_escaped(flag->help, "'", "\\");
    puts("'");
  }
}

void print_generated(const char *what) {
  if (strcmp(what, "man") == 0) print_manual();
  if (strcmp(what, "bash") == 0) print_bash();
  if (strcmp(what, "zsh") == 0) print_zsh();
  if (strcmp(what, "fish") == 0) print_fish();
}
