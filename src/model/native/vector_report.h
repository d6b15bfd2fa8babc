/* Which of a model's loops over particles GCC vectorised, from its own report. */
#ifndef SHOAL_MODEL_NATIVE_VECTOR_REPORT_H
#define SHOAL_MODEL_NATIVE_VECTOR_REPORT_H

#include "model/native/diagnostics.h"

/* Followed by a path, this has GCC write the report there. */
#define VECTOR_REPORT_FLAG "-fdump-tree-vect-optimized-missed="

/* Writes a note on each loop and code path. Cuts up the `report`, which may be NULL. */
void vector_report_note(diagnosed_files files, char *report, FILE *notes);

#endif
