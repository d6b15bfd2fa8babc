/* The table-driven parser of a command's options. Needs no MPI. */
#ifndef SHOAL_CLI_OPTIONS_H
#define SHOAL_CLI_OPTIONS_H

#include "arguments.h"

#include <stddef.h>

#define MAX_GROUPS 12
#define COMPLAINT_SIZE 1024

/* Beside each kind is the type of the member that it sets. */
typedef enum {
  OPTION_FLAG,          /* bool */
  OPTION_TEXT,          /* const char *, not empty */
  OPTION_TEXTS,         /* text_list */
  OPTION_CHOICE,        /* int: the place, from 0, among the words of a placeholder like a|b|c */
  OPTION_COUNT,         /* int64_t, from `least` to `most` */
  OPTION_COUNT_OR_AUTO, /* the same, or -1 for "auto" */
  OPTION_FRACTION,      /* double, from 0 to 1 */
  OPTION_SEED,          /* optional_seed */
  OPTION_DURATION,      /* double: seconds, above 0 */
  OPTION_BYTES,         /* double, at least 1 */
  OPTION_PROBABILITIES, /* probability_list */
  OPTION_STAGES         /* stage_list, with counts up to `most` */
} option_kind;

#define MEMBER(name) offsetof(arguments, name)

typedef struct {
  const char *name;        /* with its dashes */
  const char *placeholder; /* for its value, in the help */
  option_kind kind;
  size_t member;
  const char *about;
  const char *preset; /* the value when the option is absent, spelled as a user would */
  bool required;
  int64_t least;
  int64_t most; /* 0: no limit */
} option;

typedef struct {
  const char *title;
  const option *options; /* ends at the first without a name */
} option_group;

/* What may follow a command's name. */
typedef struct {
  const char *operand; /* the placeholder of its one operand, in brackets if optional; or NULL */
  const option_group *groups[MAX_GROUPS]; /* ends at the first NULL */
} grammar;

/* Reads `count` words as `--name value`, `--name=value` or the operand. A later value replaces an
 * earlier one. If they ask for help, nothing else is read. Says what is wrong if it fails. */
bool options_parse(const grammar *rules, int count, char *const *words, arguments *parsed,
                   char complaint[COMPLAINT_SIZE]);

/* Whether `typed` is likely to be a slip for `known`. */
bool resembles(const char *typed, size_t length, const char *known);

#endif
