/* Finds the peak of a log-density and its widths there, from values alone, however far the first
 * guess at a width is out. The values may be noisy.
 *
 * Each round stretches every axis until a step along it loses a set amount of density, measures the
 * curvature between the axes, and takes Newton's step. The next round's axes are conjugate under
 * that curvature. The caller asks for one point at a time, so it can spread the work, and save it.
 */
#ifndef SHOAL_STATS_PEAK_SEARCH_H
#define SHOAL_STATS_PEAK_SEARCH_H

#include <stdbool.h>
#include <stdint.h>

/* Made of eight-byte words and no pointers, to be saved as it is. Its arrays follow it. */
typedef struct {
  int64_t size;
  int64_t crossed; /* whether it measures correlations */
  int64_t stage;
  int64_t round;  /* the values of one round should share their random numbers */
  int64_t shaped; /* whether peak_search_shape has anything to give */
  int64_t axis;   /* the line being probed is this axis, or lies between it and an earlier one */
  int64_t other;
  int64_t tries; /* of lengths for that line, or for Newton's step */
  int64_t best_round;
  double level;     /* at the round's centre */
  double best;      /* the highest value of round `best_round` */
  double noise;     /* how much the centre's value changed with the random numbers */
  double ahead;     /* the value at the line's positive end */
  double too_short; /* the axis lies between these multiples of its length */
  double too_long;
  double least_pivot; /* near 1 if the axes were conjugate */
  double arrays[];
} peak_search;

/* The words that a search takes, its arrays included. */
int64_t peak_search_words(int size);

/* Whether so many values are enough for a search to be of use. */
bool peak_search_affordable(int size, int64_t budget);

/* Starts at `position`, where the log-density was `value`, with `sd` as the guess at each width. */
void peak_search_start(peak_search *self, int size, int64_t budget, const double *position,
                       double value, const double *sd);

/* Whether loaded words could be a search of this size. */
bool peak_search_sound(const peak_search *self, int size);

bool peak_search_finished(const peak_search *self);

/* Until it has finished: writes the next position, and takes the log-density there. */
void peak_search_ask(const peak_search *self, double *position);
void peak_search_tell(peak_search *self, const double *position, double value);

/* The position of `best`. */
const double *peak_search_position(const peak_search *self);

/* Rows of `size` numbers: independent directions, each one standard deviation long. */
const double *peak_search_shape(const peak_search *self);

#endif
