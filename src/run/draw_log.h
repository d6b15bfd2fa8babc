/* Where kept draws go, so that memory does not grow with the iterations. */
#ifndef SHOAL_RUN_DRAW_LOG_H
#define SHOAL_RUN_DRAW_LOG_H

#include "shard/context.h"

/* An append-only array of doubles. Neither call is collective; a failure leaves its message in the
 * run's context. Appends come a record at a time, so buffer them; a read sees all earlier ones,
 * and fails with SHOAL_FAILED rather than give other values. */
typedef struct draw_log draw_log;
struct draw_log {
  shoal_status (*append)(draw_log *self, const double *values, int64_t count);
  shoal_status (*read)(draw_log *self, int64_t first, int64_t count, double *values);
};

/* TMPDIR, or its default. */
const char *temporary_log_folder(void);

/* A log in a nameless file there. Not collective. */
shoal_status temporary_log_create(shoal_context *context, draw_log **log);

/* Accepts NULL. */
void temporary_log_destroy(draw_log *log);

#endif
