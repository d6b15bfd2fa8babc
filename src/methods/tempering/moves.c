/* A member's proposal is made from the other half of the population. One that it had helped to
 * shape would favour its own place, which narrows the draws and raises the evidence.
 *
 *   BY_FIT         A fresh draw from a Student's t with that half's mean and covariance. Where the
 *                  target is near normal, one such move is worth many steps.
 *   BY_DIFFERENCE  A step along the difference of two members (ter Braak, 2006). It suits a mode
 *                  whatever lies between the modes, and at full length it can cross to another. */
#include "methods/tempering/moves.h"

#include <math.h>
#include <shoal/vector_math.h>
#include <string.h>

#define DEGREES_OF_FREEDOM 8
#define FULL_LENGTH_SHARE 0.1

/* The kind that has lately been of more use is tried more often, within these limits. */
#define LEAST_FIT_SHARE 0.1
#define MOST_FIT_SHARE 0.8

/* A population has moved when few members are where they were, and no parameter is much correlated
 * with what it was. Modes that members cannot cross between keep a correlation up for ever, so it
 * is also enough to have travelled as far as so many fresh draws would. */
typedef struct {
  double unmoved;
  double correlation;
  double travel;
} demands;

/* Later moves make up for what earlier ones leave undone, but the last give the draws. */
static const demands on_the_way = {0.3, 0.5, 1.2};
static const demands at_the_end = {0.15, 0.3, 3};

/* The uniforms of a proposal, after that of proposal_draw. */
enum { DRAW_KIND = UNIFORM_DRAWS + 1, DRAW_LENGTH, DRAW_FROM, DRAW_TO, DRAW_SPREAD };

typedef struct {
  shard members;
  proposal fit;
  double fit_share;
  double *work; /* two vectors */
} guide;

static const double *position_of(const population *self, int64_t i) {
  return member_of(self, i) + MEMBER_POSITION;
}

static void fit_moments(const population *self, shard members, proposal *fit) {
  int size = fit->size;
  double count = (double)members.count;
  for (int64_t i = members.first; i < members.first + members.count; i++)
    for (int k = 0; k < size; k++)
      fit->mean[k] += position_of(self, i)[k] / count;
  for (int64_t i = members.first; i < members.first + members.count; i++) {
    const double *x = position_of(self, i);
    for (int k = 0; k < size; k++)
      for (int j = 0; j <= k; j++)
        fit->covariance[k * size + j] +=
            (x[k] - fit->mean[k]) * (x[j] - fit->mean[j]) / (count - 1);
  }
}

static guide guide_from(const population *self, shard members) {
  int size = self->kit->fitted.count;
  double *room = memset(self->kit->scratch, 0, (size_t)moves_room(size) * sizeof *room);
  guide made = {members, .work = room + proposal_room(size)};
  proposal_start(&made.fit, size, room, made.work, made.work);
  fit_moments(self, members, &made.fit);
  const double *usual = self->figure.usual_travel;
  double merit = usual[BY_FIT] * usual[BY_FIT];
  double both = merit + usual[BY_DIFFERENCE] * usual[BY_DIFFERENCE];
  if (proposal_factorise(&made.fit))
    made.fit_share = fmin(fmax(both > 0 ? merit / both : 0.5, LEAST_FIT_SHARE), MOST_FIT_SHARE);
  return made;
}

/* Up to a constant. */
static double fit_density(const guide *by, const double *position) {
  const proposal *fit = &by->fit;
  double *solved = by->work + fit->size;
  double square = 0;
  for (int k = 0; k < fit->size; k++) {
    double rest = position[k] - fit->mean[k];
    for (int j = 0; j < k; j++)
      rest -= fit->factor[k * fit->size + j] * solved[j];
    solved[k] = rest / fit->factor[k * fit->size + k];
    square += solved[k] * solved[k];
  }
  return -(DEGREES_OF_FREEDOM + fit->size) / 2.0 * shoal_log1p(square / DEGREES_OF_FREEDOM);
}

static proposed_move draw_from_fit(const guide *by, shoal_stream stream, const double *from,
                                   double *to) {
  proposal_step step = {by->work};
  proposal_draw(&by->fit, stream, 0, &step);
  double product = 1; /* whose log is -1/2 of a chi-squared draw */
  for (uint32_t i = 0; i < DEGREES_OF_FREEDOM / 2; i++)
    product *= stream_uniform(stream, 0, DRAW_SPREAD + i);
  double spread = sqrt(DEGREES_OF_FREEDOM / (-2 * shoal_log(product)));
  for (int k = 0; k < by->fit.size; k++)
    to[k] = by->fit.mean[k] + spread * step.move[k];
  double bar = step.log_uniform + fit_density(by, to);
  return (proposed_move){BY_FIT, .bar = bar - fit_density(by, from), .travel = 1};
}

