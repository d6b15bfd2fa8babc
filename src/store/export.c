/* Results and series as CSV files. The dimensions after those of the rows spread over columns. */
#include "base/calendar.h"
#include "base/number.h"
#include "store/export_table.h"
#include "store/seal.h"
#include "table/output.h"
#include <math.h>
#include <shoal/store.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { MOST_DIMENSIONS = 4, VALUES_IN_BLOCK = 1 << 20 };

static const char *text_at(const array *values, size_t index) {
  return values->texts && values->texts[index] ? values->texts[index] : "";
}

static bool is_parameter(const export_table *table, const char *name) {
  for (size_t i = 0; i < table->parameters.count; i++)
    if (strcmp(text_at(&table->parameters, i), name) == 0)
      return true;
  return false;
}

/* Gives way to a parameter's column. */
static void write_own_name(const export_table *table, const char *wanted, csv_output *output) {
  object_name name = {""};
  size_t length = strlen(wanted);
  memcpy(name.text, wanted, length);
  while (length + 1 < sizeof name.text && is_parameter(table, name.text))
    name.text[length++] = '_';
  output_text(output, "%s", name.text);
}

static void write_element_names(const source *from, csv_output *output) {
  object_name name = export_original_name(from->dataset);
  size_t columns = from->shape[from->rank - 1];
  for (size_t i = 0; i < from->width; i++)
    if (from->rank == 3)
      output_text(output, "%s[%zu]", name.text, i + 1);
    else
      output_text(output, "%s[%zu,%zu]", name.text, i / columns + 1, i % columns + 1);
}

/* Users' own names stand alone; the rest read like filter_mean_STATE and smoother_q0.05_STATE. */
static bool write_source_names(const export_table *table, const source *from, csv_output *output) {
  int spread = from->rank - table->kind->row_rank;
  if (spread > 0 && option_is(table->kind->name, "draws")) {
    write_element_names(from, output);
    return true;
  }
  bool estimate = option_is(from->group, "filter") || option_is(from->group, "smoother");
  bool users = !estimate && !is_one_of(from->group, strlen(from->group), "sample_stats summary");
  object_name name = users ? export_original_name(from->dataset) : export_link_name(from->dataset);
  array states = {0};
  array levels = {0};
  bool done =
      (spread < 1 || export_read_coordinates(from, from->rank - 1, &states)) &&
      (spread < 2 || (export_read_coordinates(from, from->rank - 2, &levels) && levels.numbers));
  for (size_t i = 0; done && i < from->width; i++) {
    const char *state = spread ? text_at(&states, i % from->shape[from->rank - 1]) : "";
    if (spread == 2)
      output_text(output, "%s_q%s_%s", from->group,
                  number_spell(levels.numbers[i / from->shape[from->rank - 1]]).text, state);
    else if (estimate && option_is(table->kind->name, "series"))
      output_text(output, "%s_%s%s%s", from->group, name.text, spread ? "_" : "", state);
    else if (spread)
      output_text(output, "%s", state);
    else
      write_own_name(table, name.text, output);
  }
  array_free(&states);
  array_free(&levels);
  return done;
}

static bool are_iso_dates(const array *labels) {
  for (size_t i = 0; i < labels->count; i++)
    if (!output_is_iso_time(text_at(labels, i)))
      return false;
  return true;
}

/* Dates like 31.01.2024 are kept as text, so a last column gives them in a form that R reads. */
static bool find_dates(export_table *table) {
  const array *labels = &table->rows[table->kind->row_rank - 1];
  hid_t first = table->sources->dataset;
  object_name name = export_attribute(first, "coordinates", (object_name){""});
  if (!*name.text || are_iso_dates(labels))
    return true;
  char path[2 * NAME_SIZE];
  (void)snprintf(path, sizeof path, "/%s/%s", table->sources->group, name.text);
  hid_t times = H5Dopen2(first, path, H5P_DEFAULT);
  bool done = H5Aexists(times, "calendar") == 0 ||
              (array_read(times, NULL, &table->dates) && table->dates.count == labels->count);
  H5Dclose(times);
  for (size_t i = 0; done && table->dates.numbers && i < table->dates.count; i++)
    table->clock = table->clock || fmod(table->dates.numbers[i], SECONDS_IN_DAY) != 0;
  return done;
}

