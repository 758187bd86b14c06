// A line on a terminal that shows how far a long source has been read.
#pragma once

#include "bfc.h"

// Compiles, and leaves no trace of the line.
bfc_program *compile_with_progress(const char *source, size_t size, bfc_options *options,
                                   bfc_error *error);
