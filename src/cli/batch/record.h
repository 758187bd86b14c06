// A job's result as a line of JSON. docs/batch.md lists the fields.
#pragma once

#include "cli/batch/job.h"

// The start of a record, up to its status.
void write_record_head(const Job *job, const Text *id, Text *out);

// Sets the job's record. `names_file` says that its output is saved in a file; if not, the record
// keeps up to `most_output` bytes of it.
void write_record(Job *job, bool names_file, size_t most_output);

typedef enum { NO_RECORD, TORN_RECORD, WHOLE_RECORD } Shape;

// What a line without its end is. Only a true beginning of a record is a torn one.
Shape record_shape(const char *line, size_t size);

// These take a job whose record is a whole one, with its line end.
bool record_says_passed(const Job *job);
bool record_has_seal(const Job *job);
bool record_blames_machine(const Job *job);
bfc_status record_exit_status(const Job *job);

// Sets `value` to the field's text, which is empty if the record has no such key.
typedef enum { NO_FIELD, NUMBER_FIELD, STRING_FIELD } FieldKind;
FieldKind record_read_field(const Job *job, const char *key, Text *value);

// Whether the seal is that of the job's identity, the record's text and, if `names_file`, the
// job's output.
bool record_is_true(const Job *job, bool names_file);
