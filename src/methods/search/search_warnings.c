#include "methods/search/search_warnings.h"

#include "methods/parts/fit_report.h"
#include "methods/search/judging.h"
#include <inttypes.h>

/* Of good end points, in spreads of a first pass: a factor of 7, or half a box. */
#define WIDE_SCATTER 2

#define MOST_CHANCE 3 /* so that a noisy filter does not make every parameter seem flat */
#define FAR_DRIFT 2.5 /* on a scale of logs or log-odds */

#define PARAMETERS_DOUBTED 6

static double scalar(const report *out, const char *name) {
  return *(const double *)report_values(out, "", name);
}

static void warn_of_heights(const search *self, report *out) {
  int64_t agreeing = *(const int64_t *)report_values(out, "", "starts_agreeing");
  int poor = 0;
  for (int unit = 0; unit < self->starts; unit++)
    poor += !search_unit_is_good(self, unit);
  if (4 * poor > self->starts)
    report_warn(out,
                "the starts disagree: %d of %d searches ended more than %.1f below the best in "
                "log-likelihood",
                poor, self->starts, search_tolerance(self));
  else if (agreeing == 1 && self->starts > 1)
    report_warn(out, "the starts disagree: only 1 of %d led to this maximum", self->starts);
  else
    return;
  report_say(out, ", so there may be a higher one. Try more --starts, --iterations or --particles");
}

static double scatter_of(const search *self, const report *out, int k) {
  const estimands *wanted = &self->wanted;
  return fabs(estimand_position(wanted, k, summary_figure(out, "highest", k)) -
              estimand_position(wanted, k, summary_figure(out, "lowest", k))) /
         wanted->each[k].pass_spread;
}

/* `explained` marks the estimands whose scatter another warning has accounted for. */
static void warn_of_places(const search *self, report *out, const bool *explained) {
  const phase *playoff = search_last(self, PHASE_PLAYOFF);
  bool valley =
      search_score(self, playoff, best_index(0)).value >
      search_score(self, playoff, centre_index(0)).value + SLIGHT_FALL + search_chance(self);
  double widest = 0;
  for (int k = 0; k < self->wanted.count; k++)
    widest = fmax(widest, explained[k] ? 0 : scatter_of(self, out, k));
  double limit = valley ? fmin(WIDE_SCATTER, widest / 2) : WIDE_SCATTER;
  if (!(widest > limit))
    return;
  report_warn(out, "the starts disagree: end points with about the same likelihood have");
  for (int k = 0, named = 0; k < self->wanted.count && named < PARAMETERS_DOUBTED; k++)
    if (!explained[k] && scatter_of(self, out, k) > limit)
      report_say(out, "%s %s from %.4g to %.4g", named++ ? "," : "", self->wanted.names[k],
                 summary_figure(out, "lowest", k), summary_figure(out, "highest", k));
  report_say(out,
             ". There may be several maxima, or a ridge that the data cannot resolve: plot the "
             "end points, or try --profile-over");
}

/* The rise in the log-likelihood from the estimate to one side of it. */
static double rise_towards(const search *self, int k, bool upwards) {
  return search_score(self, search_last(self, PHASE_PROBE), probe_index(k, upwards)).value -
         search_score(self, search_last(self, PHASE_CONFIRM), 0).value;
}

static double probe_value(const search *self, int k, bool upwards) {
  return phase_point(self, search_last(self, PHASE_PROBE), probe_index(k, upwards))[k];
}

static bool warn_of_slope(const search *self, report *out, int k) {
  bool upwards = rise_towards(self, k, true) > rise_towards(self, k, false);
  if (!(rise_towards(self, k, upwards) > 2 * SLIGHT_FALL + search_chance(self)))
    return false;
  report_warn(out,
              "the search stopped short of the maximum: the log-likelihood is %.1f higher at "
              "%s=%.4g. Run it again with a box that reaches further that way",
              rise_towards(self, k, upwards), self->wanted.names[k], probe_value(self, k, upwards));
  return true;
}

