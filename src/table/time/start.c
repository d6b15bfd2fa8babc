#include "table/time/start.h"

#include "base/number.h"
#include "shard/pool.h"
#include "table/cell.h"
#include <math.h>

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

/* A date or a clock time. `example` is one of the table's, or NULL. */
static shoal_status read_date(const table_reader *reader, const time_spelling *table,
                              const char *example, double *time, zone_tally *zones) {
  time_spelling own = *table;
  if (!table->zones.settled || !strstr(reader->options.start, table->zones.vague))
    own.zones = (zone_tally){0};
  double midnight = 0;
  written_clock clock;
  const char *cause = spelling_split(reader, &own, reader->options.start, &midnight, &clock);
  if (cause && !example)
    return refuse(reader, "is neither a number nor a date", "");
  if (cause)
    return refuse(reader,
                  is_dated(table) ? "is not a date, but the data's times are dates, like "
                                  : "is not a time of day, as the data's times are, like ",
                  example);
  if (own.order_open)
    return refuse(reader, "can be read as more than one date; write it like ", "2024-01-31");
  cause = spelling_join(&own, time_unit_named(own.unit), midnight, clock, time);
  *zones = own.zones;
  return cause ? refuse(reader, cause, "") : SHOAL_OK;
}

static shoal_status read_number(const table_reader *reader, const time_spelling *spelling,
                                const shoal_series *series, double *time) {
  *time = number_in(reader, reader->options.start);
  if (isnan(*time) && spelling->format != FORMAT_LABEL)
    *time = spelling_count(spelling, reader->options.start);
  if (!isnan(*time))
    return SHOAL_OK;
  return refuse(reader,
                date_scan(reader->options.start, &(written_date){0})
                    ? "is a date, but the data's times are numbers, like "
                    : "is not a number, as the data's times are, like ",
                number_spell(series->times[0]).text);
}

shoal_status start_apply(const table_reader *reader, const time_spelling *spelling,
                         shoal_data *data) {
  const shoal_series *series = shoal_data_series(data);
  bool written = *spelling->unit && series->labels;
  double time = 0;
  zone_tally zones = spelling->zones;
  shoal_status status =
      *spelling->unit
          ? read_date(reader, spelling, written ? series->labels[0] : NULL, &time, &zones)
          : read_number(reader, spelling, series, &time);
  if (status != SHOAL_OK)
    return status;
  if (time > series->times[0])
    return refuse(reader, "must not be later than the first row of the data, which is at ",
                  written ? series->labels[0] : number_spell(series->times[0]).text);
  if (reader->name && reader->context->rank == 0 && !zones_agree(&zones, &spelling->zones))
    reader_warn(reader, "its times and --start do not both have a known zone, and a time without "
                        "one is taken as UTC; write the start with its zone, as the times are");
  return shoal_data_set_start(reader->context, data, time);
}

static const char *const *spell_rows(pool *memory, const time_unit *unit, const double *times,
                                     int64_t count) {
  const char **labels = pool_take(memory, count, sizeof *labels);
  date_text *dates = pool_take(memory, count, sizeof *dates);
  for (int64_t t = 0; labels && dates && t < count; t++) {
    dates[t] = calendar_spell(calendar_seconds(unit, times[t]), false);
    labels[t] = dates[t].text;
  }
  return labels;
}

static shoal_status make_rows(shoal_context *context, int64_t steps, double first,
                              const time_unit *calendar, shoal_data **data) {
  if (steps > MAX_LINES)
    return context_fail(context, SHOAL_BAD_INPUT,
                        "--steps is %lld, and a table has at most %d rows", (long long)steps,
                        MAX_LINES);
  size_t row_bytes = 2 * sizeof(double) + (calendar ? sizeof(char *) + sizeof(date_text) : 0);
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
                       .labels =
                           calendar && times ? spell_rows(&memory, calendar, times, steps) : NULL};
  status = context_agree(context, memory.status);
  if (status == SHOAL_OK)
    status = shoal_data_create(context, &rows, data);
  pool_empty(&memory);
  return status;
}

/* With no table to follow, the start is a number unless it cannot be, or --time-format says. */
static time_format format_of_start(const table_reader *reader) {
  time_format given = format_named(reader->options.time_format);
  const char *start = reader->options.start;
  if (!start || given < FORMATS)
    return start ? given : FORMAT_NUMBER;
  if (!isnan(number_in(reader, start)))
    return FORMAT_NUMBER;
  return duration_scan(start, &(written_clock){0}) ? FORMAT_CLOCK : FORMAT_DATE;
}

shoal_status start_make_rows(const table_reader *reader, const shoal_series *covariates,
                             time_spelling *spelling, shoal_data **data) {
  bool follows = covariates && (*spelling->unit || !reader->options.start ||
                                !isnan(spelling_count(spelling, reader->options.start)));
  if (!follows)
    spelling_begin(reader, format_of_start(reader), spelling);
  double first = 1;
  if (reader->options.start) {
    const char *example = follows && covariates->labels ? covariates->labels[0] : NULL;
    const shoal_series one = {.times = &first};
    double start = 0;
    if ((*spelling->unit
             ? read_date(reader, spelling, example, &start, &spelling->zones)
             : read_number(reader, spelling, follows ? covariates : &one, &start)) != SHOAL_OK)
      return SHOAL_BAD_INPUT;
    first += start;
  } else if (covariates && (*spelling->unit || covariates->times[0] > 1 ||
                            covariates->times[covariates->steps - 1] < 1)) {
    first = covariates->times[0];
  }
  table_reader steps = reader_beside(reader, "--steps", DATA_TABLE);
  if (option_is(spelling->unit, "months") && first != floor(first) && reader->context->rank == 0)
    reader_warn(&steps, "the times are whole months apart but not at the start of a month, so "
                        "their day and hour drift with its length; give a --start like 2024-01");
  return make_rows(reader->context, reader->options.steps, first,
                   is_dated(spelling) ? time_unit_named(spelling->unit) : NULL, data);
}
