#include "model/equations/graph.h"

#include "base/number.h"
#include "math/bits.h"
#include "math/elementwise/elementwise.h"
#include <float.h>
#include <stdio.h>
#include <xxhash.h>

#define FIRST_TABLE_SIZE 256

const struct domain_entry DOMAINS[] = {
    [DOMAIN_FINITE] = {{-DBL_MAX, DBL_MAX}, "a finite number"},
    [DOMAIN_POSITIVE] = {{DBL_TRUE_MIN, DBL_MAX}, "finite and above 0"},
    [DOMAIN_NOT_NEGATIVE] = {{0, DBL_MAX}, "finite and at least 0"},
    [DOMAIN_PROBABILITY] = {{0, 1}, "from 0 to 1"},
    [DOMAIN_PROPORTION] = {{DBL_TRUE_MIN, 1 - DBL_EPSILON / 2}, "strictly between 0 and 1"},
    [DOMAIN_COUNT] = {{0, 0x1p53, true}, "a whole number from 0 to 2^53"},
    [DOMAIN_BINARY] = {{0, 1, true}, "0 or 1"},
    [DOMAIN_ZERO] = {{0, 0}, "0"}};

/* Their sites do not count. */
static bool are_equal(const node_entry *a, const node_entry *b) {
  return a->kind == b->kind && a->code == b->code && a->number == b->number &&
         bits_of(a->value) == bits_of(b->value) && memcmp(a->in, b->in, sizeof a->in) == 0;
}

static uint64_t hash_of(const node_entry *entry) {
  uint64_t rest = bits_of(entry->value) ^ (uint64_t)entry->number << 16 ^
                  (uint64_t)entry->code << 4 ^ entry->kind;
  return XXH3_64bits_withSeed(entry->in, sizeof entry->in, rest);
}

/* Where the table has the node, or else where it would. */
static node *place_in_table(const graph *self, const node_entry *entry) {
  for (uint64_t at = hash_of(entry);; at++) {
    node *place = &self->table[at & (uint64_t)(self->table_size - 1)];
    if (!*place || are_equal(entry, &self->nodes[*place]))
      return place;
  }
}

static void make_table(graph *self, int size) {
  self->table = take(self->work, &self->work->passing, size, sizeof *self->table);
  self->table_size = size;
  for (node each = 1; each < self->count; each++)
    *place_in_table(self, &self->nodes[each]) = each;
}

graph graph_create(translation *work) {
  graph self = {work};
  APPEND(work, &work->passing, self.nodes, self.count) = (node_entry){NODE_CONSTANT, .value = NAN};
  make_table(&self, FIRST_TABLE_SIZE);
  return self;
}

static node add(graph *self, node_entry entry) {
  translation *work = self->work;
  spend(work, 1);
  if (2 * self->count > self->table_size)
    make_table(self, 4 * self->table_size);
  node *place = place_in_table(self, &entry);
  if (*place)
    return *place;
  if (self->count > MOST_OPERATIONS)
    reject(work, work->statement,
           "with its arrays and sums written out, this block has over %d operations",
           MOST_OPERATIONS);
  *place = self->count;
  APPEND(work, &work->passing, self->nodes, self->count) = entry;
  return *place;
}

node_entry *graph_copy_nodes(translation *work, pool *into, const node_entry *nodes, int count) {
  return memcpy(take(work, into, count, sizeof *nodes), nodes, (size_t)count * sizeof *nodes);
}

node graph_constant(graph *self, double value) {
  return add(self, (node_entry){NODE_CONSTANT, .value = value});
}

node graph_input(graph *self, input_source from, int component) {
  return add(self, (node_entry){NODE_INPUT, from, component});
}

static bool has_exact_reciprocal(double x) {
  int exponent = 0;
  return frexp(x, &exponent) == 0.5 && isnormal(x) && isnormal(1 / x);
}

node graph_operation(graph *self, operation op, const node in[OPERANDS]) {
  double value[OPERANDS] = {0};
  bool known = true;
  for (int k = 0; k < OPERANDS; k++)
    known = graph_known(self, in[k], &value[k]) && known;
  if (known)
    return graph_constant(self, operation_value(op, value[0], value[1], value[2], value[3]));
  if (op == OP_DIVIDE && graph_known(self, in[1], &value[1]) && has_exact_reciprocal(value[1]))
    return APPLY(self, MULTIPLY, in[0], graph_constant(self, 1 / value[1]));
  return add(self, (node_entry){NODE_OPERATION, op, 0, {in[0], in[1], in[2], in[3]}});
}

node graph_draw(graph *self, basic_law law, node first, node second) {
  return add(self, (node_entry){NODE_DRAW, law, self->draws++, {first, second}});
}

void graph_check(graph *self, node value, domain allowed, node unless_missing, site from) {
  double known = 0;
  if (!graph_known(self, value, &known) || !interval_holds(DOMAINS[allowed].allowed, known))
    add(self, (node_entry){NODE_CHECK, allowed, 0, {value, unless_missing}, .from = from});
}

void graph_require(graph *self, node value, domain allowed, node unless_missing, site from) {
  double known = 0;
  if (graph_known(self, value, &known) && !interval_holds(DOMAINS[allowed].allowed, known)) {
    char words[MESSAGE_SIZE / 2];
    describe_fault(from, known, "", allowed, words, sizeof words);
    reject(self->work, from.offset, "%s", words);
  }
  graph_check(self, value, allowed, unless_missing, from);
}

void graph_output(graph *self, node value, int component, site from) {
  add(self, (node_entry){NODE_OUTPUT, DOMAIN_FINITE, component, {value}, .from = from});
}

node graph_negate(graph *self, node value) {
  return APPLY(self, MULTIPLY, value, graph_constant(self, -1));
}

node graph_add_to(graph *self, node total, node term) {
  return total ? APPLY(self, ADD, total, term) : term;
}

bool graph_known(const graph *self, node wanted, double *value) {
  *value = self->nodes[wanted].value;
  return self->nodes[wanted].kind == NODE_CONSTANT;
}

void describe_fault(site from, double value, const char *when, domain allowed, char *words,
                    size_t size) {
  (void)snprintf(words, size, "%s%s%s is %s%s%s, and must be %s", from.what,
                 from.whose ? " of " : "", from.whose ? from.whose : "",
                 isnan(value) ? "NaN" : number_spell(value).text, from.element, when,
                 DOMAINS[allowed].words);
}
