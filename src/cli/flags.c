#include "cli/flags.h"

#include <stdlib.h>
#include <string.h>

#define FIELD(member) .field = offsetof(Arguments, member)

const Flag FLAGS[] = {
    {.help = "Program, input and output"},
    {"-e", "CODE", "run CODE in place of a file; several are joined", FIELD(code)},
    {"-i", "FILE", "read the program's input from FILE", FIELD(input)},
    {"-o", "FILE", "write its output, or the emitted file, to FILE", FIELD(output)},
    {"--keys", NULL, "on a terminal, read each key at once and without echo", FIELD(keys)},
    {"--stdin-name", "NAME", "the file name of a source that comes as -", FIELD(stdin_name)},
    {"--encoding", "NAME", "decode the source through iconv, as for GBK or SHIFT_JIS",
     .option = "encoding"},
    {"--syntax", "FILE", "a dictionary of other words, or built in (default by file name)",
     "syntax", FIELD(syntax)},

    {.help = "Language"},
    {"--cell", "BITS", "cell width (default 8)", .option = "cell"},
    {"--eof", "MODE", "what a read does at the end of input (default zero)", "eof", FIELD(eof)},
    {"--tape", "MODE", "what happens at the tape's ends (default grow)", .option = "tape"},
    {"--tape-size", "N", "cells of a fixed or wrapping tape (default 30000)",
     .option = "tape-size"},
    {"--io", "MODE", "what . writes and , reads (default bytes)", .option = "io"},
    {"--overflow", "MODE", "what + and - do at the ends of a cell's range (default wrap)",
     .option = "overflow"},
    {"--brackets", "MODE", "what a bracket without a partner is (default strict)",
     .option = "brackets"},
    {"--strip-cr", NULL, "drop a CR before an LF in the input", "strip-cr", FIELD(strip_cr)},
    {"--ext", "LIST", "extensions, separated by commas", .option = "ext"},

    {.help = "Limits"},
    {"--timeout", "SECONDS", "stop after this long (default none; in a batch 60)", "timeout",
     FIELD(timeout)},
    {"--cpu-time", "SECONDS", "stop after this much CPU time (default none)", "cpu-time",
     FIELD(cpu_time)},
    {"--max-memory", "SIZE", "the most that the tape may take (default 1G)",
     .option = "max-memory"},
    {"--max-output", "SIZE", "stop past this much output (default none; in a batch 16M)",
     "max-output", FIELD(max_output)},
    {"--max-steps", "N", "stop after exactly N commands (default none)", "max-steps",
     FIELD(max_steps)},
    {"--count-steps", NULL, "count commands without a limit, for --stats and batch records",
     "count-steps", FIELD(count_steps)},

    {.help = "Compiler"},
    {"-O", "LEVEL", "0 as written, 1 runs folded, 2 optimized (default), 3 native code", "level",
     .words = "0 1 2 3"},
    {"-f", "PASS", "turn a pass on, or with -fno-PASS off", .option = "pass"},
    {"--engine", "NAME", "what runs the program", .option = "engine"},
    {"--tiering", "MODE", "when a loop is compiled (default counted)", .option = "tiering"},
    {"--speculation", "MODE", "when the run optimizes again (default thrifty)",
     .option = "speculation"},
    {"--emit", "TARGET", "write the program out in place of running it", FIELD(emit),
     .words = "ir bytecode c js wasm bf exe"},
    {"--minify", NULL, "with --emit=bf: drop what cancels or cannot run", FIELD(minify)},
    {"--pretty", NULL, "with --emit=bf: indent by loop, and keep the comments", FIELD(pretty)},
    {"--check", NULL, "only compile, with warnings", "lint", FIELD(check)},
    {"-Wall", NULL, "warn of endless loops, dead code and touches off the tape", .option = "lint"},

    {.help = "Looking inside"},
    {"--stats", "[FORMAT]", "print sizes and times to stderr", FIELD(stats), .words = "text json"},
    {"--profile", "[FORMAT]", "print the hottest loops and opcodes to stderr", FIELD(profile),
     .words = "text json"},
    {"--show-tape", NULL, "print the whole tape to stderr after the run", FIELD(show_tape)},
    {"--debug", NULL, "run the program in the debugger", FIELD(debug)},
    {"--repl", NULL, "run each line as it is typed, after the program if there is one",
     FIELD(repl)},
    {"--commands", "FILE", "take the debugger's commands from FILE", FIELD(debug_commands)},

    {.help = "Batches"},
    {"--batch", NULL, "run each program on NAME.in, and compare with NAME.out", FIELD(batch)},
    {"--cases", "DIR", "run every program on every case in DIR, and show the scores", FIELD(cases)},
    {"--require-expected", NULL, "fail a job that has no expected output", FIELD(require_expected)},
    {"--jobs-file", "FILE", "read jobs as JSON Lines or CSV; - is standard input",
     FIELD(jobs_file)},
    {"-j", "N", "run on N threads (default: the cores available)", FIELD(threads)},
    {"--format", "FORMAT", "a summary (default), or records; csv with --cases is the scores",
     FIELD(format), .words = "text jsonl csv csv-jobs"},
    {"--keep-output", "SIZE", "the most output in a record (default all; with --cases 4K)",
     FIELD(keep_output)},
    {"--out-dir", "DIR", "save each job's output, and the records, in DIR", FIELD(out_dir)},
    {"--ignore-line-ends", NULL, "take CRLF, CR and LF as equal when comparing",
     FIELD(ignore_line_ends)},
    {"--ignore-trailing-space", NULL,
     "the same, and ignore white space at the ends of lines and files",
     FIELD(ignore_trailing_space)},
    {"--resume", NULL, "skip the jobs that have a record in -o FILE or --out-dir", FIELD(resume)},
    {"--shard", "K/N", "run only every Nth job, from the Kth on", FIELD(shard)},

    {.help = "About bfc"},
    {"--list-engines", NULL, "list the engines", .print = print_engines},
    {"--list-passes", NULL, "list the passes", .print = print_passes},
    {"--generate", "WHAT", "print the manual page, or a shell's completions", FIELD(generate),
     .words = "man bash zsh fish"},
    {"--help", NULL, "print this", .print = print_help},
    {"--version", NULL, "print the version", .print = print_version},
};
const size_t FLAG_COUNT = COUNT_OF(FLAGS);