/* Lengths run from the best for a normal target down to a quarter of it, for curved ridges. */
static proposed_move step_by_difference(const population *self, const guide *by,
                                        shoal_stream stream, const double *from, double *to) {
  int64_t count = by->members.count;
  int64_t first = (int64_t)stream_below(stream, 0, DRAW_FROM, (wide)count);
  int64_t second = (first + 1 + (int64_t)stream_below(stream, 0, DRAW_TO, (wide)count - 1)) % count;
  const double *tail = position_of(self, by->members.first + first);
  const double *head = position_of(self, by->members.first + second);
  double u = stream_uniform(stream, 0, DRAW_LENGTH);
  double length =
      u > 1 - FULL_LENGTH_SHARE ? 1 : 2.38 / sqrt(2 * by->fit.size) * shoal_exp2(-2 * u);
  for (int k = 0; k < by->fit.size; k++)
    to[k] = from[k] + length * (head[k] - tail[k]);
  return (proposed_move){BY_DIFFERENCE, .bar = shoal_log(stream_uniform(stream, 0, UNIFORM_DRAWS)),
                         .travel = fmin(length * length, 1)};
}

static void propose(population *self, const guide *by, int64_t i) {
  shoal_stream stream = stream_open(candidate_address(self, i), 0, PURPOSE_PARAMETER);
  double *to = candidate_of(self, i);
  proposed_move *move = &self->proposed[i];
  *move = stream_uniform(stream, 0, DRAW_KIND) < by->fit_share
              ? draw_from_fit(by, stream, position_of(self, i), to)
              : step_by_difference(self, by, stream, position_of(self, i), to);
  move->log_prior = position_density(&self->kit->fitted, to);
  move->bar += member_of(self, i)[MEMBER_PRIOR] - move->log_prior;
}

void propose_moves(population *self) {
  for (int half = 0; half < 2; half++) {
    shard moving = partition_shard(self->kit->size, 2, half);
    guide by = guide_from(self, partition_shard(self->kit->size, 2, 1 - half));
    for (int64_t i = moving.first; i < moving.first + moving.count; i++)
      propose(self, &by, i);
  }
}

static bool accept(population *self, int64_t i, double log_likelihood) {
  double *member = member_of(self, i);
  const proposed_move *move = &self->proposed[i];
  double rise = self->figure.temperature * (log_likelihood - member[MEMBER_LIKELIHOOD]);
  if (!(isfinite(log_likelihood) && isfinite(move->log_prior) && rise > move->bar))
    return false;
  member[MEMBER_LIKELIHOOD] = log_likelihood;
  member[MEMBER_PRIOR] = move->log_prior;
  memcpy(member + MEMBER_POSITION, candidate_of(self, i),
         (size_t)self->kit->fitted.count * sizeof *member);
  return true;
}

void settle_moves(population *self, const outcome *outcomes) {
  double travel[MOVE_KINDS] = {0};
  double tried[MOVE_KINDS] = {0};
  for (int64_t i = 0; i < self->kit->size; i++) {
    const proposed_move *move = &self->proposed[i];
    bool accepted = accept(self, i, outcomes[i].log_likelihood);
    self->count.accepted += accepted;
    travel[move->kind] += accepted ? move->travel : 0;
    tried[move->kind]++;
  }
  for (int kind = 0; kind < MOVE_KINDS; kind++) {
    self->figure.usual_travel[kind] = travel[kind] / fmax(tried[kind], 1);
    self->figure.travel += travel[kind] / (double)self->kit->size;
  }
  self->count.moves++;
}

/* The mean square of a change is twice the variance times one less the correlation. */
static bool has_forgotten(const population *self, int k, double most_correlation) {
  int64_t size = self->kit->size;
  double mean = 0;
  for (int64_t i = 0; i < size; i++)
    mean += position_of(self, i)[k] / (double)size;
  double squares = 0;
  double changes = 0;
  for (int64_t i = 0; i < size; i++) {
    const double *x = position_of(self, i) + k;
    double change = *x - x[self->kit->fitted.count];
    squares += (*x - mean) * (*x - mean);
    changes += change * change;
  }
  return changes >= 2 * squares * (1 - most_correlation);
}

bool has_moved(const population *self) {
  int count = self->kit->fitted.count;
  demands wanted = self->figure.temperature < 1 ? on_the_way : at_the_end;
  int64_t unmoved = 0;
  for (int64_t i = 0; i < self->kit->size; i++) {
    const double *x = position_of(self, i);
    bool same = true;
    for (int k = 0; k < count; k++)
      same = same && x[k] == x[count + k];
    unmoved += same;
  }
  bool forgotten = true;
  for (int k = 0; k < count; k++)
    forgotten = forgotten && has_forgotten(self, k, wanted.correlation);
  return (double)unmoved <= wanted.unmoved * (double)self->kit->size &&
         (forgotten || self->figure.travel >= wanted.travel);
}
