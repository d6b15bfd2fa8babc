#include "table/time/start.h"

#include "base/calendar.h"
#include "base/number.h"
#include "shard/pool.h"
#include "table/cell.h"
#include "table/time/column.h"
#include "table/time/date.h"
#include <math.h>
#include <time.h>

#define DATE_SIZE 32

/* NaN unless the text is a number. A comma counts as the decimal mark where it cannot group. */
static double number_in(const table_reader *reader, const char *text) {
  double value = number_of(text);
  bool comma = option_is(reader->options.decimal, "comma") || !cell_number(text, '.', NULL);
  if (isnan(value) && comma && !cell_number(text, ',', &value))
    return NAN;
  return isfinite(value) ? value : NAN;
}

static shoal_status refuse(const table_reader *reader, const char *cause, const char *example) {
  return context_fail(reader->context, SHOAL_BAD_INPUT, "--start '%s' %s%s",
                      excerpt_of(reader->options.start).text, cause, excerpt_of(example).text);
}

static shoal_status read_date(const table_reader *reader, const shoal_series *series,
                              double *time) {
  int readings = convert_date(reader, series, reader->options.start, time);
  if (readings > 1)
    return refuse(reader, "can be read as more than one date; write it like ", "2024-01-31");
  if (readings == 0 && series)
    return refuse(reader, "is not a date, but the data's times are dates, like ",
                  series->labels[0]);
  return readings ? SHOAL_OK : refuse(reader, "is neither a number nor a date", "");
}

static shoal_status read_number(const table_reader *reader, const shoal_series *series,
                                double *time) {
  *time = number_in(reader, reader->options.start);
  if (!isnan(*time))
    return SHOAL_OK;
  return refuse(reader,
                date_scan(reader->options.start, &(written_date){0})
                    ? "is a date, but the data's times are numbers, like "
                    : "is not a number, as the data's times are, like ",
                number_spell(series->times[0]).text);
}

shoal_status start_apply(const table_reader *reader, shoal_data *data) {
  const shoal_series *series = shoal_data_series(data);
  bool dated = convert_is_dated(series);
  double time = 0;
  shoal_status status = (dated ? read_date : read_number)(reader, series, &time);
  if (status != SHOAL_OK)
    return status;
  if (time > series->times[0])
    return refuse(reader, "must not be later than the first row of the data, which is at ",
                  dated ? series->labels[0] : number_spell(series->times[0]).text);
  return shoal_data_set_start(reader->context, data, time);
}

static const char *const *spell_dates(pool *memory, const double *days, int64_t count) {
  const char **labels = pool_take(memory, count, sizeof *labels);
  char(*texts)[DATE_SIZE] = pool_take(memory, count, sizeof *texts);
  for (int64_t t = 0; labels && texts && t < count; t++) {
    time_t seconds = (time_t)round(days[t] * SECONDS_IN_DAY);
    struct tm parts;
    if (gmtime_r(&seconds, &parts))
      (void)strftime(texts[t], DATE_SIZE, seconds % SECONDS_IN_DAY ? "%F %T" : "%F", &parts);
    labels[t] = texts[t];
  }
  return labels;
}

static shoal_status make_rows(shoal_context *context, int64_t steps, double first, bool dated,
                              shoal_data **data) {
  if (steps > MAX_LINES)
    return context_fail(context, SHOAL_BAD_INPUT,
                        "--steps is %lld, and a table has at most %d rows", (long long)steps,
                        MAX_LINES);
  size_t row_bytes = 2 * sizeof(double) + (dated ? sizeof(char *) + DATE_SIZE : 0);
  shoal_status status = context_require_memory(context, 3.0 * (double)steps * (double)row_bytes);
  if (status != SHOAL_OK)
    return status;
  pool memory = {context};
  double *values = pool_take(&memory, steps, sizeof *values);
  double *times = pool_take(&memory, steps, sizeof *times);
  for (int64_t t = 0; values && times && t < steps; t++) {
    values[t] = NAN;
    times[t] = first + (double)t;
  }
  shoal_series rows = {sizeof rows,
                       steps,
                       1,
                       values,
                       .times = times,
                       .labels = dated && times ? spell_dates(&memory, times, steps) : NULL};
  status = context_agree(context, memory.status);
  if (status == SHOAL_OK)
    status = shoal_data_create(context, &rows, data);
  pool_empty(&memory);
  return status;
}

shoal_status start_make_rows(const table_reader *reader, const shoal_series *covariates,
                             shoal_data **data) {
  bool dated = covariates && convert_is_dated(covariates);
  double first = 1;
  if (reader->options.start) {
    double start = dated ? NAN : number_in(reader, reader->options.start);
    const shoal_series *dates = dated ? covariates : NULL;
    dated = isnan(start);
    if (dated && read_date(reader, dates, &start) != SHOAL_OK)
      return SHOAL_BAD_INPUT;
    first += start;
  } else if (covariates &&
             (dated || covariates->times[0] > 1 || covariates->times[covariates->steps - 1] < 1)) {
    first = covariates->times[0];
  }
  return make_rows(reader->context, reader->options.steps, first, dated, data);
}
