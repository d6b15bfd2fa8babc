#include "methods/parts/fit_report.h"

#include "base/number.h"
#include "base/text.h"
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

void spell_fitted(const unknowns *fitted, const double *values, char *text, size_t size) {
  text[0] = '\0';
  for (int i = 0; i < smaller(fitted->count, PARAMETERS_NAMED); i++) {
    size_t used = strlen(text);
    snprintf(text + used, size - used, "%s%s=%s", i ? ", " : "", fitted->name[i],
             number_spell(values[i]).text);
  }
  if (fitted->count > PARAMETERS_NAMED)
    text_join(text, size, "...");
}

/* The array that begins with fitted parameter `i`, if all of it is fitted. */
static const parameter_array *whole_array(const unknowns *fitted, int i) {
  const model_interface *model = &fitted->problem->model;
  for (int k = 0; k < model->array_count; k++) {
    const parameter_array *array = &model->arrays[k];
    int last = array_length(array) - 1;
    if (array->first == fitted->index[i] && i + last < fitted->count &&
        fitted->index[i + last] == array->first + last)
      return array;
  }
  return NULL;
}

static shoal_dimension axis_of(const parameter_array *array, int axis, pool *memory) {
  double *numbers = pool_take(memory, array->length[axis], sizeof *numbers);
  for (int i = 0; numbers && i < array->length[axis]; i++)
    numbers[i] = i + 1;
  return (shoal_dimension){pool_print(memory, "%s_dim_%d", array->name, axis), array->length[axis],
                           NULL, numbers};
}

/* Copies `width` parameters of each draw, from `first` on. */
static const double *pick_columns(const unknowns *fitted, report *out, const double *draws,
                                  int first, int width) {
  int64_t rows = out->chain.length * out->draw.length;
  double *picked = pool_take(&out->memory, rows * width, sizeof *picked);
  for (int64_t row = 0; picked && row < rows; row++)
    memcpy(picked + row * width, draws + row * fitted->count + first, width * sizeof *picked);
  return picked;
}

void report_posterior(const unknowns *fitted, report *out, const double *draws) {
  for (int i = 0; i < fitted->count;) {
    const parameter_array *array = whole_array(fitted, i);
    int width = array ? array_length(array) : 1;
    result each = {"posterior",
                   array ? array->name : fitted->name[i],
                   draws ? pick_columns(fitted, out, draws, i, width) : NULL,
                   {out->chain, out->draw},
                   .offset = i,
                   .named_by_user = true};
    if (array)
      each.along[2] = axis_of(array, 0, &out->memory);
    if (array && array->rank == 2)
      each.along[3] = axis_of(array, 1, &out->memory);
    report_add(out, each);
    i += width;
  }
}

void report_figure(const unknowns *fitted, report *out, shoal_estimate *estimates, int figure) {
  double *column = pool_take(&out->memory, fitted->count, sizeof *column);
  for (int i = 0; column && i < fitted->count; i++)
    column[i] = *figure_of(&estimates[i], figure);
  report_estimate(out, estimate_figures[figure].name, column,
                  (shoal_dimension){"parameter", fitted->count, fitted->name});
}

double summary_figure(const report *out, const char *name, int parameter) {
  return ((const double *)report_values(out, "summary", name))[parameter];
}

void report_nan(const unknowns *fitted, report *out, const move_tally *tallies, int chains) {
  int64_t total = 0;
  for (int chain = 0; chain < chains; chain++)
    total += tallies[chain].nan_count;
  report_count(out, "nan_proposals", total, IN_BOTH);
  for (int i = 0; i < fitted->count; i++) {
    double *column = pool_take(&out->memory, chains * NAN_EXAMPLES, sizeof *column);
    int64_t rows = 0;
    for (int chain = 0; column && chain < chains; chain++)
      for (int k = 0; k < smaller(tallies[chain].nan_count, NAN_EXAMPLES); k++)
        column[rows++] = tallies[chain].nan_examples[k * fitted->count + i];
    report_add(
        out,
        (result){"nan_examples", fitted->name[i], column, {{"example", rows}}, .use = IN_SUMMARY});
  }
}

bool warn_of_parameters(const unknowns *fitted, report *out, bool (*test)(const report *, int),
                        const char *opening) {
  int named = 0;
  for (int i = 0; i < fitted->count; i++) {
    if (!test(out, i))
      continue;
    if (named == 0)
      report_warn(out, "%s for", opening);
    if (named < PARAMETERS_NAMED)
      report_say(out, "%s %s", named ? "," : "", fitted->name[i]);
    named++;
  }
  if (named > PARAMETERS_NAMED)
    report_say(out, " and %d more", named - PARAMETERS_NAMED);
  return named > 0;
}

void warn_of_nan(const unknowns *fitted, report *out, const char *fault) {
  int64_t count = *(const int64_t *)report_values(out, "", "nan_proposals");
  if (count > 0)
    report_warn(out,
                "the model gave NaN at %" PRId64 " proposal%s, rejected as impossible. Mend the "
                "model or narrow the priors to leave out",
                count, count == 1 ? "" : "s");
  for (int row = 0; row < smaller(count, NAN_EXAMPLES); row++) {
    double values[PARAMETERS_NAMED];
    char spelt[MESSAGE_SIZE / 2];
    for (int i = 0; i < smaller(fitted->count, PARAMETERS_NAMED); i++)
      values[i] = ((const double *)report_values(out, "nan_examples", fitted->name[i]))[row];
    spell_fitted(fitted, values, spelt, sizeof spelt);
    report_say(out, "%s %s", row ? ";" : "", spelt);
  }
  if (*fault)
    report_warn(out, "one such proposal failed %s", fault);
}