/* How far the estimate has gone from the middle of its scale, or else of its box. */
static double drift_of(const estimands *wanted, int k, double value) {
  range box = wanted->each[k].box;
  double middle = range_ends(wanted->riders[k].allowed) == 2
                      ? 0
                      : estimand_position(wanted, k, box.low / 2 + box.high / 2);
  return estimand_position(wanted, k, value) - middle;
}

static void warn_of_bound(const search *self, report *out, int k, bool upwards) {
  const char *name = self->wanted.names[k];
  double bound = scale_value(self->wanted.riders[k].allowed, upwards ? INFINITY : -INFINITY);
  if (isfinite(bound))
    report_warn(out,
                "the estimate of %s sits on its bound %g, or the data cannot tell it from that",
                name, bound);
  else
    report_warn(out, "the data put no bound on how %s %s can be", bound > 0 ? "high" : "low", name);
  report_say(out, ": the likelihood is about as high at %.4g as at %.4g",
             probe_value(self, k, upwards), summary_figure(out, "value", k));
}

/* Far enough towards a bound, the likelihood is flat on both sides. */
static bool warn_of_flatness(const search *self, report *out, int k) {
  const estimands *wanted = &self->wanted;
  bool flat[2];
  for (int side = 0; side < 2; side++)
    flat[side] =
        rise_towards(self, k, side) > -SLIGHT_FALL - fmin(search_chance(self), MOST_CHANCE);
  if (!(flat[0] || flat[1]))
    return false;
  double drift = drift_of(wanted, k, summary_figure(out, "value", k));
  if (range_ends(wanted->riders[k].allowed) == 0)
    report_warn(out,
                "the box of %s is too narrow to find it, as its steps are sized by the box: the "
                "likelihood is about as high at %.4g as at %.4g. Give a much wider one, with "
                "--estimate %s=LOW:HIGH; if that does not help, the data say little about it",
                wanted->names[k], probe_value(self, k, flat[1]), summary_figure(out, "value", k),
                wanted->names[k]);
  else if (flat[0] != flat[1])
    warn_of_bound(self, out, k, flat[1]);
  else if (fabs(drift) > FAR_DRIFT)
    warn_of_bound(self, out, k, drift > 0);
  else
    report_warn(out,
                "the data say little about %s, which may even be on a bound: the likelihood is "
                "about as high at %.4g and at %.4g as at its estimate",
                wanted->names[k], probe_value(self, k, false), probe_value(self, k, true));
  return true;
}

static void warn_of_estimates(const search *self, report *out) {
  bool explained[MOST_ESTIMANDS] = {false};
  int doubted = 0;
  for (int k = 0; k < self->wanted.count && doubted < PARAMETERS_DOUBTED; k++) {
    explained[k] = warn_of_slope(self, out, k) || warn_of_flatness(self, out, k);
    if (explained[k] && ++doubted == PARAMETERS_DOUBTED && k + 1 < self->wanted.count)
      report_say(out, ". There may be more like it");
  }
  warn_of_places(self, out, explained);
}

static void warn_of_noise(report *out) {
  double sd = scalar(out, "log_likelihood_sd");
  if (sd == INFINITY)
    report_warn(out, "some filters at the estimate lost all their particles");
  else if (sd > NOISY_SD)
    report_warn(out, "one filter's log-likelihood at the estimate has a standard deviation of %.1f",
                sd);
  else
    return;
  report_say(out, ", so the estimate is rough and its log-likelihood probably too low. Try more "
                  "--particles");
}

static void warn_of_faults(const search *self, report *out) {
  int64_t passes = 0;
  for (int unit = 0; unit < self->units; unit++)
    for (int64_t pass = 0; pass < self->passes; pass++) {
      const double *record = search_record(self, unit, pass);
      passes += record[RECORD_FAULTS] > 0 || isnan(record[RECORD_LOG_LIKELIHOOD]);
    }
  if (passes > 0)
    report_warn(out,
                "the model gave NaN for some values of the parameters, in %" PRId64 " of %" PRId64
                " passes, and those were taken to be impossible. If they are not, mend the model; "
                "if they are, narrow the parameters' ranges in it",
                passes, self->units * self->passes);
}

void search_warn(const search *self, report *out) {
  warn_of_heights(self, out);
  warn_of_estimates(self, out);
  warn_of_noise(out);
  warn_of_faults(self, out);
}