const char EXIT_STATUSES[] =
    "0 ended, 1 invalid source, 2 bad usage or file, 3 run-time error, 4 a limit.\n"
    "A batch gives 1 if any job failed, and else 0.";

void list_values(const Flag *flag, const char *separator, Text *out) {
  const char *name;
  for (const char *word = flag->words; word && *word;) {
    int length = (int)strcspn(word, " ");
    text_printf(out, "%s%.*s", word == flag->words ? "" : separator, length, word);
    word += length + (word[length] == ' ');
  }
  for (size_t i = 0; flag->option && (name = bfc_choice(flag->option, i, NULL)); i++) {
    text_printf(out, "%s%s", i ? separator : "", name);
    if (strcmp(flag->option, "pass") == 0) text_printf(out, "%sno-%s", separator, name);
  }
}

void print_usage(FILE *stream) {
  fputs(
      "usage: bfc [options] FILE             run a Brainfuck program; - is standard input\n"
      "       bfc [options] -e CODE          run CODE\n"
      "       bfc [options] --batch PATH...  run many programs\n"
      "       bfc [options] --repl           run lines as they are typed\n",
      stream);
}

void print_help(void) {
  print_usage(stdout);
  for (const Flag *flag = FLAGS; flag < FLAGS + FLAG_COUNT; flag++) {
    if (!flag->name) {
      printf("\n%s:\n", flag->help);
      continue;
    }
    int width = printf("  %s", flag->name);
    if (needs_value(flag)) width += printf("%s%s", is_long(flag) ? "=" : " ", flag->value);
    if (flag->value && !needs_value(flag)) width += printf("[=%s", flag->value + 1);
    printf(width < 22 ? "%*s%s\n" : "\n%*s%s\n", width < 22 ? 22 - width : 22, "", flag->help);
    Text values = {0};
    if (is_long(flag)) list_values(flag, ", ", &values);
    if (values.count) printf("%24s%s\n", "", values.items);
    free(values.items);
  }
  printf("\nExit status: %s\n", EXIT_STATUSES);
}

void print_version(void) { printf("bfc %s\n", bfc_version()); }

static void print_choices(const char *option) {
  const char *name, *summary;
  for (size_t i = 0; (name = bfc_choice(option, i, &summary)); i++)
    printf("%-12s %s\n", name, summary);
}

void print_engines(void) { print_choices("engine"); }
void print_passes(void) { print_choices("pass"); }
