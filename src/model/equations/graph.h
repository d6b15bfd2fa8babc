/* What a block computes, with its arrays and sums written out: a list of nodes, each of which uses
 * earlier ones only. Equal nodes are shared, and constants are worked out at once. Nothing is
 * rearranged in a way that could change a bit. */
#ifndef SHOAL_MODEL_EQUATIONS_GRAPH_H
#define SHOAL_MODEL_EQUATIONS_GRAPH_H

#include "math/elementwise/operations.h"
#include "model/equations/translation.h"

/* A place in a graph. 0 is none. */
typedef int node;

typedef enum {
  NODE_CONSTANT,
  NODE_INPUT,     /* component `number` of the source `code` */
  NODE_OPERATION, /* the operation `code` */
  NODE_DRAW,      /* the basic law `code`, at the block's address `number` */
  NODE_CHECK,     /* that in[0] is in the domain `code`, unless in[1] is NaN */
  NODE_CHAIN,     /* in a routine alone: its links from `number` on */
  NODE_OUTPUT     /* in[0] is component `number` of the result; with a site, it must be finite */
} node_kind;

typedef enum {
  SOURCE_PARAMETER,
  SOURCE_OWN,   /* a parameter that differs between lanes, numbered among those that do */
  SOURCE_STATE, /* the old one, in a step */
  SOURCE_NEXT,  /* the state whose density is wanted */
  SOURCE_ACCUMULATOR,
  SOURCE_DATUM,
  SOURCE_COVARIATE,
  SOURCE_TIME,
  SOURCE_LENGTH, /* dt */
  SOURCES
} input_source;

typedef enum {
  DRAW_NORMAL,
  DRAW_UNIFORM,
  DRAW_BINOMIAL,
  DRAW_POISSON,
  DRAW_GAMMA,
  DRAW_LOG_GAMMA
} basic_law;

typedef enum {
  DOMAIN_FINITE,
  DOMAIN_POSITIVE,
  DOMAIN_NOT_NEGATIVE,
  DOMAIN_PROBABILITY,
  DOMAIN_PROPORTION,
  DOMAIN_COUNT,
  DOMAIN_BINARY,
  DOMAIN_ZERO,
  DOMAIN_OWN /* of a law's argument that the law checks in its own way */
} domain;

extern const struct domain_entry {
  interval allowed;
  const char *words; /* to follow "must be" */
} DOMAINS[];

/* Where in the text a value comes from, for the message if it is bad. */
typedef struct {
  int offset;
  const char *what;    /* such as "the sd" */
  const char *whose;   /* such as "normal", or NULL */
  const char *element; /* such as " for i = 2", or "" */
} site;

typedef struct {
  node_kind kind;
  int code;
  int number;
  node in[OPERANDS];
  double value;
  site from;
} node_entry;

typedef struct {
  translation *work;
  node_entry *nodes;
  int count;
  int draws;
  node *table;    /* open addressing, by content */
  int table_size; /* a power of two */
} graph;

graph graph_create(translation *work);

node_entry *graph_copy_nodes(translation *work, pool *into, const node_entry *nodes, int count);

node graph_constant(graph *self, double value);
node graph_input(graph *self, input_source from, int component);
node graph_operation(graph *self, operation op, const node in[OPERANDS]);
#define APPLY(self, op, ...) graph_operation(self, OP_##op, (const node[OPERANDS]){__VA_ARGS__})

/* Draws are numbered in the order of these calls, so make one in each statement. */
node graph_draw(graph *self, basic_law law, node first, node second);

void graph_check(graph *self, node value, domain allowed, node unless_missing, site from);

/* The same, but a constant outside the domain is rejected at once. */
void graph_require(graph *self, node value, domain allowed, node unless_missing, site from);

void graph_output(graph *self, node value, int component, site from);

node graph_negate(graph *self, node value);

/* `total` may be none. */
node graph_add_to(graph *self, node total, node term);

/* Whether it is a constant, and if so its value. */
bool graph_known(const graph *self, node wanted, double *value);

/* Writes that a value from `from` is not in the domain. `when` follows the value. */
void describe_fault(site from, double value, const char *when, domain allowed, char *words,
                    size_t size);

#endif
