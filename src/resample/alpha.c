/* Alpha-SMC resampling (Whiteley, Lee and Heine, 2016): each child draws its parent from its own
 * row of a matrix. Its weight is W lambda(m | n) / rho^m(n), with lambda(m | n) the share of row m
 * in column n. */
#include "resample/request.h"

#include <inttypes.h>
#include <math.h>
#include <shoal/vector_math.h>

typedef struct {
  const shoal_sparse_matrix *alpha;
  weights weights;
  double *column_sum;
  shoal_stream stream;
} mixing;

static shoal_status check_shape(shoal_context *context, const shoal_sparse_matrix *alpha) {
  const char *fault = NULL;
  if (context->ranks > 1)
    fault = "needs a context of one rank";
  else if (!alpha || alpha->size != sizeof *alpha)
    fault = "needs a matrix whose size is sizeof(shoal_sparse_matrix)";
  else if (smaller(alpha->rows, alpha->columns) < 1 ||
           larger(alpha->rows, alpha->columns) > MAX_SHARD)
    fault = "needs a matrix with 1 to 4e9 rows and columns";
  else if (!alpha->row_start || !alpha->column || !alpha->value)
    fault = "was given a matrix with a NULL array";
  return fault ? context_fail(context, SHOAL_BAD_INPUT, "alpha-SMC %s", fault) : SHOAL_OK;
}

static shoal_status fail_line(shoal_context *context, const char *line, int64_t index,
                              const char *fault) {
  return context_fail(context, SHOAL_BAD_INPUT, "%s %" PRId64 " of the alpha-SMC matrix %s", line,
                      index, fault);
}

/* Checks the entries on the way. */
static shoal_status sum_columns(shoal_context *context, mixing *self) {
  const shoal_sparse_matrix *alpha = self->alpha;
  for (int64_t row = 0; row < alpha->rows; row++)
    if (alpha->row_start[row] < 0 || alpha->row_start[row] > alpha->row_start[row + 1])
      return fail_line(context, "row", row, "starts below 0, or after the next");
  for (int64_t row = 0; row < alpha->rows; row++) {
    bool positive = false;
    for (int64_t j = alpha->row_start[row]; j < alpha->row_start[row + 1]; j++) {
      if (alpha->column[j] < 0 || alpha->column[j] >= alpha->columns)
        return fail_line(context, "row", row, "has a column out of range");
      self->column_sum[alpha->column[j]] += alpha->value[j];
      if (alpha->value[j] < 0 || !isfinite(self->column_sum[alpha->column[j]]))
        return fail_line(context, "row", row, "has an entry that is negative, NaN or too large");
      positive |= alpha->value[j] > 0;
    }
    if (!positive)
      return fail_line(context, "row", row, "has no positive entry");
  }
  for (int64_t column = 0; column < alpha->columns; column++)
    if (self->column_sum[column] == 0 && self->weights.log_weight[column] > -INFINITY)
      return fail_line(context, "column", column,
                       "has no positive entry, but its parent has weight");
  return SHOAL_OK;
}

/* The paper's K: a row, in proportion to its entry in the reference's column. */
static int64_t draw_reference_row(const mixing *self, int64_t reference) {
  const shoal_sparse_matrix *alpha = self->alpha;
  double point = stream_uniform(self->stream, 0, 1) * self->column_sum[reference];
  int64_t drawn = 0;
  for (int64_t row = 0; row < alpha->rows && point >= 0; row++)
    for (int64_t j = alpha->row_start[row]; j < alpha->row_start[row + 1]; j++)
      if (alpha->column[j] == reference && alpha->value[j] > 0) {
        drawn = row;
        point -= alpha->value[j];
      }
  return drawn;
}

static double log_term(const mixing *self, int64_t j) {
  return shoal_log(self->alpha->value[j]) + self->weights.log_weight[self->alpha->column[j]];
}

/* Draws a row's parent on the row's own scale, and returns the log of the sum of its terms. A row
 * without weight takes its first parent. */
static double draw_parent(const mixing *self, int64_t row, int64_t *parent) {
  int64_t begin = self->alpha->row_start[row];
  int64_t end = self->alpha->row_start[row + 1];
  *parent = self->alpha->column[begin];
  double top = -INFINITY;
  for (int64_t j = begin; j < end; j++)
    top = fmax(top, log_term(self, j));
  if (top == -INFINITY)
    return top;
  double sum = 0;
  for (int64_t j = begin; j < end; j++)
    sum += shoal_exp(log_term(self, j) - top);
  double point = stream_uniform(self->stream, row, 0) * sum;
  for (int64_t j = begin; j < end && point >= 0; j++) {
    double term = shoal_exp(log_term(self, j) - top);
    if (term > 0)
      *parent = self->alpha->column[j];
    point -= term;
  }
  return (top - self->weights.log_total) + shoal_log(sum);
}

static void draw_children(const mixing *self, const shoal_resample_input *input,
                          shoal_resample_output *output) {
  output->reference_slot =
      input->conditional ? draw_reference_row(self, input->reference) : SHOAL_NO_REFERENCE;
  for (int64_t row = 0; row < self->alpha->rows; row++) {
    int64_t *parent = &output->ancestor[row];
    double log_weight = draw_parent(self, row, parent);
    if (row == output->reference_slot)
      *parent = input->reference;
    if (log_weight > -INFINITY)
      log_weight -= shoal_log(self->column_sum[*parent]);
    if (output->log_weight)
      output->log_weight[row] = log_weight;
  }
}

shoal_status shoal_resample_alpha(shoal_context *context, const shoal_sparse_matrix *alpha,
                                  const shoal_resample_input *input,
                                  shoal_resample_output *output) {
  shoal_status status = check_shape(context, alpha);
  if (status != SHOAL_OK)
    return status;
  shard parents = {alpha->columns, 0, alpha->columns};
  status = request_check(context, input, output, parents, alpha->rows);
  if (status != SHOAL_OK)
    return status;
  if (input->order || input->shuffle != SHOAL_SHUFFLE_NONE)
    return context_fail(context, SHOAL_BAD_INPUT, "alpha-SMC takes no order or shuffle");

  mixing self = {.alpha = alpha,
                 .weights = {.part = parents, .log_weight = input->log_weight},
                 .stream = request_stream(input, PURPOSE_RESAMPLE)};
  self.weights.mass = context_allocate(context, (size_t)parents.count, sizeof(uint64_t));
  self.column_sum = context_allocate(context, (size_t)parents.count, sizeof(double));
  status = self.weights.mass && self.column_sum ? weights_reduce(context, &self.weights)
                                                : SHOAL_NO_MEMORY;
  if (status == SHOAL_OK)
    status = sum_columns(context, &self);
  if (status == SHOAL_OK)
    draw_children(&self, input, output);
  context_release(self.weights.mass);
  context_release(self.column_sum);
  return status;
}
