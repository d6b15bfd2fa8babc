#include "table/codes.h"

#include "table/cell.h"
#include "table/reader.h"
#include <math.h>
#include <stdio.h>

/* Rising, and of either sign from 99 up. The last are the fill values of binary formats. */
static const double customary[] = {
    9,          9.9,      9.99,   9.999,    99,       99.9,     99.99,  99.999,    777,
    888,        999,      999.25, 999.9,    999.99,   999.999,  6999,   7777,      7999,
    8888,       9999,     9999.9, 9999.99,  9999.999, 32767,    32768,  65535,     99999,
    99999.9,    99999.99, 999999, 999999.9, 9999999,  99999999, 9.99e8, 999999999, 2147483647,
    2147483648, 1e20,     1e30,   1e31,     1e32,     1e33,     1e34,   1e35,      1e36,
    9.97e36,    1e37,     1e38,   1.701e38, 3.403e38, 1.797e308};

/* The largest codes are written to any number of digits. */
static bool is_code(double value, double code) {
  if (fabs(code) >= 1e20)
    return fabs(value / code - 1) < (fabs(code) >= 1e30 ? 1e-3 : 1e-7);
  return value == code || (code != floor(code) && value == (float)code);
}

static bool is_customary(double value) {
  double size = value > -9 && value < 99 ? 0 : fabs(value);
  size_t i = 0;
  while (i + 1 < COUNT_OF(customary) && size > (1 + (size > 1e29 ? 1e-3 : 1e-7)) * customary[i])
    i++;
  return size > 0.999 * customary[i] && is_code(size, customary[i]);
}

bool codes_include(const code_list *codes, double value) {
  for (int i = 0; i < codes->count; i++)
    if (is_code(value, codes->values[i]))
      return true;
  return false;
}

/* Returns its place in the list, or the last place if that is full. */
static int add_code(code_list *codes, double value) {
  for (int i = 0; i < codes->count; i++)
    if (codes->values[i] == value)
      return i;
  if (codes->count < MOST_CODES)
    codes->values[codes->count++] = value;
  return codes->count - 1;
}

static bool read_span(const char *text, size_t length, double *value) {
  char copy[64];
  (void)snprintf(copy, sizeof copy, "%.*s", (int)length, text);
  return length < sizeof copy && (cell_number(copy, '.', value) || cell_number(copy, ',', value));
}

code_list codes_given(const char *missing) {
  code_list codes = {0};
  double value = 0;
  for (size_t length = 0; (length = next_item(&missing, ", ")) > 0; missing += length)
    if (read_span(missing, length, &value))
      add_code(&codes, value);
  return codes;
}

static bool speaks_of_missing(const char *line) {
  static const char *const phrases[] = {"missing",  "no data",       "nodata",    "no_data",
                                        "fill",     "not available", "undefined", "unavailable",
                                        "no value", "not measured",  "invalid",   "fehl",
                                        "manquant", "not recorded",  "unknown"};
  for (size_t i = 0; i < COUNT_OF(phrases); i++)
    if (strcasestr(line, phrases[i]))
      return true;
  return false;
}

/* Most numbers on such a line are counts or years, so an ordinary one must be called a code. */
void codes_declare(code_list *codes, const char *line) {
  static const char gaps[] = " \t:;=()[]\"'";
  if (!speaks_of_missing(line))
    return;
  bool announced = false;
  for (size_t length = 0; (length = next_item(&line, gaps)) > 0; line += length) {
    const char *after = line + length + strspn(line + length, " \"'");
    bool explained = *after == '=' || is_one_of(after, word_length(after),
                                                "means marks denotes indicates represents");
    double value = 0;
    if (read_span(line, length - (strchr(".,", line[length - 1]) != NULL), &value) &&
        (value < 0 || is_customary(value) || announced || explained))
      add_code(codes, value);
    announced = is_one_of(line, length, "as by code coded value missing_value _FillValue") ||
                (*after == '=' && is_one_of(line, length, "missing data nodata values"));
  }
}

typedef struct {
  const double *values;
  size_t count, stride;
} column;

/* Whether `code` is too far from the ordinary values, or too frequent, to be one of them. */
static bool stands_apart(const column *data, const code_list *candidates, double code,
                         size_t repeats) {
  size_t step = 1 + data->count / 50000; /* so many show what is ordinary */
  double least = INFINITY;
  double most = -INFINITY;
  double gap = INFINITY;
  size_t others = 0;
  size_t neighbours = 0;
  for (size_t i = 0; i < data->count; i += step) {
    double value = data->values[i * data->stride];
    if (isnan(value) || codes_include(candidates, value))
      continue;
    double distance = fabs(value - code);
    least = value < least ? value : least;
    most = value > most ? value : most;
    gap = distance < gap ? distance : gap;
    neighbours += distance < 0.1 * fabs(code);
    others++;
  }
  if (others == 0) /* a constant may well be 9999 */
    return code <= -99 || code >= 1e20;
  bool alone = gap > fabs(code) / 4;
  bool wrong_sign = code < 0 && least >= 0;
  /* -9, -9.9 and 99 are common enough as measurements. */
  if (fabs(code) < 10 || code == 99)
    return alone && ((wrong_sign && repeats > 1) || (others >= 5 && gap > 3 * (most - least)));
  bool beyond = gap > (code < 0 ? 0.5 : 1.5) * (most - least);
  return (alone && (wrong_sign || beyond || repeats > 1)) ||
         (fabs(code) >= 999 && repeats > 2 && repeats > neighbours * step);
}

code_list codes_suspect(const code_list *declared, const double *values, size_t count,
                        size_t stride) {
  code_list candidates = {0};
  size_t repeats[MOST_CODES] = {0};
  for (size_t i = 0; i < count; i++)
    if (is_customary(values[i * stride]) || codes_include(declared, values[i * stride]))
      repeats[add_code(&candidates, values[i * stride])]++;
  code_list suspects = {0};
  for (int i = 0; i < candidates.count; i++)
    if (codes_include(declared, candidates.values[i]) ||
        stands_apart(&(column){values, count, stride}, &candidates, candidates.values[i],
                     repeats[i]))
      add_code(&suspects, candidates.values[i]);
  return suspects;
}