static bool write_header(export_table *table, csv_output *output) {
  bool done = true;
  for (int axis = 0; axis < table->kind->row_rank && done; axis++) {
    done = export_read_coordinates(table->sources, axis, &table->rows[axis]);
    hid_t scale = export_open_scale(table->sources, axis);
    const char *dimension = table->kind->row_dimensions[axis];
    object_name name = export_original_name(scale);
    write_own_name(table, option_is(dimension, "time") ? name.text : dimension, output);
    H5Dclose(scale);
  }
  for (size_t i = 0; i < table->count && done; i++)
    done = write_source_names(table, &table->sources[i], output);
  done = done && find_dates(table);
  if (table->dates.numbers)
    output_text(output, "iso_date");
  output_end_row(output);
  return done;
}

/* `rows` rows from `start`, along the last dimension of the rows. */
static bool read_block(source *from, int row_rank, const hsize_t *start, hsize_t rows) {
  hsize_t count[MOST_DIMENSIONS];
  for (int axis = 0; axis < from->rank; axis++)
    count[axis] = axis < row_rank ? 1 : from->shape[axis];
  count[row_rank - 1] = rows;
  hid_t stored = H5Dget_space(from->dataset);
  hid_t memory = H5Screate_simple(from->rank, count, NULL);
  bool done =
      H5Sselect_hyperslab(stored, H5S_SELECT_SET, start, NULL, count, NULL) >= 0 &&
      H5Dread(from->dataset, H5T_NATIVE_DOUBLE, memory, stored, H5P_DEFAULT, from->values) >= 0;
  H5Sclose(memory);
  H5Sclose(stored);
  return done;
}

static void write_row(const export_table *table, const hsize_t *start, size_t row,
                      csv_output *output) {
  for (int axis = 0; axis < table->kind->row_rank; axis++) {
    const array *coordinates = &table->rows[axis];
    size_t index = start[axis] + (axis == table->kind->row_rank - 1 ? row : 0);
    if (coordinates->numbers)
      output_number(output, coordinates->numbers[index]);
    else
      output_text(output, "%s", text_at(coordinates, index));
  }
  for (const source *from = table->sources; from < table->sources + table->count; from++)
    for (size_t i = 0; i < from->width; i++)
      output_number(output, from->values[row * from->width + i]);
  if (table->dates.numbers) {
    double seconds = table->dates.numbers[start[table->kind->row_rank - 1] + row];
    output_text(output, "%s", calendar_spell(seconds, table->clock).text);
  }
  output_end_row(output);
}

static bool write_rows(const export_table *table, csv_output *output) {
  size_t block = VALUES_IN_BLOCK / (table->width + 1) + 1;
  for (source *from = table->sources; from < table->sources + table->count; from++) {
    from->values = calloc(block * from->width + 1, sizeof *from->values);
    if (!from->values)
      return false;
  }
  const hsize_t *shape = table->sources->shape;
  int last = table->kind->row_rank - 1;
  hsize_t start[MOST_DIMENSIONS] = {0};
  while (start[0] < shape[0] && !output->error) {
    size_t rows = shape[last] - start[last] < block ? shape[last] - start[last] : block;
    for (size_t i = 0; i < table->count; i++)
      if (!read_block(&table->sources[i], last + 1, start, rows))
        return false;
    for (size_t row = 0; row < rows; row++)
      write_row(table, start, row, output);
    start[last] += rows;
    for (int axis = last; axis > 0 && start[axis] >= shape[axis]; axis--) {
      start[axis] = 0;
      start[axis - 1]++;
    }
  }
  return true;
}

static shoal_status open_output(shoal_context *context, const char *path, csv_output *output) {
  shoal_status status = strcmp(path, "-") == 0 ? SHOAL_OK : seal_spare_checkpoint(context, path);
  return status == SHOAL_OK ? output_open(context, path, output) : status;
}

