// Every message goes through here.
#pragma once

#include <stdio.h>

#include "base/unicode.h"

// Both return the status that they were given; 0 makes a warning.
PRINTF_LIKE(2) int complain(int status, const char *format, ...);
int report(const char *file, const bfc_error *error);
void print_diagnostic(FILE *stream, const char *file, const char *kind, const bfc_error *error);

// Prints the program's warnings, and one if it will ignore input that it `is_given`.
void print_warnings(const bfc_program *program, const char *file, bool is_given);

// Prints text from outside, escaped where a terminal could misread it, and cut if it is very long.
void print_plain(FILE *stream, const char *text);
size_t plain_width(const char *text);  // the columns that it takes
bool wants_colour(FILE *stream);

// Fails with errno as the cause.
bfc_status fail_file(bfc_error *error, const char *verb, const char *path);
