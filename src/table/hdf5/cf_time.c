#include "table/hdf5/cf_time.h"

#include "table/hdf5/cf_units.h"
#include "table/names.h"
#include <float.h>
#include <math.h>
#include <stdio.h>

enum { MOST_MONTHS = 12 * 1000000 };

bool is_cf_dated(const variable *self) {
  cf_units units = cf_units_read(self->units, self->calendar);
  /* A measurement too may be in "days since 1 March". */
  bool coordinate =
      self->is_dimension || self->auxiliary || self->marked_time || name_is_time(self->name);
  return !self->text && units.since && (coordinate || units.has_reference);
}

typedef struct {
  const table_reader *reader;
  excerpt name, spelling;
  cf_units units;
  const array *values;
  double grid; /* seconds, of which each count since the reference is a multiple */
} decoder;

/* How far storing it can have moved a time, in seconds. */
static double blur_of(const decoder *self, double value) {
  double half_step = array_is_single_precision(self->values) ? FLT_EPSILON / 2 : 4 * DBL_EPSILON;
  return value == 0 ? 0 : ldexp(half_step, ilogb(value)) * self->units.seconds;
}

static bool fits_grid(const decoder *self, double grid) {
  for (size_t i = 0; i < self->values->count; i++) {
    double value = self->values->numbers[i];
    if (isfinite(value) &&
        fabs(remainder(value * self->units.seconds, grid)) > 1.001 * blur_of(self, value))
      return false;
  }
  return true;
}

/* In single precision, an hour as a fraction of 20,000 days is off by a minute. The roundest times
 * that would all have been stored as these were are taken to be meant. */
static double find_grid(const decoder *self) {
  static const double grids[] = {
      SECONDS_IN_DAY, 43200, 21600, 10800, 3600, 1800, 900, 600, 300, 60, 10, 1, 0.1,
      0.01,           1e-3,  1e-6};
  size_t i = 0;
  while (i + 1 < COUNT_OF(grids) && !fits_grid(self, grids[i]))
    i++;
  return grids[i];
}

static void check_precision(const decoder *self) {
  const double *values = self->values->numbers;
  for (size_t i = 1; i < self->values->count; i++) {
    double blur = isfinite(values[i]) ? blur_of(self, values[i]) : 0;
    if (2 * blur >= self->grid &&
        100 * blur > fabs(values[i] - values[i - 1]) * self->units.seconds &&
        array_is_single_precision(self->values)) {
      reader_warn(self->reader,
                  "'%s' is stored in single precision, so its times may be off by %.2g seconds",
                  self->name.text, blur);
      return;
    }
  }
}

/* A month from 31 January ends on the last day of February. */
static double day_after_months(const cf_units *units, int months) {
  int month = units->month + months;
  return fmin(cf_day(units->calendar, month, units->day),
              cf_day(units->calendar, month + 1, 1) - 1);
}

static double day_of_months(const cf_units *units, double months) {
  if (fabs(months) > MOST_MONTHS)
    return INFINITY;
  double whole = floor(months);
  double start = day_after_months(units, (int)whole);
  return start + (months - whole) * (day_after_months(units, (int)whole + 1) - start);
}

static double day_of_digits(const cf_units *units, double value) {
  if (value < 0 || value >= 1e8)
    return INFINITY;
  int digits = (int)value;
  int month = 12 * (digits / 10000 - 1970) + digits / 100 % 100 - 1;
  return cf_day(units->calendar, month, digits % 100) + (value - digits);
}

static double on_grid(const decoder *self, double value) {
  return self->grid * round(value * self->units.seconds / self->grid);
}

static double seconds_of(const decoder *self, double value) {
  const cf_units *units = &self->units;
  if (!isfinite(value))
    return value;
  if (units->digits)
    return round(SECONDS_IN_DAY * day_of_digits(units, value));
  if (units->months)
    return round(SECONDS_IN_DAY * day_of_months(units, value * units->months)) + units->clock;
  double reference = SECONDS_IN_DAY * cf_day(units->calendar, units->month, units->day);
  return reference + units->clock + on_grid(self, value);
}