static shoal_status write_table(shoal_context *context, const char *result, export_table *table,
                                const char *path) {
  csv_output output;
  shoal_status status = open_output(context, path, &output);
  if (status != SHOAL_OK)
    return status;
  if (table->failed || !write_header(table, &output) || !write_rows(table, &output))
    status =
        context_fail(context, SHOAL_FAILED, "cannot read the %s of %s", table->kind->name, result);
  return output_close(&output, status);
}

static shoal_status refuse_table(shoal_context *context, hid_t file, const char *result,
                                 const char *name) {
  listing present = {0};
  table_kinds known = export_kinds(file);
  for (size_t i = 0; i < known.count; i++) {
    export_table table = export_table_find(file, &known.kinds[i]);
    if (table.count > 0)
      listing_add(&present, known.kinds[i].name);
    export_table_free(&table);
  }
  return context_fail(context, SHOAL_BAD_INPUT, "%s has no table '%s'; it has %s", result,
                      excerpt_of(name).text, present.text);
}

static const char *usual_table(hid_t file) {
  if (H5Lexists(file, "summary", H5P_DEFAULT) <= 0)
    return "series";
  if (H5Lexists(file, "posterior", H5P_DEFAULT) > 0)
    return "draws";
  return H5Lexists(file, "profile", H5P_DEFAULT) > 0 ? "profile" : "summary";
}

static shoal_status export_file(shoal_context *context, hid_t file, const char *result,
                                const char *name, const char *path) {
  if (!name)
    name = usual_table(file);
  table_kinds known = export_kinds(file);
  export_table table = {0};
  for (size_t i = 0; i < known.count && table.count == 0; i++)
    if (option_is(name, known.kinds[i].name))
      table = export_table_find(file, &known.kinds[i]);
  shoal_status status = table.count > 0 ? write_table(context, result, &table, path)
                                        : refuse_table(context, file, result, name);
  export_table_free(&table);
  return status;
}

static shoal_status export_result(shoal_context *context, const char *result, const char *name,
                                  const char *path) {
  struct stat in;
  struct stat out;
  if (stat(result, &in) == 0 && stat(path, &out) == 0 && in.st_dev == out.st_dev &&
      in.st_ino == out.st_ino)
    return context_fail(context, SHOAL_BAD_INPUT, "writing %s would replace the result itself",
                        path);
  error_printer printer = errors_silence();
  hid_t file = H5Fopen(result, H5F_ACC_RDONLY, H5P_DEFAULT);
  shoal_status status = file >= 0
                            ? export_file(context, file, result, name, path)
                            : context_fail(context, SHOAL_BAD_INPUT, "cannot open %s", result);
  H5Fclose(file);
  errors_restore(printer);
  return status;
}

shoal_status shoal_table_export(shoal_context *context, const char *result, const char *table,
                                const char *path) {
  if (!result || !path)
    return context_fail(context, SHOAL_BAD_INPUT, "shoal_table_export needs two paths");
  shoal_file *file = NULL;
  shoal_status status = shoal_file_open(context, result, &file);
  if (status != SHOAL_OK)
    return status;
  bool is_result = shoal_file_describe(file)->kind == SHOAL_RESULT_FILE;
  shoal_file_close(file);
  if (!is_result)
    return context_fail(context, SHOAL_BAD_INPUT,
                        "%s is a checkpoint; resume it with --out to get a result", result);
  if (context->rank == 0)
    status = export_result(context, result, table, path);
  return context_agree(context, status);
}

shoal_status shoal_table_write(shoal_context *context, const char *path, const shoal_data *data,
                               const shoal_series *states) {
  if (!path || !data)
    return context_fail(context, SHOAL_BAD_INPUT, "shoal_table_write needs a path and data");
  const shoal_series *series = shoal_data_series(data);
  if (states &&
      (states->size != sizeof *states || states->steps != series->steps || !states->values))
    return context_fail(context, SHOAL_BAD_INPUT,
                        "the states need size = sizeof(shoal_series) and values for %lld steps",
                        (long long)series->steps);
  csv_output output;
  shoal_status status = context->rank == 0 ? open_output(context, path, &output) : SHOAL_OK;
  if (context->rank == 0 && status == SHOAL_OK) {
    output_series(&output, series, states ? states : &(shoal_series){0});
    status = output_close(&output, SHOAL_OK);
  }
  return context_agree(context, status);
}
