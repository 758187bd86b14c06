// The one check that no run destroys a file that it reads. Every file is claimed as an input or as
// an output before it is used, by device and inode, so all of its names count. Any thread may call.
#pragma once

#include <sys/stat.h>

#include "base/util.h"

// `role` is what the file is to the run, as in "source". Each fails if the other has claimed the
// file. Pipes and terminals hold nothing to destroy, and pass; so does a path that leads nowhere.
bfc_status claim_input(const struct stat *file, const char *name, const char *role,
                       bfc_error *error);
bfc_status claim_input_path(const char *path, const char *role, bfc_error *error);
bfc_status claim_output(const struct stat *file, const char *name, bfc_error *error);

// Standard output is an output too, unless it only appends.
bfc_status claim_standard_output(bfc_error *error);

// Whether any claim has failed that way; and the report of the first, which returns its status.
bool claims_have_clashed(void);
int report_clash(void);

// Jobs that come down a pipe cannot be claimed ahead. So an old output is kept under a hidden name
// just before its successor is renamed to `path`, and the successor is claimed. Returns false, with
// errno set, on failure.
bool set_aside(const char *path, const char *successor);

// Puts the old files back if a claim has clashed, and else deletes them.
void settle_claims(void);
