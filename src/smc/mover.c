#include "smc/mover.h"

/* Beyond this many draws for each component, and a few more, draws are made one at a time. */
#define ROWS_PER_COMPONENT 2
#define SPARE_ROWS 62

/* Multiples of 48 waste none of the generator's batches. */
static int lanes_for(int dimension, int64_t capacity) {
  return (int)smaller(dimension <= 16 ? 384 : dimension <= 96 ? 192 : 48, larger(capacity, 1));
}

/* Whole cache lines, and an odd number of them, so that rows spread over the cache. */
static size_t stride_for(int lanes) {
  return (size_t)((lanes + 7) / 8 | 1) * 8;
}

static uint32_t rows_for(int dimension) {
  return (uint32_t)(ROWS_PER_COMPONENT * dimension + SPARE_ROWS);
}

double mover_bytes(int dimension, int64_t capacity) {
  return (double)(stride_for(lanes_for(dimension, capacity)) * sizeof(double)) *
         (2.0 * rows_for(dimension) + dimension);
}

shoal_status mover_create(shoal_context *context, const problem *bound, int64_t capacity,
                          mover *made) {
  int lanes = lanes_for(bound->dimension, capacity);
  *made = (mover){.kernels = context->kernels,
                  .loops = &bound->model->loops[context->kernels->isa],
                  .lanes = lanes,
                  .stride = stride_for(lanes),
                  .rows = rows_for(bound->dimension)};
  made->previous = context_allocate(context, (size_t)mover_bytes(bound->dimension, capacity), 1);
  if (!made->previous)
    return SHOAL_NO_MEMORY;
  made->normal.value = made->previous + (size_t)bound->dimension * made->stride;
  made->uniform.value = made->normal.value + made->rows * made->stride;
  /* A model may read these rows before they are first made, and must find a possible draw. */
  for (size_t i = 0; i < SHOAL_EAGER_DRAWS * made->stride; i++)
    made->uniform.value[i] = 0.5;
  return SHOAL_OK;
}

void mover_destroy(mover *self) {
  context_release(self->previous);
}

/* Learns what the model used, and says whether it read only rows that were ready. */
static bool sufficed(const mover *self, noise_rows *rows, shoal_noise noise) {
  rows->wanted = (uint32_t)smaller(noise.used, self->rows);
  return smaller(noise.used, SHOAL_EAGER_DRAWS) <= noise.ready;
}

/* Making row k hides the wait for memory that component k would otherwise have. */
static void make_normals(mover *self, const shoal_block *block, uint32_t k) {
  bool fetching = self->next_parents && k < (uint32_t)block->step->dimension;
  upcoming soon = {{NULL}};
  if (fetching)
    soon = (upcoming){{block->state + k * block->stride, self->next_parents + k * block->stride,
                       block->value, self->next_lengths}};
  self->kernels->normals(block->stream, block->first_slot, k, block->count,
                         self->normal.value + k * self->stride, fetching ? &soon : NULL);
}

void mover_draw(mover *self, shoal_block *block) {
  shoal_noise *normal = &block->normal;
  shoal_noise *uniform = &block->uniform;
  *normal = (shoal_noise){self->normal.value, self->stride, 0, 0};
  *uniform = (shoal_noise){self->uniform.value, self->stride, 0, 0};
  for (bool done = false; !done;) {
    for (; normal->ready < self->normal.wanted; normal->ready++)
      make_normals(self, block, normal->ready);
    for (; uniform->ready < self->uniform.wanted; uniform->ready++)
      self->kernels->uniforms(block->stream, block->first_slot, UNIFORM_DRAWS + uniform->ready,
                              block->count, self->uniform.value + uniform->ready * self->stride);
    self->loops->draw(block);
    done = sufficed(self, &self->normal, *normal);
    done = sufficed(self, &self->uniform, *uniform) && done;
  }
}
