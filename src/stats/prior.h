/* Priors, and the unconstrained scale on which proposals move. */
#ifndef SHOAL_STATS_PRIOR_H
#define SHOAL_STATS_PRIOR_H

#include "model/model.h"
#include "stats/log_concave.h"

#define PRIOR_TEXT_SIZE 96

typedef struct prior_family prior_family;

/* A family's law, cut down to the values that the model allows. */
typedef struct {
  int parameter; /* its index in the model */
  const prior_family *family;
  double argument[2];
  double low; /* the support is the open interval between these */
  double high;
} prior;

/* Reads "NAME=FAMILY(A,B)", where NAME may be a whole array's. `each` has a place for every
 * parameter of the model, and those that are named are filled. Not collective. */
shoal_status prior_parse(shoal_context *context, const model_interface *model, const char *text,
                         prior *each);

/* The one spelling of "FAMILY(A,B)". */
void prior_spell(const prior *self, char text[PRIOR_TEXT_SIZE]);

bool prior_supports(const prior *self, double value);

/* Up to a constant, for a value in the support. */
double prior_log_density(const prior *self, double value);

/* The unconstrained position of a value: itself, the log of its distance from the one end of the
 * support, or its log-odds between the two. */
double prior_position(const prior *self, double value);

/* The inverse. Rounding can put the value on an end, outside the support. */
double prior_value(const prior *self, double position);

/* log |d value / d position|. */
double prior_log_jacobian(const prior *self, double position);

/* A value in the bulk of the prior: the model's `usual` one if that will do, or else the middle. */
double prior_start(const prior *self, double usual);

/* A cautious guess at how far a position can move from `value` and stay in the bulk. */
double prior_reach(const prior *self, double value);

/* The rest serve a sampler that must lose none of the prior, not even values that round onto an
 * end. It works with positions, and shows the model the nearest value that is well inside. These
 * positions are those above, but between two ends any family except the beta has the log of the
 * value, or the value if that may be negative. Beyond the ends their density is zero. */
double prior_inner_value(const prior *self, double position);

/* The log-density of a position, up to a constant. */
double prior_position_density(const prior *self, double position);

/* Makes a sampler, which the prior must outlive. False if the law is too extreme to draw from. */
bool prior_cover(const prior *self, log_concave *sampler);

/* An exact draw, from the uniforms at `index` of the stream. */
double prior_draw_position(const log_concave *sampler, shoal_stream stream, int64_t index);

#endif
