#include "stats/prior.h"

#include "base/number.h"
#include "math/scale.h"
#include "model/parameters.h"
#include <float.h>
#include <math.h>
#include <shoal/vector_math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The bulk of a prior is where its log-density is within this of that at its centre. */
#define BULK 4

/* Over a wider range of logs, a density is lost in the rounding of its terms. */
#define WIDEST_LOGS 1e10

/* Values are kept this far from overflow, which leaves a model room for its own arithmetic. */
#define LARGEST_VALUE 1e300

/* Where a law lies. A skewed law's centre is its mode on the unconstrained scale, which is sensible
 * even when it is so vague that its mean is not. */
typedef struct {
  bool valid;
  double low;
  double high;
  double centre;
  double spread;
} outline;

/* A value, with the logs that its family needs. These stay exact where the value would round onto 0
 * or 1, or overflow. */
typedef struct {
  double value;
  double log;
  double log_rest; /* of 1 - value */
} variate;

/* The scale on which every law of a family is log-concave, however it is cut. */
typedef enum { AS_IT_IS, LOG, LOG_ODDS } concave_scale;

struct prior_family {
  const char *name;
  int arguments;
  const char *usage;
  outline (*describe)(double a, double b);
  double (*log_density)(double a, double b, variate x);
  concave_scale scale;
};

static outline uniform_outline(double low, double high) {
  return (outline){low < high && isfinite(high - low), low, high, low / 2 + high / 2,
                   (high - low) / 4};
}

static double uniform_density(double low, double high, variate x) {
  return x.value >= low && x.value <= high ? 0 : -INFINITY;
}

static outline normal_outline(double mean, double sd) {
  return (outline){sd > 0, -INFINITY, INFINITY, mean, sd};
}

static double normal_density(double mean, double sd, variate x) {
  double z = (x.value - mean) / sd;
  return -z * z / 2;
}

static outline half_normal_outline(double sd, double unused) {
  (void)unused;
  return (outline){sd > 0, 0, INFINITY, sd, sd};
}

static double half_normal_density(double sd, double unused, variate x) {
  (void)unused;
  return normal_density(0, sd, x);
}

static outline log_normal_outline(double mean, double sd) {
  return (outline){sd > 0, 0, INFINITY, shoal_exp(mean), shoal_exp(mean) * sd};
}

static double log_normal_density(double mean, double sd, variate x) {
  return normal_density(mean, sd, (variate){x.log}) - x.log;
}

static outline beta_outline(double a, double b) {
  double mean = a / (a + b);
  return (outline){a > 0 && b > 0, 0, 1, mean, sqrt(mean * (1 - mean) / (a + b + 1))};
}

static double beta_density(double a, double b, variate x) {
  return (a - 1) * x.log + (b - 1) * x.log_rest;
}

static outline gamma_outline(double shape, double rate) {
  return (outline){shape > 0 && rate > 0, 0, INFINITY, shape / rate, sqrt(shape) / rate};
}

static double gamma_density(double shape, double rate, variate x) {
  return (shape - 1) * x.log - rate * x.value;
}

static outline inverse_gamma_outline(double shape, double scale) {
  return (outline){shape > 0 && scale > 0, 0, INFINITY, scale / shape, scale / shape / sqrt(shape)};
}

static double inverse_gamma_density(double shape, double scale, variate x) {
  return -(shape + 1) * x.log - scale / x.value;
}

static const prior_family families[] = {
    {"uniform", 2, "uniform(LOW,HIGH) with LOW below HIGH", uniform_outline, uniform_density},
    {"normal", 2, "normal(MEAN,SD) with SD above 0", normal_outline, normal_density},
    {"half-normal", 1, "half-normal(SD) with SD above 0", half_normal_outline, half_normal_density},
    {"log-normal", 2, "log-normal(MEANLOG,SDLOG) with SDLOG above 0", log_normal_outline,
     log_normal_density, LOG},
    {"beta", 2, "beta(A,B) with both above 0", beta_outline, beta_density, LOG_ODDS},
    {"gamma", 2, "gamma(SHAPE,RATE) with both above 0", gamma_outline, gamma_density, LOG},
    {"inverse-gamma", 2, "inverse-gamma(SHAPE,SCALE) with both above 0", inverse_gamma_outline,
     inverse_gamma_density, LOG},
};

