// An executable made without a C compiler is a copy of bfc that carries a program as its payload:
// the licence, the options that were set as pairs of strings, an empty string, and the source.
#pragma once

#include "cli/cli.h"

// Notes an option for the payload. `settings` may be NULL.
void note_setting(Text *settings, const char *name, const char *value);

// Returns false if this system offers no way to make one.
bool make_executable(const Arguments *arguments, const bfc_program *program, Text *out);

// Runs the payload of this process, and returns the exit status.
int run_payload(Arguments *arguments, const char *payload, size_t size);
