#include "model/own_lanes.h"

#include "math/bits.h"
#include <string.h>

size_t own_lanes_length(const model_interface *model) {
  int fixed = model->varying.count ? model->parameter_count - model->varying.count : 0;
  return (size_t)fixed * block_stride(BLOCK);
}

own_lanes own_lanes_create(const model_interface *model, const shoal_loops *shared,
                           double *memory) {
  own_lanes made = {shared, {NULL}, model->parameter_count, model->varying};
  made.fixed = memory;
  const shoal_step nothing = {NULL};
  const shoal_inquiry inquiry = {{&nothing, 0, SHOAL_INQUIRY_SLOT}, &made.loops};
  if (model->varying.count)
    shared->weigh(&inquiry.block);
  return made;
}

static const double *own_row(const model_block *block, int k) {
  return block->parameters + (size_t)k * block->parameter_stride;
}

/* A fixed parameter's row is filled only when its value has changed. */
static void find_rows(own_lanes *self, const model_block *block,
                      const double *rows[SHOAL_MAX_NAMES]) {
  for (int k = 0; k < self->varying.count; k++)
    rows[self->varying.number[k]] = own_row(block, k);
  double *row = self->fixed;
  for (int k = 0; k < self->parameter_count; k++) {
    if (rows[k])
      continue;
    double value = block->lanes.step->parameter[k];
    if (bits_of(*row) != bits_of(value))
      for (int lane = 0; lane < BLOCK; lane++)
        row[lane] = value;
    rows[k] = row;
    row += block_stride(BLOCK);
  }
}

/* One lane at a time, as a block. */
typedef struct {
  double parameters[SHOAL_MAX_NAMES];
  shoal_step step;
  shoal_block block;
} single;

static void start_single(const own_lanes *self, const shoal_block *lanes, single *one) {
  memcpy(one->parameters, lanes->step->parameter, (size_t)self->parameter_count * sizeof(double));
  one->step = *lanes->step;
  one->step.parameter = one->parameters;
  one->block = *lanes;
  one->block.step = &one->step;
  one->block.count = 1;
}

static void turn_to_lane(const own_lanes *self, const model_block *block, int lane, single *one) {
  const shoal_block *lanes = &block->lanes;
  for (int k = 0; k < self->varying.count; k++)
    one->parameters[self->varying.number[k]] = own_row(block, k)[lane];
  one->block.first_slot = lanes->first_slot + lane;
  one->block.previous = lanes->previous ? lanes->previous + lane : NULL;
  one->block.state = lanes->state ? lanes->state + lane : NULL;
  one->block.value = lanes->value ? lanes->value + lane : NULL;
}

static void draw_by_lane(const own_lanes *self, model_block *block) {
  shoal_block *lanes = &block->lanes;
  single one;
  start_single(self, lanes, &one);
  lanes->normal.used = lanes->uniform.used = 0;
  for (int lane = 0; lane < lanes->count; lane++) {
    turn_to_lane(self, block, lane, &one);
    one.block.normal.value = lanes->normal.value + lane;
    one.block.uniform.value = lanes->uniform.value + lane;
    self->shared->draw(&one.block);
    lanes->normal.used = (uint32_t)larger(lanes->normal.used, one.block.normal.used);
    lanes->uniform.used = (uint32_t)larger(lanes->uniform.used, one.block.uniform.used);
  }
}

static void evaluate_by_lane(const own_lanes *self, const model_block *block,
                             void (*loop)(const shoal_block *), bool one_state) {
  single one;
  start_single(self, &block->lanes, &one);
  for (int lane = 0; lane < block->lanes.count; lane++) {
    turn_to_lane(self, block, lane, &one);
    if (one_state)
      one.block.state = block->lanes.state;
    loop(&one.block);
  }
}

void own_lanes_draw(own_lanes *self, model_block *block) {
  if (!self->loops.draw || !block->lanes.previous) {
    draw_by_lane(self, block);
    return;
  }
  const double *rows[SHOAL_MAX_NAMES] = {NULL};
  find_rows(self, block, rows);
  self->loops.draw(&block->lanes, rows);
}

void own_lanes_weigh(own_lanes *self, const model_block *block) {
  if (!block->lanes.step->observed) {
    self->shared->weigh(&block->lanes);
  } else if (!self->loops.weigh || !block->lanes.previous) {
    evaluate_by_lane(self, block, self->shared->weigh, false);
  } else {
    const double *rows[SHOAL_MAX_NAMES] = {NULL};
    find_rows(self, block, rows);
    self->loops.weigh(&block->lanes, rows);
  }
}

void own_lanes_link(const own_lanes *self, const model_block *block) {
  evaluate_by_lane(self, block, self->shared->link, true);
}

void own_lanes_look_ahead(const own_lanes *self, const model_block *block) {
  evaluate_by_lane(self, block, self->shared->look_ahead, false);
}
