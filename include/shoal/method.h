/* Methods and their settings, by name. A caller that lists them offers whatever the library has.
 *
 * The library owns each structure here, and later releases add members at their ends and
 * kinds to the list. A call is not collective unless it says so. */
#ifndef SHOAL_METHOD_H
#define SHOAL_METHOD_H

#include <shoal/run.h>

SHOAL_BEGIN_DECLARATIONS

#define SHOAL_COMPLAINT_SIZE 1024

/* Beside each kind are its spelling and the members of shoal_value that it sets. */
typedef enum shoal_kind {
  SHOAL_KIND_FLAG,          /* true or false: count. Its option asks for the opposite of `preset` */
  SHOAL_KIND_TEXT,          /* text */
  SHOAL_KIND_TEXTS,         /* KEY=VALUE, of which each setting adds one: texts, length */
  SHOAL_KIND_CHOICE,        /* a word of the placeholder a|b|c: text, and count from 0 */
  SHOAL_KIND_COUNT,         /* 1000, 1e3 or 2^10, from `least` to `most`: count */
  SHOAL_KIND_COUNT_OR_AUTO, /* the same, or auto for SHOAL_AUTOMATIC */
  SHOAL_KIND_NUMBER,        /* from `least` to `most`: number */
  SHOAL_KIND_SEED,          /* any 64 bits: count, to be read as unsigned */
  SHOAL_KIND_DURATION,      /* 90, 15m or 1-12:00: number, in seconds */
  SHOAL_KIND_BYTES,         /* 800M or 4G: number */
  SHOAL_KIND_PROBABILITIES, /* 0.05,0.95 or none: numbers, length */
  SHOAL_KIND_STAGES         /* 1e6,1e4@50: count, then stages, length */
} shoal_kind;

typedef struct shoal_setting {
  const char *option;      /* of the command, with its dashes; messages cite it */
  const char *placeholder; /* for its value, in the help */
  shoal_kind kind;
  const char *help;
  const char *preset; /* the default, spelled as a user would; NULL if there is none */
  bool required;
  double least;
  double most; /* 0: none is declared, though a method may have further demands */

  const char *name;    /* in a request, in files and in JSON */
  const char *heading; /* of its part of the help */
  const char *needs;   /* the option and value without which it has no effect, or NULL */

  /* A count that may grow when a run is resumed has the name of what it then extends, such as "a
   * chain", and the help for that use. Every other setting must stay as it was. */
  const char *extends;
  const char *extend_help;

  int summary_order; /* in JSON, from 1; 0 comes after those, and below 0 is left out */
} shoal_setting;

typedef struct shoal_method {
  const char *name;
  const char *title;   /* such as "particle Gibbs" */
  const char *command; /* methods that share one are told apart by --method; the first is usual */
  const char *summary; /* the command's help, from its first method: a line, */
  const char *about;   /* a paragraph, */
  const char *example; /* and a command line or NULL */
  const char *sweep;   /* what the progress calls a sweep; NULL: "sweep" */
  const char *notice;  /* what to tell the user at the start, or NULL */
  bool brief;          /* it answers one question, and keeps no files */
  bool by_density;     /* it moves parameters by the initial and transition densities */
  bool deals_filters;  /* ranks run whole filters side by side, however few the chains */
} shoal_method;

/* The method number `index`, from 0, or NULL past the last. */
SHOAL_API const shoal_method *shoal_method_list(int index);

/* The method's setting number `index`, in the order of the help, or NULL past the last. `about`
 * must be the library's own, and not a copy. */
SHOAL_API const shoal_setting *shoal_method_setting(const shoal_method *about, int index);

/* Checks a value before there is a context, and gives its `count` and `number`. It reads no member
 * after `most`, so a program may describe an option of its own. */
SHOAL_API bool shoal_setting_read(const shoal_setting *about, const char *text, int64_t *count,
                                  double *number, char complaint[SHOAL_COMPLAINT_SIZE]);

/* A method, with a value for each of its settings and for the model's parameters. */
typedef struct shoal_request shoal_request;

typedef struct shoal_value {
  const shoal_setting *setting;
  bool present; /* false: it has not been set, and has no preset */
  int64_t count;
  double number;
  const char *text;
  int length;
  const double *numbers;
  const shoal_stage *stages;
  const char *const *texts;
} shoal_value;

/* For the method called `name`, with its presets. The context must outlive the request. Collective.
 */
SHOAL_API shoal_status shoal_request_create(shoal_context *context, const char *name,
                                            shoal_request **request);

/* Accepts NULL. */
SHOAL_API void shoal_request_destroy(shoal_request *request);

/* Sets the setting called `name` from its spelling or, given NULL, back to how it started. A
 * failure leaves it as it was. */
SHOAL_API shoal_status shoal_request_set(shoal_request *request, const char *name,
                                         const char *text);

/* Sets parameters of the model that is to be run, as shoal_model_set does. From then on the request
 * refuses a model with other parameters. */
SHOAL_API shoal_status shoal_request_assign(shoal_request *request, const shoal_model *model,
                                            const char *assignments);

SHOAL_API const shoal_method *shoal_request_method(const shoal_request *request);

/* NULL if the method has no such setting. It lasts as long as the request. */
SHOAL_API const shoal_value *shoal_request_find(const shoal_request *request, const char *name);

/* Collective. Like shoal_run_create, in the request's context. Copies `request`, and draws a seed
 * if it has none. */
SHOAL_API shoal_status shoal_run_start(const shoal_request *request, const shoal_model *model,
                                       const shoal_data *data, shoal_run **run);

/* The run's copy, with every automatic choice made. */
SHOAL_API const shoal_request *shoal_run_request(const shoal_run *run);

/* Collective. A fresh seed, the same on every rank, that a double holds exactly. */
SHOAL_API uint64_t shoal_seed_draw(shoal_context *context);

SHOAL_END_DECLARATIONS

#endif
