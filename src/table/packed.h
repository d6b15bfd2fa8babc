/* A series in a few flat arrays, ready to broadcast. */
#ifndef SHOAL_TABLE_PACKED_H
#define SHOAL_TABLE_PACKED_H

#include "table/body.h"
#include "table/time/parts.h"

typedef struct {
  size_t steps, text_size;
  int columns, covariates;
  bool has_names, has_times, has_labels;
  time_spelling spelling;
  time_frame frame;
} packed_shape;

typedef struct {
  packed_shape shape;
  double *numbers; /* the observations, the covariates, then any times */
  char *text;      /* the names of the time, observations and covariates, then any labels */
} packed_series;

size_t packed_number_count(const packed_shape *shape);

/* Allocates for `series->shape`. */
shoal_status packed_allocate(const table_reader *reader, packed_series *series);

/* Chooses the columns of `body` and converts them. */
shoal_status packed_from_body(const table_reader *reader, table_body *body, packed_series *series);

void packed_free(packed_series *series);

#endif
