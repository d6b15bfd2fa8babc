#include "table/hdf5/unpack.h"

#include "base/number.h"
#include "table/codes.h"
#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <strings.h>

#define LEAST_PACKED_CODE 999 /* a smaller one, such as 0, is meant of unpacked values */
#define DEFAULT_REAL_FILL 9.9692099683868690e+36

/* How to read what is stored. Marks and limits are in those terms. */
typedef struct {
  const array *stored;
  double span; /* 2^bits if the integers are unsigned though their type is signed; else 0 */
  double scale, offset;
} packing;

/* Some writers give a number as text. */
static double number_at(const array *attribute, size_t i, double absent) {
  if (i >= attribute->count)
    return absent;
  double value = attribute->numbers ? attribute->numbers[i]
                                    : number_of(attribute->texts[i] ? attribute->texts[i] : "");
  return isnan(value) && !attribute->numbers ? absent : value;
}

static double number_or(hid_t dataset, const char *name, double absent) {
  array attribute = array_of_attribute(dataset, name);
  double value = attribute.count == 1 ? number_at(&attribute, 0, absent) : absent;
  array_free(&attribute);
  return value;
}

static double unsigned_span(hid_t dataset, const array *stored) {
  array flag = array_of_attribute(dataset, "_Unsigned");
  bool set = flag.texts && flag.texts[0] && strcasecmp(flag.texts[0], "true") == 0;
  array_free(&flag);
  return set && stored->is_signed ? ldexp(1, 8 * (int)stored->bytes) : 0;
}

static double rounded_to_single(double value) {
  return fabs(value) <= FLT_MAX ? (float)value : value;
}

/* An attribute may have more digits than the values, or the other sign. */
static double as_stored(const packing *rule, double value) {
  if (array_is_single_precision(rule->stored))
    return rounded_to_single(value);
  return value < 0 ? value + rule->span : value;
}

/* Returns how many values had the mark. */
static size_t strike(const packing *rule, array *values, double mark, bool mark_is_single) {
  mark = as_stored(rule, mark);
  bool coarse = mark_is_single && !values->whole;
  size_t count = 0;
  for (size_t i = 0; i < values->count; i++)
    if ((coarse ? rounded_to_single(values->numbers[i]) : values->numbers[i]) == mark) {
      values->numbers[i] = NAN;
      count++;
    }
  return count;
}

/* Returns whether there is such an attribute. */
static bool strike_listed(const packing *rule, hid_t dataset, const char *name, array *values) {
  array marks = array_of_attribute(dataset, name);
  for (size_t i = 0; i < marks.count; i++) {
    double mark = number_at(&marks, i, NAN);
    /* A double near a mark such as 0 or -999, which is exact in single precision, is data. */
    bool rounded = mark != trunc(mark) || fabs(mark) > 1 / FLT_EPSILON;
    strike(rule, values, mark, rounded && array_is_single_precision(&marks));
  }
  bool given = marks.count > 0;
  array_free(&marks);
  return given;
}

/* What netCDF leaves where nothing was written. It gives bytes no such meaning, and in plain HDF5
 * an integer is data unless the dataset has it as its own fill value. */
static double default_integer_fill(const variable_set *set, hid_t dataset, const array *stored) {
  double span = ldexp(1, 8 * (int)stored->bytes);
  double fill = stored->is_signed ? 1 - span / 2 : span - 1;
  double own = 0;
  hid_t creation = H5Dget_create_plist(dataset);
  H5Pget_fill_value(creation, H5T_NATIVE_DOUBLE, &own);
  H5Pclose(creation);
  return stored->bytes > 1 && (set->netcdf || own == fill) ? fill : NAN;
}

/* CF wants the limits of packed integers in packed terms, but real ones are meant unpacked. */
static bool is_unpacked(const packing *rule, const array *limits) {
  return limits->count > 0 && !limits->whole && rule->stored->whole &&
         (rule->scale != 1 || rule->offset != 0);
}

static double limit_of(const packing *rule, const array *attribute, size_t i, double absent) {
  double limit = number_at(attribute, i, NAN);
  if (isnan(limit))
    return absent;
  return is_unpacked(rule, attribute) ? round((limit - rule->offset) / rule->scale)
                                      : as_stored(rule, limit);
}

static size_t strike_invalid(const packing *rule, hid_t dataset, array *values) {
  array range = array_of_attribute(dataset, "valid_range");
  array least = array_of_attribute(dataset, "valid_min");
  array most = array_of_attribute(dataset, "valid_max");
  bool reversed = rule->scale < 0 && (is_unpacked(rule, &least) || is_unpacked(rule, &most));
  double unbounded = reversed ? -INFINITY : INFINITY;
  double ends[2] = {limit_of(rule, &range, 0, limit_of(rule, &least, 0, -unbounded)),
                    limit_of(rule, &range, 1, limit_of(rule, &most, 0, unbounded))};
  size_t count = 0;
  for (size_t i = 0; i < values->count; i++) {
    double *value = &values->numbers[i];
    if (*value < fmin(ends[0], ends[1]) || *value > fmax(ends[0], ends[1])) {
      *value = NAN;
      count++;
    }
  }
  array_free(&range);
  array_free(&least);
  array_free(&most);
  return count;
}

/* xarray shows these as numbers, so the user may not expect them to be missing. */
static void tell_of_missing(const variable_set *set, const variable *source, size_t count,
                            const char *kind) {
  if (count > 0)
    reader_note(set->reader, "'%s' has %zu value%s %s, taken as missing",
                excerpt_of(source->name).text, count, count > 1 ? "s" : "", kind);
}

void unpack(const variable_set *set, const variable *source, array *values) {
  if (!values->numbers)
    return;
  hid_t dataset = source->dataset;
  const packing rule = {values, unsigned_span(dataset, values),
                        number_or(dataset, "scale_factor", 1), number_or(dataset, "add_offset", 0)};
  for (size_t i = 0; i < values->count; i++)
    values->numbers[i] = as_stored(&rule, values->numbers[i]);
  bool has_fill = strike_listed(&rule, dataset, "_FillValue", values);
  strike_listed(&rule, dataset, "missing_value", values);
  size_t unwritten = 0;
  /* A copy by xarray keeps the default fill of real numbers, under a _FillValue of NaN. */
  if (!values->whole)
    unwritten = strike(&rule, values, DEFAULT_REAL_FILL, true);
  else if (!has_fill && !rule.span)
    unwritten = strike(&rule, values, default_integer_fill(set, dataset, values), false);
  tell_of_missing(set, source, unwritten, "with netCDF's default fill");
  if (!source->is_dimension)
    tell_of_missing(set, source, strike_invalid(&rule, dataset, values), "outside its valid range");
  if (rule.scale == 1 && rule.offset == 0)
    return;
  /* ncdump shows a code as it is stored, and so a user gives it. */
  code_list codes = codes_given(source->is_dimension ? NULL : set->reader->options.missing);
  for (int k = 0; k < codes.count; k++)
    if (fabs(codes.values[k]) >= LEAST_PACKED_CODE)
      tell_of_missing(set, source, strike(&rule, values, codes.values[k], false),
                      "stored as a code of --missing");
  for (size_t i = 0; i < values->count; i++)
    values->numbers[i] = values->numbers[i] * rule.scale + rule.offset;
}
