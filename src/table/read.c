/* Rank 0 reads the tables, and every rank gets the series. */
#include "shard/collective.h"
#include "shard/pool.h"
#include "table/covariates.h"
#include "table/packed.h"
#include "table/source.h"
#include "table/time/start.h"
#include "table/where.h"
#include <stdlib.h>
#include <string.h>

static size_t string_count(const packed_shape *shape) {
  return 1 + (size_t)(shape->columns + shape->covariates) + (shape->has_labels ? shape->steps : 0);
}

static shoal_status create_data(shoal_context *context, const packed_series *series,
                                const char **strings, shoal_data **data) {
  const packed_shape *shape = &series->shape;
  const char *text = series->text;
  for (size_t i = 0; i < string_count(shape); i++, text += strlen(text) + 1)
    strings[i] = text;
  const double *covariates = series->numbers + shape->steps * (size_t)shape->columns;
  shoal_series view = {.size = sizeof view,
                       .steps = (int64_t)shape->steps,
                       .columns = shape->columns,
                       .values = series->numbers,
                       .column_names = shape->has_names ? strings + 1 : NULL,
                       .covariates = shape->covariates,
                       .covariate_values = covariates,
                       .covariate_names = strings + 1 + shape->columns,
                       .time_name = strings[0]};
  if (shape->has_times)
    view.times = covariates + shape->steps * (size_t)shape->covariates;
  if (shape->has_labels)
    view.labels = view.covariate_names + shape->covariates;
  return shoal_data_create(context, &view, data);
}

static shoal_status share(const table_reader *reader, packed_series *series, shoal_data **data) {
  shoal_context *context = reader->context;
  collective_broadcast(context, &series->shape, sizeof series->shape, 0);
  size_t number_bytes = packed_number_count(&series->shape) * sizeof(double);
  shoal_status status =
      context_require_memory(context, 2.0 * (double)(number_bytes + series->shape.text_size));
  if (status != SHOAL_OK)
    return status;
  const char **strings = calloc(string_count(&series->shape), sizeof *strings);
  if (!strings)
    status = reader_no_memory(reader);
  else if (context->rank > 0)
    status = packed_allocate(reader, series);
  status = context_agree(context, status);
  if (status == SHOAL_OK && strings) {
    collective_broadcast(context, series->numbers, number_bytes, 0);
    collective_broadcast(context, series->text, series->shape.text_size, 0);
    status = create_data(context, series, strings, data);
  }
  free(strings);
  return status;
}

static shoal_status read_series(table_reader *reader, packed_shape *shape, shoal_data **data) {
  packed_series series = {0};
  table_body body = {0};
  bool reads = reader->context->rank == 0;
  shoal_status status = reads ? source_read(reader, &body) : SHOAL_OK;
  if (status == SHOAL_OK && reads)
    status = packed_from_body(reader, &body, &series);
  if (status == SHOAL_OK && reads && !series.shape.has_times && reader->options.timed &&
      !option_is(reader->options.time, "none") && !option_is(reader->options.time_format, "label"))
    reader_warn(reader,
                "the model uses time, and no column was read as numbers or dates for it, so "
                "the rows are taken to be at 1, 2, 3 and so on; give --time COLUMN, or --time none "
                "if that is right");
  body_free(&body);
  status = context_agree(reader->context, status);
  if (status == SHOAL_OK)
    status = share(reader, &series, data);
  *shape = series.shape;
  packed_free(&series);
  return status;
}

/* An option on times that had no effect is a mistake about what the model will see. */
static shoal_status check_time_options(const table_reader *reader, const time_spelling *spelling) {
  const shoal_table_options *given = &reader->options;
  if (given->time_unit && !*spelling->unit)
    return context_fail(reader->context, SHOAL_BAD_INPUT,
                        "--time-unit is for dates and clock times, but the times are %s, which the "
                        "model sees as they are; leave it out, or see --time and --time-format",
                        spelling->format == FORMAT_LABEL ? "the rows' numbers" : "plain numbers");
  if (given->time_format && format_named(given->time_format) != FORMAT_LABEL &&
      spelling->format == FORMAT_LABEL)
    return context_fail(reader->context, SHOAL_BAD_INPUT,
                        "--time-format is given, but no column is the time; name one with --time");
  return SHOAL_OK;
}

/* The covariates' times are looked for under the data's name, and read in the data's unit. */
static table_reader covariate_reader(const table_reader *reader, const shoal_data *data,
                                     const time_spelling *spelling) {
  table_reader second = reader_beside(reader, reader->options.covariate_data, COVARIATE_TABLE);
  second.options.time = data ? shoal_data_series(data)->time_name : NULL;
  second.options.time_unit = *spelling->unit ? spelling->unit : second.options.time_unit;
  if (option_is(second.options.time_format, "label"))
    second.options.time_format = NULL;
  return second;
}

static shoal_status read_tables(table_reader *reader, shoal_data **data) {
  packed_shape shapes[2] = {0}; /* of the data, and of the covariates */
  time_spelling *spelling = &shapes[0].spelling;
  shoal_data *table = NULL;
  shoal_status status = reader->name ? read_series(reader, &shapes[0], data) : SHOAL_OK;
  table_reader second = covariate_reader(reader, *data, spelling);
  if (status == SHOAL_OK && second.name)
    status = read_series(&second, &shapes[1], &table);
  if (status == SHOAL_OK)
    status = context_agree(reader->context,
                           reader->context->rank == 0 ? where_check_used(reader) : SHOAL_OK);
  if (status == SHOAL_OK && !reader->name) {
    *spelling = shapes[1].spelling;
    status = start_make_rows(reader, table ? shoal_data_series(table) : NULL, spelling, data);
  }
  if (status == SHOAL_OK)
    status = check_time_options(reader, spelling);
  if (status == SHOAL_OK)
    status = covariates_join(reader, &second, shapes, table, data);
  shoal_data_destroy(table);
  if (status == SHOAL_OK && is_dated(spelling))
    status = shoal_data_set_calendar(reader->context, *data, spelling->unit);
  return status == SHOAL_OK && reader->options.start ? start_apply(reader, spelling, *data)
                                                     : status;
}

shoal_status shoal_table_read(shoal_context *context, const char *path,
                              const shoal_table_options *options, shoal_data **data) {
  if (data)
    *data = NULL;
  table_reader reader;
  shoal_status status = source_open(context, path, options, &reader);
  if (status == SHOAL_OK)
    status = spelling_check_options(&reader);
  if (status != SHOAL_OK)
    return status;
  if (!data || (!path && reader.options.steps < 1))
    return context_fail(context, SHOAL_BAD_INPUT, "shoal_table_read needs a path and a result");
  pool memory = {context};
  if (reader.options.where_count > 0)
    reader.options.where_used =
        pool_copy(&memory, reader.options.where_used, reader.options.where_count, sizeof(bool));
  status = context_agree(context, memory.status);
  if (status == SHOAL_OK)
    status = read_tables(&reader, data);
  pool_empty(&memory);
  if (status != SHOAL_OK) {
    shoal_data_destroy(*data);
    *data = NULL;
  }
  return status;
}
