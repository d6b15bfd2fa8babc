/* Runs the library through its public interface, for Python to compare with exact answers.
 *
 * A request is a line of standard input: a verb, then words NAME=VALUE. The reply is a series of
 * lines "array NAME COUNT", each followed by that many raw doubles, and "text WORDS"; it ends with
 * "done" or "failed MESSAGE". */
#ifndef SHOAL_TESTS_EXACT_DRIVER_H
#define SHOAL_TESTS_EXACT_DRIVER_H

#include <shoal/resample.h>

enum { MOST_WORDS = 32, MOST_NUMBERS = 2048 };

typedef struct {
  shoal_context *context;
  int count;
  const char *words[MOST_WORDS];
} request;

typedef struct {
  int count;
  double value[MOST_NUMBERS];
} numbers;

/* NULL if the request has no such word. */
const char *request_text(const request *self, const char *name);

double request_number(const request *self, const char *name, double otherwise);

/* A comma-separated list; empty if the request has no such word. */
numbers request_numbers(const request *self, const char *name);

/* The scheme that the word `scheme` spells, or one of those with callbacks. */
shoal_status request_scheme(const request *self, shoal_scheme **made);

/* Does nothing if `values` is NULL. */
void reply_array(const char *name, const double *values, int64_t count);

/* Room for doubles, or the end of the driver. */
double *allocate_doubles(int64_t count);

shoal_status draw_children(const request *self);
shoal_status run_model(const request *self);

extern shoal_model guided_binary_model;

#endif
