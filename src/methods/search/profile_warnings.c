#include "methods/search/profile_warnings.h"

#include "methods/search/judging.h"
#include "stats/diagnostics.h"

#define FEWEST_INSIDE 3

/* An ordinary outlier can bring the ESS down to 10 or so, and do a profile no harm. */
#define LOWEST_ESS 5

/* Of an estimate beyond the grid over the curve's top. The cutoff is then too low by as much. */
#define LEAST_EXCESS 0.15

/* Averaged over a group's last filters. */
static double least_ess(const search *self, int group) {
  const phase *confirm = search_last(self, PHASE_CONFIRM);
  double total = 0;
  for (int i = 0; i < confirm->replicates; i++)
    total += search_replicate(self, confirm, group, i)[RECORD_LEAST_ESS];
  return total / confirm->replicates;
}

/* Filters that collapse only at this point fall short there, and their spread need not show it. */
static bool is_hard(const search *self, int group) {
  const phase *confirm = search_last(self, PHASE_CONFIRM);
  double variance = sample_variance(search_replicates(self, confirm, group), confirm->replicates);
  double ess = least_ess(self, group);
  return !(variance <= NOISY_SD * NOISY_SD) || (ess < LOWEST_ESS && ess < least_ess(self, 0) / 2);
}

/* An end is only as good as the first point beyond it. */
static void warn_of_end(const search *self, double end, bool upper, report *out) {
  const estimands *wanted = &self->wanted;
  int beyond = -1;
  for (int i = 0; i < wanted->grid_points; i++)
    if (upper ? beyond < 0 && wanted->grid[i] > end : wanted->grid[i] < end)
      beyond = i;
  if (beyond >= 0 && is_hard(self, 1 + beyond))
    report_warn(out,
                "the interval may be too short at its %s end: the filters at %s=%.4g collapsed or "
                "were noisy, which makes the likelihood there seem lower. Try more --particles",
                upper ? "upper" : "lower", wanted->names[wanted->profiled], wanted->grid[beyond]);
}

static void warn_of_interval(const search *self, const profile_interval *found, report *out) {
  const char *name = self->wanted.names[self->wanted.profiled];
  if (isnan(found->low) || isnan(found->high))
    report_warn(out,
                "the profile of %s does not fall far enough %s, so the interval is open there. "
                "Widen --profile-over; if that does not close it, the data set no such limit",
                name,
                !isnan(found->low)    ? "at its highest points"
                : !isnan(found->high) ? "at its lowest points"
                                      : "at either end");
  else if (found->inside < FEWEST_INSIDE || found->coarse)
    report_warn(out,
                "the profile of %s has too few points near its top, with %d in the interval, so it "
                "is rough. Narrow --profile-over to a little more than the interval",
                name, found->inside);
  else if (!found->peaked)
    report_warn(out,
                "the profile of %s has no clear peak, so the interval makes only a rough allowance "
                "for Monte Carlo error",
                name);
  warn_of_end(self, found->low, false, out);
  warn_of_end(self, found->high, true, out);
  if (found->failed > 0)
    report_warn(out,
                "%d of the profile's points lay far below their neighbours, and were left out as "
                "searches that failed. Try more --iterations",
                found->failed);
  if (found->broken)
    report_warn(out, "the profile of %s has several peaks, and the interval spans the gaps", name);
}

void profile_warn(const search *self, const profile_interval *found, report *out) {
  const char *name = self->wanted.names[self->wanted.profiled];
  double value = search_last(self, PHASE_CONFIRM)->points[self->wanted.profiled];
  log_mean estimate = search_score(self, search_last(self, PHASE_CONFIRM), 0);
  double excess = estimate.value - found->top;
  bool off_grid =
      value < self->wanted.grid[0] || value > self->wanted.grid[self->wanted.grid_points - 1];
  if (isnan(found->top))
    report_warn(out,
                "the likelihood is zero at too many points of the profile of %s to give an "
                "interval. Narrow --profile-over, or try more --particles",
                name);
  else if (excess >
           (off_grid ? LEAST_EXCESS + 2 * estimate.error : 2 * SLIGHT_FALL + search_chance(self)))
    report_warn(out,
                "do not trust the interval: the estimate, with %s=%.4g, is %.1f above the top of "
                "the profile. Centre --profile-over on it, or try more --iterations",
                name, value, excess);
  else
    warn_of_interval(self, found, out);
  if (-excess > search_tolerance(self))
    report_warn(out,
                "the profile is %.1f higher, at %s=%.4g, than the estimate. Run the search again "
                "from around there",
                -excess, name, found->peak);
}
