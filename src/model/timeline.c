#include "model/timeline.h"

#include "base/number.h"
#include "shard/context.h"
#include <math.h>
#include <stdio.h>

double timeline_covariate(const timeline *self, int covariate, double time) {
  const shoal_series *table = self->inputs;
  const double *times = table->times;
  if (!(time >= times[0] && time <= times[table->steps - 1]))
    return NAN;
  int64_t row = 0;
  for (int64_t end = table->steps; end - row > 1;) {
    int64_t middle = (row + end) / 2;
    if (times[middle] <= time)
      row = middle;
    else
      end = middle;
  }
  const double *value = table->covariate_values + row * table->covariates + covariate;
  if (time == times[row])
    return *value;
  if (self->stepwise) /* a missing value follows only the last that a covariate has */
    return isnan(value[table->covariates]) ? NAN : *value;
  double share = (time - times[row]) / (times[row + 1] - times[row]);
  return *value + share * (value[table->covariates] - *value);
}

time_text timeline_spell(const timeline *self, double time) {
  date_text date = self->calendar ? calendar_spell(calendar_seconds(self->calendar, time), false)
                                  : (date_text){""};
  time_text spelled;
  if (*date.text)
    (void)snprintf(spelled.text, sizeof spelled.text, "%s (%s)",
                   number_spell_rounded(time, 10).text, date.text);
  else
    (void)snprintf(spelled.text, sizeof spelled.text, "%s", number_spell(time).text);
  return spelled;
}

shoal_status timeline_refuse_time(shoal_context *context, const timeline *self, int covariate,
                                  double time) {
  const shoal_series *table = self->inputs;
  const double *values = table->covariate_values + covariate;
  int64_t first = 0;
  int64_t last = table->steps - 1;
  while (first < last && isnan(values[first * table->covariates]))
    first++;
  while (last > first && isnan(values[last * table->covariates]))
    last--;
  return context_fail(context, SHOAL_BAD_INPUT,
                      "covariate %s is needed at time %s, but its table runs from %s to %s; %s",
                      table->covariate_names[covariate], timeline_spell(self, time).text,
                      timeline_spell(self, table->times[first]).text,
                      timeline_spell(self, table->times[last]).text,
                      "give --covariate-data that covers that time");
}

shoal_status timeline_check_covariates(shoal_context *context, const timeline *self) {
  const shoal_series *series = self->series;
  for (int64_t t = 0; series != self->inputs && t < series->steps; t++)
    for (int k = 0; k < series->covariates; k++)
      if (isnan(series->covariate_values[t * series->covariates + k]))
        return timeline_refuse_time(context, self, k, series->times[t]);
  return SHOAL_OK;
}
