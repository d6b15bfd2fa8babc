/* The results and warnings that all fits have, however they draw. Not collective. */
#ifndef SHOAL_METHODS_PARTS_FIT_REPORT_H
#define SHOAL_METHODS_PARTS_FIT_REPORT_H

#include "run/report.h"
#include "stats/diagnostics.h"
#include "stats/metropolis.h"

/* Lists in messages name no more parameters than this. */
#define PARAMETERS_NAMED 32

/* Writes "a=1, b=2" for these values of the fitted parameters. */
void spell_fitted(const unknowns *fitted, const double *values, char *text, size_t size);

/* Lists the fitted parameters in the group "posterior". Their `draws` are chain x draw x parameter,
 * or NULL if they open the records of the log. */
void report_posterior(const unknowns *fitted, report *out, const double *draws);

/* Lists one of the estimate_figures in "summary" and "estimates". */
void report_figure(const unknowns *fitted, report *out, shoal_estimate *estimates, int figure);

/* A figure that has been listed. */
double summary_figure(const report *out, const char *name, int parameter);

/* Lists the proposals at which the model gave NaN, from a tally for each chain. */
void report_nan(const unknowns *fitted, report *out, const move_tally *tallies, int chains);

/* Warns of those, and of the model's `fault` at one of them unless that is "". */
void warn_of_nan(const unknowns *fitted, report *out, const char *fault);

/* Starts a warning with `opening` and the parameters that `test` picks, if it picks any. */
bool warn_of_parameters(const unknowns *fitted, report *out, bool (*test)(const report *, int),
                        const char *opening);

#endif
