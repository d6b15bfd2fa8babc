#include "methods/search/estimands.h"

#include "base/number.h"
#include "model/parameters.h"
#include "stats/profile_interval.h"
#include <shoal/catalog.h>
#include <string.h>

#define HEADING "Search"

/* Beyond this, squares of positions could overflow. */
#define LARGEST 1e100

/* The spread of a first pass: on a scale of logs or log-odds, and otherwise as a share of the box.
 */
#define LOG_SPREAD 1.0
#define BOX_SPREAD 0.25

const setting estimate_setting = {
    {"--estimate", "NAME[=LOW:HIGH]", SHOAL_KIND_TEXTS,
     "a parameter to estimate; may be repeated. Starts are drawn from LOW to HIGH, or else around "
     "its value. The search may leave that box",
     .name = "estimate", .heading = HEADING, .summary_order = -1}};

const setting step_size_setting = {
    {"--step-size", "NAME=SD", SHOAL_KIND_TEXTS,
     "of a parameter's random walk at each row of the first iteration, on its unconstrained "
     "scale; may be repeated (default: from its range, its box and the number of rows)",
     .name = "step_size", .heading = HEADING, .summary_order = -1}};

const setting profile_setting = {
    {"--profile-over", "NAME=LOW:HIGH:POINTS", SHOAL_KIND_TEXTS,
     "also maximise at evenly spaced values of this parameter, for a 95% interval",
     .name = "profile_over", .heading = HEADING, .summary_order = -1}};

/* NAME, or NAME= and numbers between colons. */
typedef struct {
  const setting *of;
  const char *text;
  parameter_span named;
  int count;
  double number[3];
} entry;

/* What has been said of one of the model's parameters. */
typedef struct {
  bool listed;
  bool boxed;
  range box;
  double step_size;
} wish;

static shoal_status refuse(const shoal_run *run, const entry *said, const char *why) {
  return context_fail(run->world, SHOAL_BAD_INPUT, "%s cannot be '%.200s': %s",
                      said->of->about.option, said->text, why);
}

static bool read_numbers(const char *cursor, entry *said) {
  for (; *cursor && said->count < 3; said->count++)
    if (*cursor++ != (said->count ? ':' : '=') ||
        !number_read(&cursor, &said->number[said->count]) ||
        fabs(said->number[said->count]) > LARGEST)
      return false;
  return !*cursor;
}

/* Takes an entry with `numbers` numbers, or with none if they are `optional`. */
static shoal_status read_entry(shoal_run *run, entry *said, int numbers, bool optional) {
  const char *start = said->text + strspn(said->text, " \t");
  int length = (int)strcspn(start, "=");
  bool readable = read_numbers(start + length, said);
  while (length > 0 && strchr(" \t", start[length - 1]))
    length--;
  const char *name = pool_print(&run->memory, "%.*s", length, start);
  bool list = strchr(start, ',') && !strchr(start, '[');
  if (list || !readable || (said->count != numbers && !(optional && said->count == 0)))
    return refuse(run, said,
                  pool_print(&run->memory, "it must be %s, %s", said->of->about.placeholder,
                             list ? "for one parameter, without commas"
                                  : "in finite numbers of up to 1e100"));
  return parameter_find(run->world, &run->problem.model, name, &said->named);
}

static shoal_status check_estimable(shoal_run *run, const entry *said, int k) {
  const model_interface *model = &run->problem.model;
  const shoal_parameter *parameter = &model->parameters[k];
  const char *why = parameter->flags & SHOAL_CONSTANT   ? "is a constant"
                    : parameter->flags & SHOAL_WHOLE    ? "is a whole number"
                    : parameter->low == parameter->high ? "has only one value"
                                                        : NULL;
  if (why)
    return refuse(run, said,
                  pool_print(&run->memory, "%s %s, and only continuous parameters can be estimated",
                             parameter->name, why));
  if (model->unused && model->unused[k])
    return refuse(
        run, said,
        pool_print(&run->memory, "the likelihood does not depend on %s", parameter->name));
  return SHOAL_OK;
}

/* A box may reach an open end, as no start is drawn there. A grid may not. */
static shoal_status check_box(shoal_run *run, const entry *said, int k, bool with_ends) {
  const shoal_parameter *parameter = &run->problem.model.parameters[k];
  double low = said->number[0];
  double high = said->number[1];
  if (!(low < high))
    return refuse(run, said, "LOW must be below HIGH");
  if (with_ends ? parameter_allows(parameter, low) && parameter_allows(parameter, high)
                : low >= parameter->low && high <= parameter->high)
    return SHOAL_OK;
  char allowed[SHOAL_TEXT_SIZE];
  return refuse(run, said,
                pool_print(&run->memory, "the model allows only %s",
                           shoal_parameter_range(parameter, allowed)));
}