static outline outline_of(const prior *self) {
  return self->family->describe(self->argument[0], self->argument[1]);
}

static double centre_of(const prior *self) {
  outline law = outline_of(self);
  if (prior_supports(self, law.centre))
    return law.centre;
  double inset = fmin(law.spread, (self->high - self->low) / 2);
  return law.centre <= self->low ? self->low + inset : self->high - inset;
}

/* The lower-case form of a word without its separators, so that Half_Normal is half-normal. */
static void squeeze(const char *word, size_t length, char squeezed[PRIOR_TEXT_SIZE]) {
  size_t kept = 0;
  for (size_t i = 0; i < length && kept + 1 < PRIOR_TEXT_SIZE; i++)
    if (!strchr(" \t-_", word[i]))
      squeezed[kept++] = (char)(word[i] >= 'A' && word[i] <= 'Z' ? word[i] - 'A' + 'a' : word[i]);
  squeezed[kept] = '\0';
}

static const prior_family *find_family(const char *word, size_t length) {
  char wanted[PRIOR_TEXT_SIZE];
  squeeze(word, length, wanted);
  const char *spelling = strcmp(wanted, "invgamma") == 0 ? "inversegamma" : wanted;
  for (size_t i = 0; i < sizeof families / sizeof *families; i++) {
    char name[PRIOR_TEXT_SIZE];
    squeeze(families[i].name, strlen(families[i].name), name);
    if (strcmp(name, spelling) == 0)
      return &families[i];
  }
  return NULL;
}

static bool read_arguments(const char *cursor, prior *parsed) {
  for (int i = 0; i < parsed->family->arguments; i++)
    if (*cursor++ != (i == 0 ? '(' : ',') || !number_read(&cursor, &parsed->argument[i]))
      return false;
  return *cursor == ')' && cursor[1 + strspn(cursor + 1, " \t")] == '\0';
}

static shoal_status find_parameters(shoal_context *context, const model_interface *model,
                                    const char *text, parameter_span *found) {
  const char *start = text + strspn(text, " \t");
  size_t length = strcspn(start, "=");
  while (length > 0 && strchr(" \t", start[length - 1]))
    length--;
  char *name = strndup(start, length);
  if (!name)
    return context_fail(context, SHOAL_NO_MEMORY, "out of memory");
  shoal_status status = parameter_find(context, model, name, found);
  free(name);
  if (status == SHOAL_OK)
    return status;
  char known[MESSAGE_SIZE / 2];
  parameter_names(model, known, sizeof known);
  return context_fail(context, SHOAL_BAD_INPUT,
                      "the prior '%.200s' names no parameter of the model, which has %s", text,
                      known[0] ? known : "none");
}

static shoal_status keep_allowed_values(shoal_context *context, const shoal_parameter *parameter,
                                        const char *text, prior *parsed) {
  if (parameter->flags & SHOAL_CONSTANT)
    return context_fail(context, SHOAL_BAD_INPUT,
                        "the prior '%.200s' cannot be used: %s is a constant, which --set can "
                        "change but no method can fit",
                        text, parameter->name);
  if (parameter->flags & SHOAL_WHOLE)
    return context_fail(context, SHOAL_BAD_INPUT,
                        "the prior '%.200s' cannot be used: %s is a whole number, and only "
                        "continuous parameters can be fitted",
                        text, parameter->name);
  outline law = outline_of(parsed);
  parsed->low = fmax(law.low, parameter->low);
  parsed->high = fmin(law.high, parameter->high);
  if (!prior_supports(parsed, centre_of(parsed)))
    return context_fail(context, SHOAL_BAD_INPUT,
                        "the prior '%.200s' leaves no room for %s, which lies between %g and %g",
                        text, parameter->name, parameter->low, parameter->high);
  return SHOAL_OK;
}

