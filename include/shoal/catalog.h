/* Finding, loading, describing, simulating and checking models.
 *
 * Every call takes any shoal_model, also one that a program defines for itself with
 * <shoal/model.h>. An array of parameter values is in the order the model declares them. */
#ifndef SHOAL_CATALOG_H
#define SHOAL_CATALOG_H

#include <shoal/data.h>
#include <shoal/model_abi.h>

SHOAL_BEGIN_DECLARATIONS

/* Room for a state's name or the description of a range, with its terminator. */
#define SHOAL_TEXT_SIZE 96

/* The built-in model number `index`, from 0, or NULL past the last. Not collective. */
SHOAL_API const shoal_model *shoal_model_builtin(int index);

/* Set `size` to sizeof(shoal_model_options) and zero what is unused. */
typedef struct shoal_model_options {
  size_t size;
  const char *name; /* of a built-in model, FILE.shoal, FILE.c (compiled, then cached) or FILE.so */
  const char *text; /* equations, in place of a file's; `name` then only names them */
  /* Unless NULL or empty, a model with any other shoal_model_digest is refused before it runs. */
  const char *digest;
  /* Texts as for shoal_model_set. They set the constants of equations; the rest is passed over. */
  const char *const *assignments;
  int assignment_count;
} shoal_model_options;

/* Opens a model. Rank 0 alone reads the file and runs the compiler. Equations may have more than
 * SHOAL_MAX_NAMES names of a kind, and their `definition` has only the first so many and no
 * functions: use shoal_model_describe. Collective. */
SHOAL_API shoal_status shoal_model_load(shoal_context *context, const shoal_model_options *options,
                                        const shoal_model **model);

/* The same with only a name and a digest, for at most SHOAL_MAX_NAMES parameters. Collective. */
SHOAL_API shoal_status shoal_model_open(shoal_context *context, const char *name,
                                        const char *digest, const shoal_model **model);

/* Destroy whatever uses the model first. Accepts NULL. Not collective. */
SHOAL_API void shoal_model_close(const shoal_model *model);

/* What opens the model again: the absolute path of its file, or else its name. Not collective. */
SHOAL_API const char *shoal_model_source(const shoal_model *model);

/* 32 hexadecimal digits that identify the contents of the model's file and of those that it
 * includes in quotes, wherever they are kept, or its equations; "" for a model with neither. Not
 * collective. */
SHOAL_API const char *shoal_model_digest(const shoal_model *model);

typedef struct shoal_names {
  int count;
  const char *const *names;
} shoal_names;

/* Consecutive parameters, by rows, whose own names are NAME[i] or NAME[i,j], counting from 1. */
typedef struct shoal_parameter_array {
  const char *name;
  int first;
  int rank;      /* 1 or 2 */
  int length[2]; /* their product is the count: the second is 1 if the rank is */
} shoal_parameter_array;

/* Set `size` to sizeof(shoal_model_info). What it points to lasts as long as the model. */
typedef struct shoal_model_info {
  size_t size;
  const char *name;
  const char *about; /* may be NULL */
  int parameter_count;
  const shoal_parameter *parameters; /* with constants, and each element of an array */
  int array_count;
  const shoal_parameter_array *arrays;
  shoal_names states;
  shoal_names derived;      /* reported beside the states, but worked out from them */
  shoal_names observations; /* empty: any number of columns */
  shoal_names covariates;
  bool numbered_states; /* the state's size is chosen at run time, and it has one name */
  bool has_initial_density;
  bool has_transition_density;
  bool has_look_ahead;
  bool can_simulate;
  bool uses_time;       /* it reads the times or the gaps, or takes sub-steps */
  const char *text;     /* of equations; NULL for a model in C */
  shoal_names findings; /* what was derived from equations, as lines for people */
  const char *doubt;    /* NULL, or a likely mistake in them */

  /* Of a model in C. Shoal knows the lists only if it compiled the model from a file. */
  shoal_names warnings;   /* the compiler's, as lines for people */
  shoal_names vectorised; /* the functions whose loops over particles are, on this code path */
  shoal_names scalar;     /* the others, each with the compiler's reason */
  bool time_unknown;      /* it was compiled elsewhere, so it may use time despite `uses_time` */

  bool has_dates; /* its equations have, so its times must be days since 1970-01-01 */
} shoal_model_info;

