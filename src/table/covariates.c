#include "table/covariates.h"

#include "shard/pool.h"
#include "table/names.h"
#include "table/sheet.h"
#include <math.h>

typedef struct {
  const table_reader *first, *second;
  const shoal_series *rows, *table;
  const time_spelling *of_rows, *of_table;
  const time_frame *rows_frame, *table_frame;
} sources;

static bool has(const shoal_series *series, int covariate) {
  return covariate < series->covariates && *series->covariate_names[covariate];
}

static shoal_status refuse_absent(const sources *from, int covariate) {
  sheet names = {0};
  shoal_status status =
      sheet_split(from->second, from->second->options.covariates, 1, ',', 1, &names);
  if (status == SHOAL_OK)
    status = reader_refuse(from->second, 0,
                           "there is no column '%s' for a covariate%s; rename one, or give "
                           "--covariates in the model's order",
                           excerpt_of(sheet_cell(&names, names.rows, covariate)).text,
                           from->first->name ? ", here or in the data" : "");
  sheet_free(&names);
  return status;
}

static shoal_status check_covariate(const sources *from, int covariate) {
  bool own = has(from->table, covariate);
  if (!own && !has(from->rows, covariate))
    return refuse_absent(from, covariate);
  const table_reader *reader = own ? from->second : from->first;
  const shoal_series *series = own ? from->table : from->rows;
  excerpt name = excerpt_of(series->covariate_names[covariate]);
  int64_t missing = 0;
  for (int64_t t = 0; t < series->steps; t++)
    missing += isnan(series->covariate_values[t * series->covariates + covariate]) != 0;
  if (missing == series->steps)
    return reader_refuse(reader, 0, "covariate %s has no values", name.text);
  if (own && has(from->rows, covariate))
    reader_note(reader, "covariate %s is read from here, and not from the data", name.text);
  if (missing > 0)
    reader_warn(reader,
                "covariate %s is missing in %lld of %lld rows, and is interpolated between "
                "the others",
                name.text, (long long)missing, (long long)series->steps);
  return SHOAL_OK;
}

static const char *kind_of(const time_spelling *spelling) {
  return is_dated(spelling) ? "dates" : *spelling->unit ? "clock times" : "numbers";
}

/* What a column counts, by its name, or PARTS. */
static time_part unit_named(const char *name) {
  static const char *const words[PARTS] = {
      [PART_YEAR] = "year years yr",        [PART_QUARTER] = "quarter quarters",
      [PART_MONTH] = "month months",        [PART_WEEK] = "week weeks wk",
      [PART_DAY] = "day days julian",       [PART_HOUR] = "hour hours hr hrs h",
      [PART_MINUTE] = "minute minutes min", [PART_SECOND] = "second seconds sec"};
  time_part unit = part_named(name);
  for (time_part part = PARTS; unit == PARTS && part-- > 0;)
    unit = words[part] && name_has_word(name, words[part]) ? part : PARTS;
  return unit == PART_DAY_OF_YEAR ? PART_DAY : unit;
}

/* Plain numbers are matched as they are, so they must count the same thing from the same start. */
static shoal_status check_numbers(const sources *from) {
  const char *own = from->table->time_name;
  const char *other = from->rows->time_name;
  time_part units[2] = {unit_named(own), unit_named(other)};
  bool differ = units[0] != units[1] && units[0] < PARTS && units[1] < PARTS;
  if (from->rows_frame->part[PART_YEAR] && from->table_frame->part[PART_YEAR] &&
      (differ || memcmp(from->rows_frame, from->table_frame, sizeof(time_frame)) != 0))
    return reader_refuse(from->second, 0,
                         "the numbers in its column '%s' and in the data's '%s' do not stand for "
                         "the same dates; give --time-unit, such as days or weeks, to read both "
                         "tables' times as dates",
                         excerpt_of(own).text, excerpt_of(other).text);
  if (differ)
    reader_warn(from->second,
                "its column '%s' is matched number for number with the data's '%s', though they "
                "seem to be in different units; write them in one unit and under one name (see "
                "--time)",
                excerpt_of(own).text, excerpt_of(other).text);
  return SHOAL_OK;
}