static bool can_be_spelled(const decoder *self) {
  for (size_t i = 0; i < self->values->count; i++) {
    double seconds = seconds_of(self, self->values->numbers[i]);
    if (!isnan(seconds) && !*calendar_spell(seconds, false).text)
      return false;
  }
  return true;
}

/* With no date to count from, the numbers keep their own unit unless another is asked for. */
static time_cells keep_durations(const decoder *self, array *values) {
  const table_reader *reader = self->reader;
  double unit = self->units.seconds;
  bool converts = reader->options.time_unit && unit > 0 && !self->units.months;
  for (size_t i = 0; converts && i < values->count; i++)
    values->numbers[i] = on_grid(self, values->numbers[i]);
  if (self->units.since)
    reader_warn(reader,
                "the units and calendar of '%s' ('%s') give no dates in the years 0 to 9999, so "
                "its times are %s",
                self->name.text, self->spelling.text,
                converts ? "spans with no date" : "its numbers as they stand");
  else if (!converts && unit > 0 && unit != SECONDS_IN_DAY && !self->units.months &&
           (reader->options.timed || reader->role == COVARIATE_TABLE))
    reader_warn(reader,
                "'%s' is in '%s', which the model sees as they are and not as days; give "
                "--time-unit with the model's unit",
                self->name.text, self->spelling.text);
  return converts ? AS_SPANS : AS_NUMBERS;
}

/* As real dates, the days of a climate model would leave gaps, or not exist. */
static time_cells keep_days(const decoder *self, const char *calendar, array *values) {
  for (size_t i = 0; i < values->count; i++)
    values->numbers[i] /= SECONDS_IN_DAY;
  bool second = self->reader->role == COVARIATE_TABLE;
  (second ? reader_warn : reader_note)(
      self->reader,
      "the times of '%s' are no real dates, but days since 1970-01-01 in the %s calendar%s",
      self->name.text, excerpt_of(calendar).text, second ? ", as the data's must be too" : "");
  return AS_NUMBERS;
}

time_cells cf_time_decode(const table_reader *reader, const variable *source, array *values) {
  decoder self = {reader, excerpt_of(source->name), excerpt_of(source->units),
                  cf_units_read(source->units, source->calendar), values};
  self.grid = find_grid(&self);
  cf_calendar calendar = self.units.calendar;
  if (!self.units.has_reference || (calendar < CF_360 && !can_be_spelled(&self)))
    return keep_durations(&self, values);
  if (!self.units.months)
    check_precision(&self);
  else if (calendar < CF_360 || (calendar != CF_360 && self.units.months == 1))
    reader_warn(reader,
                "'%s' is in '%s', taken as those of the calendar and not as spans of equal length; "
                "units of days would leave no doubt",
                self.name.text, self.spelling.text);
  bool clock = false;
  for (size_t i = 0; i < values->count; i++) {
    values->numbers[i] = seconds_of(&self, values->numbers[i]);
    clock = clock || fabs(fmod(values->numbers[i], SECONDS_IN_DAY)) > 0;
  }
  if (calendar >= CF_360)
    return keep_days(&self, source->calendar, values);
  return clock ? AS_DATES_WITH_CLOCK : AS_DATES;
}

date_text cf_time_spell(time_cells cells, double seconds) {
  if (cells != AS_SPANS)
    return calendar_spell(seconds, cells == AS_DATES_WITH_CLOCK);
  date_text span;
  double hours = floor(fabs(seconds) / 3600);
  date_text rest = calendar_spell(fabs(seconds) - 3600 * hours, true);
  (void)snprintf(span.text, sizeof span.text, "%s%02.0f%.13s", seconds < 0 ? "-" : "", hours,
                 strchrnul(rest.text, ':'));
  return span;
}