shoal_status prior_parse(shoal_context *context, const model_interface *model, const char *text,
                         prior *each) {
  const char *equals = strchr(text, '=');
  if (!equals)
    return context_fail(context, SHOAL_BAD_INPUT,
                        "the prior '%.200s' must have the form NAME=FAMILY(A,B), as in "
                        "'q=uniform(0,10)'",
                        text);
  const char *closing = strchr(equals, ')');
  if (closing && strchr(closing, '='))
    return context_fail(context, SHOAL_BAD_INPUT,
                        "'%.200s' holds several priors; give each its own --prior", text);
  parameter_span named = {0};
  shoal_status status = find_parameters(context, model, text, &named);
  if (status != SHOAL_OK)
    return status;
  const char *word = equals + 1;
  size_t length = strcspn(word, "(");
  prior parsed = {.family = find_family(word, length)};
  if (!parsed.family)
    return context_fail(context, SHOAL_BAD_INPUT,
                        "the prior '%.200s' has an unknown family; there are uniform, normal, "
                        "half-normal, log-normal, beta, gamma and inverse-gamma",
                        text);
  if (!read_arguments(word + length, &parsed) || !outline_of(&parsed).valid)
    return context_fail(context, SHOAL_BAD_INPUT,
                        "the prior '%.200s' must be %s, in finite numbers", text,
                        parsed.family->usage);
  for (int k = named.first; k < named.first + named.count && status == SHOAL_OK; k++) {
    each[k] = parsed;
    each[k].parameter = k;
    status = keep_allowed_values(context, &model->parameters[k], text, &each[k]);
  }
  return status;
}

void prior_spell(const prior *self, char text[PRIOR_TEXT_SIZE]) {
  bool two = self->family->arguments == 2;
  number_text first = number_spell(self->argument[0]);
  number_text second = number_spell(self->argument[1]);
  snprintf(text, PRIOR_TEXT_SIZE, "%s(%s%s%s)", self->family->name, first.text, two ? "," : "",
           two ? second.text : "");
}

bool prior_supports(const prior *self, double value) {
  return range_surrounds((range){self->low, self->high}, value);
}

static variate variate_of(const prior *self, double value) {
  concave_scale scale = self->family->scale;
  return (variate){value, scale == AS_IT_IS ? 0 : shoal_log(value),
                   scale == LOG_ODDS ? shoal_log1p(-value) : 0};
}

static double density_of(const prior *self, variate x) {
  return self->family->log_density(self->argument[0], self->argument[1], x);
}

double prior_log_density(const prior *self, double value) {
  return density_of(self, variate_of(self, value));
}

static int finite_ends(const prior *self) {
  return range_ends((range){self->low, self->high});
}

double prior_position(const prior *self, double value) {
  return scale_position((range){self->low, self->high}, value);
}

double prior_value(const prior *self, double position) {
  return scale_value((range){self->low, self->high}, position);
}

double prior_log_jacobian(const prior *self, double position) {
  if (finite_ends(self) == 0)
    return 0;
  if (finite_ends(self) == 1)
    return position;
  return shoal_log(self->high - self->low) - fabs(position) -
         2 * shoal_log1p(shoal_exp(-fabs(position)));
}

static double log_density_of_position(const prior *self, double value) {
  return prior_log_density(self, value) + prior_log_jacobian(self, prior_position(self, value));
}

double prior_start(const prior *self, double usual) {
  double centre = centre_of(self);
  bool plausible = prior_supports(self, usual) && log_density_of_position(self, usual) >
                                                      log_density_of_position(self, centre) - BULK;
  return plausible ? usual : centre;
}

double prior_reach(const prior *self, double value) {
  double slope = shoal_exp(prior_log_jacobian(self, prior_position(self, value)));
  double most = finite_ends(self) == 0 ? fmax(1, fabs(value)) : 1;
  /* The square must be a positive, finite variance. */
  return fmin(fmax(fmin(outline_of(self).spread / slope, most), 1e-100), 1e100);
}

static double inside(const prior *self, double value) {
  double least = fmax(nextafter(self->low, INFINITY), self->low + 1 / LARGEST_VALUE);
  double most = fmin(nextafter(self->high, -INFINITY), self->high - 1 / LARGEST_VALUE);
  return fmin(fmax(fmin(fmax(value, -LARGEST_VALUE), LARGEST_VALUE), least), most);
}