static shoal_status check_sources(const sources *from) {
  if (strcmp(kind_of(from->of_table), kind_of(from->of_rows)) != 0)
    return reader_refuse(from->second, 0,
                         "its times are %s, but %s%s; write them alike (see also --time, "
                         "--time-format and --time-unit)",
                         kind_of(from->of_table),
                         from->first->name ? "the data's are " : "--start is not",
                         from->first->name ? kind_of(from->of_rows) : "");
  if (!zones_agree(&from->of_table->zones, &from->of_rows->zones))
    reader_warn(from->second, "its times and those of the rows do not both have a known zone, and "
                              "a time without one is taken as UTC; write them alike");
  shoal_status status = from->first->name && !*from->of_rows->unit ? check_numbers(from) : SHOAL_OK;
  for (int k = 0; k < from->table->covariates && status == SHOAL_OK; k++)
    status = check_covariate(from, k);
  return status;
}

/* The times of the table, and those of the data if some covariate comes from there. Each covariate
 * is missing at the times that are not its own. */
static shoal_series merge(pool *memory, const sources *from) {
  const shoal_series *table = from->table;
  const shoal_series *rows = from->rows;
  int width = table->covariates;
  int64_t row_count = 0;
  const char **names = pool_take(memory, width, sizeof *names);
  for (int k = 0; names && k < width; k++) {
    names[k] = (has(table, k) ? table : rows)->covariate_names[k];
    row_count = has(table, k) ? row_count : rows->steps;
  }
  int64_t room = table->steps + row_count;
  double *times = pool_take(memory, room, sizeof *times);
  double *values = pool_take(memory, room * width, sizeof *values);
  const char **labels = is_dated(from->of_table) ? pool_take(memory, room, sizeof *labels) : NULL;
  int64_t t = 0;
  for (int64_t i = 0, j = 0; times && values && (i < table->steps || j < row_count); t++) {
    times[t] = fmin(i < table->steps ? table->times[i] : INFINITY,
                    j < row_count ? rows->times[j] : INFINITY);
    bool in_table = i < table->steps && table->times[i] == times[t];
    bool in_rows = j < row_count && rows->times[j] == times[t];
    for (int k = 0; k < width; k++)
      values[t * width + k] = has(table, k)
                                  ? (in_table ? table->covariate_values[i * width + k] : NAN)
                                  : (in_rows ? rows->covariate_values[j * width + k] : NAN);
    if (labels)
      labels[t] = in_table ? table->labels[i] : rows->labels[j];
    i += in_table;
    j += in_rows;
  }
  return (shoal_series){sizeof(shoal_series), t, width, values, names, .times = times,
                        .labels = labels};
}

shoal_status covariates_join(const table_reader *first, const table_reader *second,
                             const packed_shape shapes[2], const shoal_data *table,
                             shoal_data **data) {
  shoal_context *context = first->context;
  shoal_interpolation interpolation =
      option_is(first->options.interpolation, "step") ? SHOAL_STEPWISE : SHOAL_LINEAR;
  if (!table)
    return shoal_data_set_covariates(context, *data, NULL, interpolation);
  const sources from = {first,
                        second,
                        shoal_data_series(*data),
                        shoal_data_series(table),
                        &shapes[0].spelling,
                        &shapes[1].spelling,
                        &shapes[0].frame,
                        &shapes[1].frame};
  shoal_status status =
      context_agree(context, context->rank == 0 ? check_sources(&from) : SHOAL_OK);
  if (status != SHOAL_OK)
    return status;
  pool memory = {context};
  shoal_series merged = merge(&memory, &from);
  shoal_series rows = *from.rows;
  rows.covariates = 0;
  shoal_data *joined = NULL;
  status = context_agree(context, memory.status);
  if (status == SHOAL_OK)
    status = shoal_data_create(context, &rows, &joined);
  if (status == SHOAL_OK)
    status = shoal_data_set_covariates(context, joined, &merged, interpolation);
  pool_empty(&memory);
  shoal_data_destroy(*data);
  *data = joined;
  return status;
}
