#include "methods/search/search_report.h"

#include "methods/parts/series_report.h"
#include "methods/search/judging.h"
#include <string.h>

static void *take(report *out, int64_t count) {
  return pool_take(&out->memory, count, sizeof(double));
}

static shoal_dimension parameter_axis(const search *self) {
  return (shoal_dimension){"parameter", self->wanted.count, self->wanted.names};
}

static void report_estimates(const search *self, report *out) {
  enum { VALUE, LOWEST, HIGHEST, COLUMNS };
  static const char *const names[COLUMNS] = {"value", "lowest", "highest"};
  int count = self->wanted.count;
  double *column[COLUMNS];
  for (int j = 0; j < COLUMNS; j++)
    column[j] =
        pool_copy(&out->memory, search_last(self, PHASE_CONFIRM)->points, count, sizeof(double));
  for (int unit = 0; out->memory.status == SHOAL_OK && unit < self->starts; unit++) {
    const double *end = phase_point(self, search_last(self, PHASE_ENDS), unit);
    for (int k = 0; search_unit_is_good(self, unit) && k < count; k++) {
      column[LOWEST][k] = fmin(column[LOWEST][k], end[k]);
      column[HIGHEST][k] = fmax(column[HIGHEST][k], end[k]);
    }
  }
  for (int j = 0; j < COLUMNS; j++)
    report_estimate(out, names[j], column[j], parameter_axis(self));
}

static void report_maximum(const search *self, report *out) {
  const phase *confirm = search_last(self, PHASE_CONFIRM);
  double *replicates = pool_copy(&out->memory, search_replicates(self, confirm, 0),
                                 confirm->replicates, sizeof(double));
  if (replicates)
    report_likelihood(out, replicates, confirm->replicates);
}

/* Searches that descend from one start count once. */
static void report_agreement(const search *self, report *out) {
  bool *counted = pool_take(&out->memory, self->units, sizeof *counted);
  int64_t count = 0;
  for (int unit = 0; counted && unit < self->starts; unit++) {
    int origin = self->departures[self->rounds - 1][unit].origin;
    if (search_unit_is_good(self, unit) && !counted[origin]) {
      counted[origin] = true;
      count++;
    }
  }
  report_labelled_count(out, "starts_agreeing", "starts agreeing", count);
}

typedef struct {
  double *value;
  double *log_likelihood;
  int64_t *origin;
  int64_t rows;
} traces;

static void add_row(const search *self, traces *to, const double *point, double log_likelihood,
                    int origin) {
  memcpy(to->value + to->rows * self->wanted.count, point,
         (size_t)self->wanted.count * sizeof *point);
  to->log_likelihood[to->rows] = log_likelihood;
  to->origin[to->rows++] = origin;
}

static void report_traces(const search *self, report *out) {
  shoal_dimension unit_axis = {"search", self->starts};
  shoal_dimension iteration = {"iteration", self->iterations + 1};
  int64_t rows = self->starts * iteration.length;
  traces all = {take(out, rows * self->wanted.count), take(out, rows), take(out, rows)};
  for (int unit = 0; out->memory.status == SHOAL_OK && unit < self->starts; unit++) {
    add_row(self, &all, self->departures[0][unit].point, NAN, unit);
    for (int64_t pass = 0; pass < self->passes; pass++) {
      const phase *now = search_phase(self, pass);
      const double *record = search_record(self, unit, pass);
      if (now->kind == PHASE_CLIMB)
        add_row(self, &all, record + RECORD_POINT, record[RECORD_LOG_LIKELIHOOD],
                self->departures[now->round][unit].origin);
    }
  }
  report_add(out,
             (result){"traces", "value", all.value, {unit_axis, iteration, parameter_axis(self)}});
  report_add(out, (result){"traces", "log_likelihood", all.log_likelihood, {unit_axis, iteration}});
  report_add(out,
             (result){"traces", "start", all.origin, {unit_axis, iteration}, SHOAL_TYPE_INT64});
}

typedef struct {
  double *value;
  double *error;
} score_columns;

/* Lists a phase's points from `first` on, with their scores. */
static score_columns report_points(const search *self, report *out, const char *group,
                                   phase_kind kind, int first, shoal_dimension along) {
  const phase *of = search_last(self, kind);
  score_columns made = {take(out, along.length), take(out, along.length)};
  for (int i = 0; made.value && made.error && i < along.length; i++) {
    log_mean score = search_score(self, of, first + i);
    made.value[i] = score.value;
    made.error[i] = score.error;
  }
  report_add(out,
             (result){group, "value", phase_point(self, of, first), {along, parameter_axis(self)}});
  report_add(out, (result){group, "log_likelihood", made.value, {along}});
  report_add(out, (result){group, "standard_error", made.error, {along}});
  return made;
}