/* Fills in the rest of `info`. Not collective. */
SHOAL_API void shoal_model_describe(const shoal_model *model, shoal_model_info *info);

/* Writes the first SHOAL_MAX_NAMES default values, and returns how many parameters there are.
 * Not collective. */
SHOAL_API int shoal_model_defaults(const shoal_model *model, double parameters[SHOAL_MAX_NAMES]);

/* Finds a parameter's position, or fails and lists the names. Not collective. */
SHOAL_API shoal_status shoal_model_find(shoal_context *context, const shoal_model *model,
                                        const char *name, int *position);

/* Applies "NAME=VALUE[,NAME=VALUE...]" from left to right, to a value for each parameter. Arrays
 * take "b[2]=1", "b=[1,2,3]", "m=[[1,2],[3,4]]" or "b=0" for all. Not collective. */
SHOAL_API shoal_status shoal_model_set(shoal_context *context, const shoal_model *model,
                                       const char *assignments, double *parameters);

/* Returns `text`, filled with the allowed values, such as "-1 < rho < 1". Not collective. */
SHOAL_API const char *shoal_parameter_range(const shoal_parameter *parameter,
                                            char text[SHOAL_TEXT_SIZE]);

/* Returns `text`, filled with the name of one of the `dimension` components. Not collective. */
SHOAL_API const char *shoal_model_state_name(const shoal_model *model, int dimension, int component,
                                             char text[SHOAL_TEXT_SIZE]);

/* Set `size` to sizeof(shoal_simulation) and zero what is unused. */
typedef struct shoal_simulation {
  size_t size;
  const double *parameters; /* NULL: the defaults */
  uint64_t seed;
  int64_t steps;              /* 0: as many as `design` has */
  int columns;                /* for a model that takes any number; 0: its usual number */
  const shoal_series *design; /* gives the times and covariates; NULL: 1, 2, ... and none */
  const shoal_data *data;     /* in place of `design`: also gives a start and a covariate table */
} shoal_simulation;

/* Draws a path and its observations. The columns of *states are the state's components, and then
 * any derived quantities. *observations has the design's start and covariates. Destroy both with
 * shoal_data_destroy. `states` may be NULL. Collective. */
SHOAL_API shoal_status shoal_model_simulate(shoal_context *context, const shoal_model *model,
                                            const shoal_simulation *simulation,
                                            shoal_data **observations, shoal_data **states);

typedef enum shoal_verdict {
  SHOAL_CHECK_PASSED,
  SHOAL_CHECK_FAILED,
  SHOAL_CHECK_SKIPPED
} shoal_verdict;

/* Receives the outcome of one check. Both texts are single lines. */
typedef void shoal_check_report(const char *check, shoal_verdict verdict, const char *detail,
                                void *user);

/* Looks for mistakes in a model, on the observations of `design` or else on simulated ones, and
 * calls `report` on rank 0 after each check. Returns SHOAL_FAILED if any failed. Collective. */
SHOAL_API shoal_status shoal_model_check(shoal_context *context, const shoal_model *model,
                                         const shoal_simulation *simulation,
                                         shoal_check_report *report, void *user);

/* Compiles FILE.c to a shared object that needs no compiler to open. Collective. */
SHOAL_API shoal_status shoal_model_build(shoal_context *context, const char *source,
                                         const char *library);

/* The text of a small, complete model to start from, in C or as equations. Not collective. */
SHOAL_API const char *shoal_model_starter(void);
SHOAL_API const char *shoal_model_starter_equations(void);

SHOAL_END_DECLARATIONS

#endif