/* Log-odds would bend a ridge, such as a fixed product of two rates, where it nears an end, and
 * draws would stick out there. Only a beta needs them, as it can pile up at both ends. */
static bool keeps_its_ends(const prior *self) {
  return finite_ends(self) == 2 && self->family->scale != LOG_ODDS;
}

static double plain_position(const prior *self, double value) {
  return self->low >= 0 ? shoal_log(value) : value;
}

double prior_inner_value(const prior *self, double position) {
  if (keeps_its_ends(self))
    return inside(self, self->low >= 0 ? shoal_exp(position) : position);
  return inside(self, prior_value(self, position));
}

/* The log of the probability that has these log-odds. */
static double log_share(double log_odds) {
  return fmin(log_odds, 0) - shoal_log1p(shoal_exp(-fabs(log_odds)));
}

static double density_between_ends(const prior *self, double position) {
  if (!(position >= plain_position(self, self->low) &&
        position <= plain_position(self, self->high)))
    return -INFINITY;
  double log_value = self->low >= 0 ? position : 0; /* and the Jacobian */
  return density_of(self, (variate){prior_inner_value(self, position), log_value}) + log_value;
}

double prior_position_density(const prior *self, double position) {
  if (keeps_its_ends(self))
    return density_between_ends(self, position);
  variate x = variate_of(self, prior_value(self, position));
  bool between = isfinite(self->high);
  if (self->family->scale != AS_IT_IS && !between && (self->low == 0 || isinf(x.value)))
    x.log = position;
  if (self->family->scale != AS_IT_IS && between && self->low == 0)
    x.log = shoal_log(self->high) + log_share(position);
  if (self->family->scale == LOG_ODDS && self->high == 1)
    x.log_rest = shoal_log1p(-self->low) + log_share(-position);
  return density_of(self, x) + prior_log_jacobian(self, position);
}

static double to_concave_scale(const prior *self, double value) {
  variate x = variate_of(self, value);
  return self->family->scale == AS_IT_IS ? value : x.log - x.log_rest;
}

static variate from_concave_scale(const prior *self, double z) {
  if (self->family->scale == LOG_ODDS)
    return (variate){shoal_exp(log_share(z)), log_share(z), log_share(-z)};
  return self->family->scale == LOG ? (variate){shoal_exp(z), z} : (variate){z};
}

/* The logs are also the Jacobian. */
static double concave_density(const void *subject, double z) {
  variate x = from_concave_scale(subject, z);
  return density_of(subject, x) + x.log + x.log_rest;
}

bool prior_cover(const prior *self, log_concave *sampler) {
  bool as_it_is = self->family->scale == AS_IT_IS;
  double low = to_concave_scale(self, self->low);
  double high = to_concave_scale(self, self->high);
  double mode = self->family->log_density == half_normal_density ? 0 : outline_of(self).centre;
  mode = fmin(fmax(to_concave_scale(self, mode), low), high);
  *sampler = (log_concave){concave_density, self, mode, {{low}, {high}}};
  return isfinite(mode) && log_concave_cover(sampler, as_it_is ? DBL_MAX / 4 : WIDEST_LOGS);
}

double prior_draw_position(const log_concave *sampler, shoal_stream stream, int64_t index) {
  const prior *self = sampler->subject;
  variate x = from_concave_scale(self, log_concave_draw(sampler, stream, index));
  double value = inside(self, x.value);
  if (keeps_its_ends(self))
    return self->family->scale == LOG && self->low == 0 ? x.log : plain_position(self, value);
  if (self->family->scale == AS_IT_IS)
    return prior_position(self, value);
  bool by_log = self->low == 0 || x.value > LARGEST_VALUE;
  double above_low = by_log ? x.log : shoal_log(value - self->low);
  if (self->family->scale == LOG_ODDS && self->high == 1)
    return above_low - x.log_rest;
  return isfinite(self->high) ? above_low - shoal_log(self->high - value) : above_low;
}
