#include "work.h"

static int64_t sweep_length(const shoal_run *run) {
  const shoal_progress *at = shoal_run_progress(run);
  return at->steps_total / at->sweeps;
}

static double work_before(const shoal_settings *settings, int64_t step) {
  double work = (double)settings->particles * (double)step;
  int64_t particles = settings->particles;
  for (int i = 0; i < settings->stage_count && settings->stages[i].step < step; i++) {
    const shoal_stage *stage = &settings->stages[i];
    work += (double)(stage->particles - particles) * (double)(step - stage->step);
    particles = stage->particles;
  }
  return work;
}

static double sweep_work(const shoal_run *run) {
  return work_before(shoal_run_settings(run), sweep_length(run));
}

double work_done(const shoal_run *run) {
  const shoal_progress *at = shoal_run_progress(run);
  return (double)at->sweep * sweep_work(run) + work_before(shoal_run_settings(run), at->step);
}

double work_in_all(const shoal_run *run) {
  return (double)shoal_run_progress(run)->sweeps * sweep_work(run);
}

int64_t particles_at(const shoal_settings *settings, int64_t step) {
  int64_t particles = settings->particles;
  for (int i = 0; i < settings->stage_count && settings->stages[i].step <= step; i++)
    particles = settings->stages[i].particles;
  return particles;
}

/* The last step of such a sweep also walks back over all the others. */
static bool samples_backward(const shoal_settings *settings) {
  return settings->task != SHOAL_FILTER && settings->path == SHOAL_PATH_BACKWARD;
}

double work_of_next_step(const shoal_run *run) {
  const shoal_settings *settings = shoal_run_settings(run);
  int64_t step = shoal_run_progress(run)->step;
  if (samples_backward(settings) && step == sweep_length(run) - 1)
    return sweep_work(run);
  return (double)particles_at(settings, step);
}

int64_t steps_of_like_work(const shoal_run *run) {
  const shoal_settings *settings = shoal_run_settings(run);
  int64_t step = shoal_run_progress(run)->step;
  for (int i = 0; i < settings->stage_count; i++)
    if (settings->stages[i].step > step)
      return settings->stages[i].step - step;
  int64_t left = sweep_length(run) - step;
  if (samples_backward(settings))
    return left > 1 ? left - 1 : 1;
  return settings->stage_count ? left : SHOAL_ALL_STEPS;
}