static shoal_status read_estimate(shoal_run *run, const char *text, wish *wishes) {
  entry said = {&estimate_setting, text};
  shoal_status status = read_entry(run, &said, 2, true);
  for (int i = 0, k = said.named.first; status == SHOAL_OK && i < said.named.count; i++, k++) {
    status = check_estimable(run, &said, k);
    if (status == SHOAL_OK && said.count > 0)
      status = check_box(run, &said, k, false);
    wishes[k] = (wish){true, said.count > 0, {said.number[0], said.number[1]}};
  }
  return status;
}

static shoal_status read_step_size(shoal_run *run, const char *text, wish *wishes) {
  entry said = {&step_size_setting, text};
  shoal_status status = read_entry(run, &said, 1, false);
  if (status == SHOAL_OK && !(said.number[0] >= 1 / LARGEST))
    return refuse(run, &said, "SD must be above 0; to fix a parameter, leave it out of --estimate");
  for (int i = 0, k = said.named.first; status == SHOAL_OK && i < said.named.count; i++, k++) {
    if (!wishes[k].listed)
      return refuse(run, &said, "that parameter is not in --estimate");
    wishes[k].step_size = said.number[0];
  }
  return status;
}

static shoal_status lay_out_grid(shoal_run *run, const entry *said, estimands *self) {
  double points = said->number[2];
  if (points != floor(points) || points < FEWEST_PROFILE_POINTS || points > MOST_PROFILE_POINTS)
    return refuse(run, said,
                  pool_print(&run->memory, "POINTS must be a whole number from %d to %d",
                             FEWEST_PROFILE_POINTS, MOST_PROFILE_POINTS));
  self->grid_points = (int)points;
  self->grid = pool_take(&run->memory, self->grid_points, sizeof *self->grid);
  for (int i = 0; self->grid && i < self->grid_points; i++) {
    double value = (said->number[0] * (points - 1 - i) + said->number[1] * i) / (points - 1);
    self->grid[i] = i == 0                       ? said->number[0]
                    : i == self->grid_points - 1 ? said->number[1]
                                                 : number_of(number_spell_rounded(value, 14).text);
    if (i > 0 && !(self->grid[i] > self->grid[i - 1]))
      return refuse(run, said, "the points are too close to tell apart");
  }
  return run->memory.status;
}

/* Leaves the parameter's number in the model in `profiled`. */
static shoal_status read_profile(shoal_run *run, const char *text, wish *wishes, estimands *self) {
  entry said = {&profile_setting, text};
  shoal_status status = read_entry(run, &said, 3, false);
  if (status != SHOAL_OK)
    return status;
  if (said.named.array)
    return refuse(run, &said, "name one element of the array");
  int k = self->profiled = said.named.first;
  status = check_estimable(run, &said, k);
  if (status == SHOAL_OK)
    status = check_box(run, &said, k, true);
  if (!wishes[k].boxed)
    wishes[k] = (wish){true, true, {said.number[0], said.number[1]}};
  return status == SHOAL_OK ? lay_out_grid(run, &said, self) : status;
}

/* A factor of e either way, or on an unbounded scale as far as the value is from 0. */
static range box_around(range allowed, double value) {
  double position = scale_position(allowed, value);
  double reach = range_ends(allowed) == 0 && value != 0 ? fabs(value) : 1;
  double one = scale_value(allowed, position - reach);
  double other = scale_value(allowed, position + reach);
  return (range){fmin(one, other), fmax(one, other)};
}

static shoal_status add_estimand(shoal_run *run, estimands *self, int k, wish wanted) {
  const model_interface *model = &run->problem.model;
  const shoal_parameter *parameter = &model->parameters[k];
  range allowed = {parameter->low, parameter->high};
  double given = run->request->parameters[k];
  double value = run->start[k] = isnan(given) ? parameter->value : given;
  if (!wanted.boxed && !(range_surrounds(allowed, value) && fabs(value) <= LARGEST))
    return context_fail(run->world, SHOAL_BAD_INPUT,
                        "the search cannot start around %s=%g, at the end of its range; say where "
                        "to start, with --estimate %s=LOW:HIGH",
                        parameter->name, value, parameter->name);
  range box = wanted.boxed ? wanted.box : box_around(allowed, value);
  bool only_initial = model->only_initial && model->only_initial[k];
  double spread = range_ends(allowed) > 0 ? LOG_SPREAD : BOX_SPREAD * (box.high - box.low);
  double step_size = only_initial ? spread : spread / sqrt((double)run->problem.series->steps);
  run->fitted[k] = true;
  self->names[self->count] = parameter->name;
  self->riders[self->count] = (rider){k, allowed, only_initial};
  self->each[self->count++] = (estimand){box, wanted.boxed ? NAN : value, spread,
                                         wanted.step_size ? wanted.step_size : step_size};
  return SHOAL_OK;
}