static void report_ends(const search *self, report *out) {
  shoal_dimension unit_axis = {"search", self->starts};
  int64_t *origin = take(out, self->starts);
  for (int unit = 0; origin && unit < self->starts; unit++)
    origin[unit] = self->departures[self->rounds - 1][unit].origin;
  report_points(self, out, "ends", PHASE_ENDS, 0, unit_axis);
  report_add(out, (result){"ends", "start", origin, {unit_axis}, SHOAL_TYPE_INT64});
}

/* A profile is nearer to a parabola on the unconstrained scale, if the whole grid is on that. */
static void find_interval(const estimands *wanted, score_columns scores, profile_interval *found) {
  range scale = wanted->riders[wanted->profiled].allowed;
  int last = wanted->grid_points - 1;
  if (!range_surrounds(scale, wanted->grid[0]) || !range_surrounds(scale, wanted->grid[last]) ||
      !isfinite(scale.low))
    scale = (range){-INFINITY, INFINITY};
  double position[MOST_PROFILE_POINTS];
  for (int i = 0; i <= last; i++)
    position[i] = scale_position(scale, wanted->grid[i]);
  profile_interval_find(&(profile_points){last + 1, position, scores.value, scores.error}, found);
  for (int i = 0; i < CURVE_POINTS; i++)
    found->position[i] =
        isnan(found->position[i])
            ? wanted->grid[0] + (wanted->grid[last] - wanted->grid[0]) * i / (CURVE_POINTS - 1)
            : scale_value(scale, found->position[i]);
  double *ends[] = {&found->peak, &found->low, &found->high};
  for (size_t i = 0; i < sizeof ends / sizeof *ends; i++)
    *ends[i] = isnan(*ends[i]) ? NAN : scale_value(scale, *ends[i]);
}

/* No grid can go beyond an end of the parameter's range, so there the interval ends too. */
static void close_at_bounds(const estimands *wanted, score_columns scores,
                            profile_interval *found) {
  range allowed = wanted->riders[wanted->profiled].allowed;
  int last = wanted->grid_points - 1;
  if (isnan(found->top))
    return;
  if (isnan(found->low) && wanted->grid[0] == allowed.low && isfinite(scores.value[0]))
    found->low = allowed.low;
  if (isnan(found->high) && wanted->grid[last] == allowed.high && isfinite(scores.value[last]))
    found->high = allowed.high;
}

static void report_profile(const search *self, report *out, profile_interval *found) {
  const estimands *wanted = &self->wanted;
  const char *const *name = &wanted->names[wanted->profiled];
  shoal_dimension point = {"point", wanted->grid_points, NULL, wanted->grid, *name};
  shoal_dimension curve = {"curve", CURVE_POINTS, NULL, found->position, *name};
  shoal_dimension bound = {"bound", 2};
  score_columns scores = report_points(self, out, "profile", PHASE_CONFIRM, 1, point);
  if (!scores.value || !scores.error)
    return;
  find_interval(wanted, scores, found);
  close_at_bounds(wanted, scores, found);
  const double *ends =
      pool_copy(&out->memory, (double[]){found->low, found->high}, 2, sizeof *ends);
  report_add(out, (result){"profile", "smoothed", found->smoothed, {curve}});
  report_add(out, (result){"profile", "interval", ends, {bound}});
  report_add(out,
             (result){NULL, "interval", ends, {{"profiled", 1, name}, bound}, .use = IN_SUMMARY});
  report_number(out, "profile_cutoff", found->cutoff, IN_BOTH);
  const char *table = "profile_points";
  report_add(out, (result){table, "value", wanted->grid, {point}, .use = IN_SUMMARY});
  report_add(out, (result){table, "log_likelihood", scores.value, {point}, .use = IN_SUMMARY});
  report_add(out, (result){table, "standard_error", scores.error, {point}, .use = IN_SUMMARY});
}

void search_report(const search *self, report *out, profile_interval *found) {
  report_maximum(self, out);
  report_agreement(self, out);
  report_estimates(self, out);
  report_ends(self, out);
  report_traces(self, out);
  if (self->wanted.grid_points > 0)
    report_profile(self, out, found);
}
