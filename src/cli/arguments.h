/* What a command line says. Needs no MPI. To add an option, add a member here and a row to one of
 * the groups in option_groups.c, or to a group beside the command that takes it. */
#ifndef SHOAL_CLI_ARGUMENTS_H
#define SHOAL_CLI_ARGUMENTS_H

#include "values.h"

#define MAX_REPEATS 256

/* The values of a repeatable option, in order. */
typedef struct {
  int count;
  const char *item[MAX_REPEATS];
} text_list;

typedef struct {
  bool given;
  uint64_t value;
} optional_seed;

/* A member whose option is absent has that option's preset, or else is zero. Texts are borrowed
 * from the command line. */
typedef struct {
  const char *operand;
  bool help;

  const char *model;
  text_list set;

  const char *data;
  const char *columns;
  const char *time;
  const char *covariates;
  const char *dataset;
  const char *encoding;
  const char *delimiter;
  const char *decimal;
  const char *date_order;
  const char *header;
  const char *missing;
  const char *blank_lines;

  stage_list particles;
  const char *resampling;
  double ess_threshold;
  optional_seed seed;
  probability_list quantiles;
  int64_t replicates;
  int64_t steps;
  int64_t width;

  int64_t iterations;
  int64_t burn_in;
  int64_t thin;
  int64_t chains;
  int path;
  bool no_paths;
  double history_budget;
  int method;
  text_list prior;

  const char *out;
  const char *table;
  bool json;
  bool quiet;
  bool profile;
  int progress;

  const char *checkpoint;
  double checkpoint_every;
  double wall_limit;
  int64_t stop_after;
} arguments;

#endif
