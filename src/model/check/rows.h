/* A density may be wrong on a few rows alone, such as those after a long gap. So the rows are put
 * into groups, each of which gets an equal share of the trials and a verdict of its own. */
#ifndef SHOAL_MODEL_CHECK_ROWS_H
#define SHOAL_MODEL_CHECK_ROWS_H

#include "model/check/rehearsal.h"

/* For a rehearsal that has taken its steps. */
void group_rows(rehearsal *self);

/* The step that lies a share of the way through a group, or through another if it is empty. The
 * rehearsal must have two steps. */
int64_t row_in_group(const rehearsal *self, int group, double share);

/* What the rows of a group have in common, as in "after long gaps". */
const char *group_name(int group);

#endif
