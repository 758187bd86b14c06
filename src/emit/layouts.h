// --minify and --pretty. Neither writes the input that follows a `!`.
#pragma once

#include "front/outline.h"

void lay_out_minified(const Source *source, const Outline *outline, const Config *config,
                      Text *out);
void lay_out_pretty(const Source *source, unsigned extensions, Text *out);