static shoal_status list_estimands(shoal_run *run, estimands *self, const wish *wishes) {
  int count = 0;
  int before_profiled = 0;
  for (int k = 0; k < run->problem.model.parameter_count; k++) {
    count += wishes[k].listed;
    before_profiled += wishes[k].listed && k < self->profiled;
  }
  self->profiled = before_profiled;
  if (count == 0)
    return context_fail(run->world, SHOAL_BAD_INPUT,
                        "there is nothing to estimate: name a parameter, as in "
                        "--estimate NAME=LOW:HIGH");
  if (count > MOST_ESTIMANDS)
    return context_fail(run->world, SHOAL_BAD_INPUT,
                        "%d parameters are to be estimated, and at most %d can be at once", count,
                        MOST_ESTIMANDS);
  self->each = pool_take(&run->memory, count, sizeof *self->each);
  self->riders = pool_take(&run->memory, count, sizeof *self->riders);
  self->names = pool_take(&run->memory, count, sizeof *self->names);
  shoal_status status = run->memory.status;
  for (int k = 0; status == SHOAL_OK && self->count < count; k++)
    if (wishes[k].listed)
      status = add_estimand(run, self, k, wishes[k]);
  return status;
}

/* A file stores NAME as NAME=, which must read back the same. */
static const char *without_bare_sign(pool *memory, const char *text) {
  size_t length = strcspn(text, "=");
  return text[length] && !text[length + 1] ? pool_print(memory, "%.*s", (int)length, text) : text;
}

shoal_status estimands_read(shoal_run *run, estimands *self) {
  const shoal_value *boxes = run_value(run, &estimate_setting);
  const shoal_value *sizes = run_value(run, &step_size_setting);
  const shoal_value *profile = run_value(run, &profile_setting);
  wish *wishes = pool_take(&run->memory, run->problem.model.parameter_count, sizeof *wishes);
  if (!wishes)
    return SHOAL_NO_MEMORY;
  shoal_status status = SHOAL_OK;
  for (int i = 0; status == SHOAL_OK && i < boxes->length; i++)
    status = read_estimate(run, without_bare_sign(&run->memory, boxes->texts[i]), wishes);
  if (status == SHOAL_OK && profile->length > 1)
    return refuse(run, &(entry){&profile_setting, profile->texts[1]},
                  "there can be only one profile in each run");
  if (status == SHOAL_OK && profile->length > 0)
    status = read_profile(run, profile->texts[0], wishes, self);
  for (int i = 0; status == SHOAL_OK && i < sizes->length; i++)
    status = read_step_size(run, sizes->texts[i], wishes);
  return status == SHOAL_OK ? list_estimands(run, self, wishes) : status;
}

double estimand_position(const estimands *self, int k, double value) {
  range allowed = self->riders[k].allowed;
  return scale_position(allowed, range_clamp(range_interior(allowed), value));
}

double estimand_value(const estimands *self, int k, double position) {
  range allowed = self->riders[k].allowed;
  return range_clamp(range_interior(allowed), scale_value(allowed, position));
}

/* Evenly on a scale of logs, if that is the parameter's and the box has ends on it. */
static double within_box(const estimands *self, int k, double share) {
  range allowed = self->riders[k].allowed;
  range box = self->each[k].box;
  if (range_ends(allowed) != 1 || box.low == allowed.low || box.high == allowed.high)
    return range_clamp(range_interior(allowed), box.low + share * (box.high - box.low));
  double low = scale_position(allowed, box.low);
  return estimand_value(self, k, low + share * (scale_position(allowed, box.high) - low));
}

void estimands_draw_starts(const estimands *self, shoal_stream stream, int count, double *points) {
  for (int k = 0; k < self->count && count > 0; k++) {
    double *column = points + k;
    for (int i = 0; i < count; i++) {
      int other = (int)stream_below(stream, i, 2 * (uint32_t)k, (wide)i + 1);
      double share = (i + stream_uniform(stream, i, 2 * (uint32_t)k + 1)) / count;
      column[i * self->count] = column[other * self->count];
      column[other * self->count] = within_box(self, k, share);
    }
    if (!isnan(self->each[k].first_start))
      column[0] = self->each[k].first_start;
  }
}
