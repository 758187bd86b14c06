#pragma once

#include "driver/run.h"

void report_cells(const bfc_run *run, Text *out);
