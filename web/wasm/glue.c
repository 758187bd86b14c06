// JavaScript calls the library's own functions. All that it cannot do is pass a C callback.
#include "bfc.h"

__attribute__((import_module("host"), import_name("dump"))) int host_dump(void *run,
                                                                          const void *data,
                                                                          size_t size);

__attribute__((export_name("forward_dumps"))) void forward_dumps(bfc_run *run);

void forward_dumps(bfc_run *run) { bfc_set_dump_writer(run, host_dump, run); }
